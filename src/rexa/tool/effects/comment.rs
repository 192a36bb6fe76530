//! Stack comments, and whether a word does what its comment says.

use super::LIMIT;
use super::blocks::cells;
use super::cells::{Cell, Part, Signature, Use};
use crate::text::{Diagnostic, Span};
use alloc::{collections::BTreeSet, format, vec, vec::Vec};

pub struct Comment<'t> {
    span: Span,
    inputs: Vec<&'t str>,
    outputs: Vec<&'t str>,
    /// After `{:`, the cells that the locals take. The word may take more, and then has no comment.
    cells_of_locals: Option<usize>,
}

#[derive(Clone, Copy)]
enum Width {
    Cell,
    Double,
    /// A name such as `pressure` is a double if the word treats it as one.
    Either,
}

/// `n` of `n2` or `n'`.
fn stem(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'')
}

pub fn names_a_double(name: &str) -> bool {
    matches!(stem(name), "d" | "ud")
}

impl<'t> Comment<'t> {
    /// `None` if the token is not `( ... -- ... )`. What follows a `;` is a remark.
    pub fn parse(token: &'t str, span: Span) -> Option<Self> {
        let text = token.strip_prefix('(')?.strip_suffix(')')?.split(';').next()?;
        let (inputs, outputs) = text.split_once("--")?;
        let names = |text: &'t str| text.trim_matches('-').split_whitespace().collect();
        Some(Self { span, inputs: names(inputs), outputs: names(outputs), cells_of_locals: None })
    }

    pub fn of_locals(cells: usize, outputs: Vec<&'t str>, span: Span) -> Self {
        Self { span, inputs: vec!["n"; cells], outputs, cells_of_locals: Some(cells) }
    }

    fn names(&self) -> impl Iterator<Item = &&'t str> {
        self.inputs.iter().chain(&self.outputs)
    }

    /// Whether it says that the number of cells is not fixed.
    pub fn varies(&self) -> bool {
        self.names().any(|&name| {
            name.contains(['|', '[', '…'])
                || name.contains("..")
                || matches!(name, "i*x" | "j*x" | "or")
        })
    }

    /// A sentence or a formula does not count cells.
    fn is_a_list(&self) -> bool {
        let is_name = |name: &&str| {
            name.contains(char::is_alphanumeric)
                && (*name == "d:" || !name.ends_with([',', ':', '.']))
                && !name.contains(['"', '('])
        };
        self.names().count() <= LIMIT && self.names().all(is_name) && !self.varies()
    }

    /// From the top.
    fn widths(&self, names: &[&str]) -> Vec<Width> {
        let counts_letters =
            ["b", "c"].iter().all(|letter| self.names().any(|name| name == letter));
        let (mut names, mut widths) = (names.iter(), Vec::new());
        while let Some(&name) = names.next() {
            widths.push(match stem(name) {
                "d:" if names.next().is_some() => Width::Double,
                "d" if counts_letters => Width::Either,
                "n" | "u" | "flag" | "addr" => Width::Cell,
                _ if names_a_double(name) || name.starts_with("d:") => Width::Double,
                _ => Width::Either,
            });
        }
        widths.reverse();
        widths
    }

    pub fn check(&self, word: &str, signature: &Signature) -> Option<Diagnostic> {
        let takes = signature.inputs.len();
        if !self.is_a_list() || self.cells_of_locals.is_some_and(|cells| cells != takes) {
            return None;
        }
        let output = |&cell: &Cell| match (cell, cell.part(&signature.inputs)) {
            (Cell::Input(index), _) => signature.inputs[index],
            // A 0 on top makes an unsigned cell a double.
            (Cell::Number(number), Part::Whole) => {
                Use { part: Part::Whole, may_be_half: number.value == 0 }
            }
            (_, part) => Use::of(part),
        };
        let said_in = counts(&self.widths(&self.inputs), &signature.inputs);
        // A comment may name cells that the word leaves alone, on both sides.
        let mut untouched = said_in.iter().filter_map(|count| count.checked_sub(takes));
        let agrees = match &signature.outputs {
            None => untouched.next().is_some(),
            Some(outputs) => {
                let cells: Vec<Use> = outputs.iter().rev().map(output).collect();
                let said_out = counts(&self.widths(&self.outputs), &cells);
                untouched.any(|untouched| said_out.contains(&(outputs.len() + untouched)))
            }
        };
        (!agrees).then(|| self.mismatch(word, signature))
    }

    fn mismatch(&self, word: &str, signature: &Signature) -> Diagnostic {
        let effect = signature.effect();
        let [takes, leaves] = [effect.cells_in(), effect.cells_out()].map(|n| cells(n as isize));
        let does = if effect.returns { format!("{takes} and leaves {leaves}") } else { takes };
        let message = format!("`{word}` takes {does}, which is not what this comment says");
        Diagnostic::warning(self.span, message)
            .with_help(format!("its effect is {effect}; a double is two cells, and is written `d`"))
    }
}

/// Each number of cells that the names can stand for. Both lists run from the top.
fn counts(widths: &[Width], cells: &[Use]) -> BTreeSet<usize> {
    let cell = |index: usize| cells.get(index).copied().unwrap_or_default();
    widths.iter().fold(BTreeSet::from([0]), |counts, width| {
        let after = |&count: &usize| {
            let (high, low) = (cell(count), cell(count + 1));
            let splits_a_double = (low.part, cell(count + 2).part) == (Part::High, Part::Low);
            let (as_cell, as_double) = match width {
                Width::Cell => (true, false),
                Width::Double => (false, true),
                Width::Either => (true, high.may_be_half),
            };
            [as_cell.then_some(count + 1), (as_double && !splits_a_double).then_some(count + 2)]
        };
        counts.iter().flat_map(after).flatten().collect()
    })
}
