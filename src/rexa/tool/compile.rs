//! Compiles a token at a time, to learn which source each instruction came from.

use super::explain::explain;
use super::tokens::{check_encoding, tokens};
use crate::Error;
use crate::rexa::isa::INSTRUCTIONS;
use crate::rexa::{FrameId, Options, Vm};
use crate::text::{Diagnostic, Span};
use alloc::vec::Vec;

/// Leads from an offset in a frame's code to its source. Offsets are the same in every build.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    /// The offset at which each token's code ends, ascending.
    ends: Vec<(usize, Span)>,
}

impl SourceMap {
    /// `None` beyond the code. The implied `end` has an empty span after the last token.
    pub fn span_at(&self, offset: u32) -> Option<Span> {
        let index = self.ends.partition_point(|&(end, _)| end <= offset as usize);
        self.ends.get(index).map(|&(_, span)| span)
    }

    /// The offset of the first instruction whose source starts at or after `position`.
    pub fn offset_from(&self, position: usize) -> Option<u32> {
        let index = self.ends.partition_point(|(_, span)| span.start < position);
        self.ends.get(index)?;
        Some(index.checked_sub(1).map_or(0, |before| self.ends[before].0 as u32))
    }

    pub fn code_len(&self) -> usize {
        self.ends.last().map_or(0, |&(end, _)| end)
    }

    /// Notes that the code has this length after `word`.
    pub(super) fn extend_to(&mut self, code_len: usize, span: Span, word: &str) {
        // An instruction that adds no code has joined the one before in a phrase, and one that
        // shortens it the two before. A phrase's faults are those of its last word.
        let is_instruction =
            || word == "do" || INSTRUCTIONS.iter().any(|known| known.names.contains(&word));
        if code_len <= self.code_len() && is_instruction() {
            let joined = 1 + usize::from(code_len < self.code_len());
            self.ends.truncate(self.ends.len().saturating_sub(joined));
        }
        while self.code_len() > code_len {
            self.ends.pop();
        }
        if code_len > self.code_len() {
            self.ends.push((code_len, span));
        }
    }
}

#[derive(Clone, Debug)]
pub struct Compiled {
    pub frame: FrameId,
    pub map: SourceMap,
}

/// Why a text was not compiled.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub error: Error,
    pub diagnostic: Diagnostic,
}

/// As [`Vm::compile`], for text from [`decode`](crate::text::decode).
pub fn compile(vm: &mut Vm, source: &str, options: Options) -> Result<Compiled, Refusal> {
    compile_among(vm, source, options, &[])
}

/// `more_names` are suggested for a misspelt word, beside those that `vm` has.
pub(super) fn compile_among(
    vm: &mut Vm,
    source: &str,
    options: Options,
    more_names: &[&str],
) -> Result<Compiled, Refusal> {
    let error = crate::status::SOURCE;
    check_encoding(source).map_err(|diagnostic| Refusal { error, diagnostic })?;
    // How many bytes had been fed before each token; the compiler reports places in those.
    let mut starts: Vec<(usize, Span)> = Vec::new();
    let mut attempt = || {
        let (mut map, mut fed) = (SourceMap::default(), 0);
        vm.begin_frame(options)?;
        for token in tokens(source) {
            starts.push((fed, token.span));
            for piece in token.pieces() {
                vm.feed(piece.as_bytes())?;
                fed += piece.len();
            }
            map.extend_to(vm.compiled_len(), token.span, token.word);
        }
        let frame = vm.finish_frame()?;
        let end = starts.last().map_or(0, |(_, span)| span.end);
        map.extend_to(vm.compiled_len(), Span::new(end, end), "");
        Ok(Compiled { frame, map })
    };
    attempt().map_err(|error| {
        let offset = vm.fault().offset as usize;
        let culprit = starts.iter().rfind(|&&(start, _)| start <= offset);
        let span = culprit.map_or_else(Span::default, |&(_, span)| span);
        let names = vm.names().filter_map(|name| str::from_utf8(name).ok());
        let outside = names.chain(more_names.iter().copied()).collect();
        Refusal { error, diagnostic: explain(vm.config(), outside, source, options, error, span) }
    })
}
