//! Control structures: where paths part, and whether they agree where they meet.

use super::LIMIT;
use super::cells::{Cell, Control};
use super::loops::Loop;
use super::stack::Stack;
use super::walk::Walk;
use crate::text::{Diagnostic, Span};
use alloc::{format, string::String};

/// An open control structure, with the paths that wait for its end.
pub enum Block {
    If { span: Span, if_false: Option<Stack> },
    Else { span: Span, if_true: Option<Stack> },
    Case { ends: Option<Stack> },
    Of { span: Span, if_unequal: Option<Stack> },
    Loop(Loop),
}

pub fn cells(count: isize) -> String {
    format!("{} cell{}", count.abs(), if count.abs() == 1 { "" } else { "s" })
}

/// Such as "2 cells more".
pub fn more_or_fewer(difference: isize) -> String {
    format!("{} {}", cells(difference), if difference > 0 { "more" } else { "fewer" })
}

impl Walk<'_> {
    /// `None` if the blocks do not match, or nest too deeply to follow.
    pub fn control(&mut self, word: Control, span: Span) -> Option<()> {
        match word {
            Control::If => {
                let if_false = self.test();
                self.blocks.push(Block::If { span, if_false });
            }
            Control::Else => {
                let Block::If { span, if_false } = self.blocks.pop()? else { return None };
                let if_true = core::mem::replace(&mut self.stack, if_false);
                self.blocks.push(Block::Else { span, if_true });
            }
            Control::EndIf => self.end_if(span)?,
            Control::Case => self.blocks.push(Block::Case { ends: None }),
            Control::Of => {
                self.take_whole();
                let if_unequal = self.stack.clone();
                self.take_whole();
                self.blocks.push(Block::Of { span, if_unequal });
            }
            Control::EndOf => {
                let Block::Of { span, if_unequal } = self.blocks.pop()? else { return None };
                let ends = self.end_clause(span, "this clause")?;
                self.blocks.push(Block::Case { ends });
                self.stack = if_unequal;
            }
            Control::EndCase => {
                self.take(1);
                self.stack = self.end_clause(span, "when no clause matches, `endcase`")?;
            }
            Control::Begin | Control::Do => self.open_loop(word == Control::Do, span),
            Control::While | Control::Leave => self.leave_loop(word == Control::While, span)?,
            Control::Until | Control::Again | Control::Loop | Control::PlusLoop => {
                self.close_loop(word, span)?;
            }
            Control::Return => self.leave_word(span),
        }
        (self.blocks.len() <= LIMIT).then_some(())
    }

    /// Takes a flag. The walk goes on where it is true; this gives the path where it is false.
    pub fn test(&mut self) -> Option<Stack> {
        let flag = self.take_whole();
        let if_false = self.stack.clone();
        if core::mem::take(&mut self.keeps_flag) {
            self.push(flag);
        }
        if_false
    }

    fn end_if(&mut self, end: Span) -> Option<()> {
        let (span, if_false, if_true) = match self.blocks.pop()? {
            Block::If { span, if_false } => (span, if_false, self.stack.take()),
            Block::Else { span, if_true } => (span, self.stack.take(), if_true),
            _ => return None,
        };
        self.stack = self.join(if_false, if_true, |difference| {
            let message =
                format!("this `if` leaves {difference} when its flag is true than when it is 0");
            Diagnostic::warning(span, message).with_label(end, "the two paths meet here")
        });
        Some(())
    }

    fn end_clause(&mut self, span: Span, subject: &str) -> Option<Option<Stack>> {
        let Block::Case { ends } = self.blocks.pop()? else { return None };
        let path = self.stack.take();
        Some(self.join(ends, path, |difference| {
            let message = format!("{subject} leaves {difference} than the clauses before it");
            Diagnostic::warning(span, message)
        }))
    }

    fn leave_word(&mut self, span: Span) {
        let is_counted = |block: &&Block| matches!(block, Block::Loop(open) if open.is_counted);
        for _ in 0..self.blocks.iter().filter(is_counted).count() {
            self.drop_counters();
        }
        let (earlier, path) = (self.returned.take(), self.stack.take());
        self.returns_seen += usize::from(path.is_some());
        self.returned = self.join(earlier, path, |difference| {
            let message = format!("the word leaves {difference} here than at an earlier `return`");
            Diagnostic::warning(span, message)
        });
    }

    pub fn drop_counters(&mut self) {
        let Some(stack) = &mut self.stack else { return };
        match stack.aside.strip_suffix(&[Cell::Counter; 2]) {
            Some(rest) => stack.aside.truncate(rest.len()),
            None => self.lose(),
        }
    }

    /// Where two paths meet. `warning` is told how the second differs in depth, if it does.
    pub fn join(
        &mut self,
        first: Option<Stack>,
        second: Option<Stack>,
        warning: impl FnOnce(String) -> Diagnostic,
    ) -> Option<Stack> {
        let (mut first, mut second) = match (first, second) {
            (Some(first), Some(second)) => (first, second),
            (only, None) | (None, only) => return only,
        };
        let difference = second.depth() - first.depth();
        if difference != 0 && self.can_judge(&first, &second) {
            let help = "make every path leave as many cells, or say in the word's stack comment \
                        that they differ, as in `( -- n 1 | 0 )`";
            self.warnings.push(warning(more_or_fewer(difference)).with_help(help));
        }
        let can_join = difference == 0 && !self.is_lost;
        let joined = can_join.then(|| first.joined(&mut second, &self.uses)).flatten();
        self.is_lost |= joined.is_none();
        Some(joined.unwrap_or_default())
    }

    /// Whether a difference in depth between two paths is real, and a mistake.
    pub fn can_judge(&self, first: &Stack, second: &Stack) -> bool {
        !self.is_lost && !self.may_vary && !first.holds_text() && !second.holds_text()
    }
}
