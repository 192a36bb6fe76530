//! Infers the stack effect of each word from the source text, and warns of what cannot be right.
//!
//! `reader` gives each token its meaning. `walk` then follows a word once from start to end with a
//! stack of what is known about each cell, and `blocks` joins the paths where they meet. Where an
//! effect depends on values at run time, the word has none and nothing is said about its balance.

mod blocks;
mod built_in;
mod cells;
mod comment;
mod effect;
mod loops;
mod numbers;
mod reader;
mod stack;
mod walk;

pub use effect::{Effect, Item, Room};

use crate::text::{Diagnostic, Span};
use alloc::{collections::BTreeMap, string::String, vec::Vec};
use cells::{Op, Shape, Signature};

/// A word that touches more cells than this, or nests more blocks, has no known effect. The limit
/// keeps the work for each token bounded.
const LIMIT: usize = 255;

/// What a name of the firmware is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outside {
    Function(Effect),
    /// Elements of 4 bytes are doubles.
    Data {
        element_bytes: usize,
        is_array: bool,
    },
    /// Words that use it have no known effect.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    pub name: String,
    /// The name in its definition.
    pub span: Span,
    pub is_exported: bool,
    /// `None` where it cannot be known, or the word is unbalanced.
    pub effect: Option<Effect>,
    /// Also `None` with recursion, strings, `vecmap` or `exception`.
    pub room: Option<Room>,
}

/// What is known about one text.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// In the order of the text.
    pub words: Vec<Word>,
    pub top_level: Option<Effect>,
    pub top_level_room: Option<Room>,
    /// Warnings, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

/// The names that a text may use: built-in words, the firmware's, and earlier texts' exports.
#[derive(Clone)]
pub struct Checker {
    built_in: BTreeMap<&'static str, Op>,
    firmware: BTreeMap<String, Op>,
    exports: BTreeMap<String, Op>,
    /// What `Op::Call` counts.
    signatures: Vec<Signature>,
}

impl Default for Checker {
    fn default() -> Self {
        Self::new()
    }
}

impl Checker {
    pub fn new() -> Self {
        let mut signatures = Vec::new();
        let built_in = built_in::meanings(&mut signatures);
        Self { built_in, firmware: BTreeMap::new(), exports: BTreeMap::new(), signatures }
    }

    /// Adds a name of the firmware, or replaces it.
    pub fn declare(&mut self, name: &str, outside: Outside) {
        let meaning = match outside {
            Outside::Function(effect) => self.add(Signature::of(&effect)),
            Outside::Data { element_bytes, is_array } => {
                Op::Data(Shape { is_array, holds_doubles: element_bytes == 4 })
            }
            Outside::Unknown => Op::Unknown,
        };
        self.firmware.insert(name.into(), meaning);
    }

    /// Checks one frame, and keeps its exports for the next. Any text will do: what the compiler
    /// would refuse has no known effect.
    pub fn check(&mut self, source: &str) -> Report {
        let mut report = reader::read(self, source);
        report.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        report
    }

    /// The effect of a word that a checked text exports.
    pub fn exported(&self, name: &str) -> Option<Effect> {
        let Op::Call(index) = *self.exports.get(name)? else { return None };
        Some(self.signatures[index].effect())
    }

    fn add(&mut self, signature: Signature) -> Op {
        self.signatures.push(signature);
        Op::Call(self.signatures.len() - 1)
    }
}
