//! Loops. The body is followed once, as its first round; what that round changes is then forgotten.

use super::LIMIT;
use super::blocks::{Block, cells};
use super::cells::{Cell, Control, Part, Use};
use super::numbers::Signed;
use super::stack::Stack;
use super::walk::Walk;
use crate::text::{Diagnostic, Span};
use alloc::{collections::BTreeMap, format};

pub struct Loop {
    span: Span,
    pub is_counted: bool,
    /// The limit less the start, if both are numbers.
    distance: Option<i64>,
    entry: Option<Stack>,
    /// At each `while` and `leave`, joined.
    exits: Option<Stack>,
    returns_before: usize,
    lowest_before: isize,
}

fn signed(cell: Cell) -> Option<i64> {
    match cell {
        Cell::Number(number) if !number.is_double => Some(number.signed()),
        _ => None,
    }
}

/// A `do` loop runs at least once, and one that counts down includes its limit.
fn rounds(distance: i64, step: i64) -> Option<isize> {
    let rounds = match step {
        0 => return None,
        1.. => (distance + step - 1) / step,
        _ => distance / step + 1,
    };
    Some(rounds.max(1) as isize)
}

impl Walk<'_> {
    pub fn open_loop(&mut self, is_counted: bool, span: Span) {
        let mut distance = None;
        if is_counted {
            let (start, limit) = (self.take_decisive(), self.take_decisive());
            self.check_signs(Signed::Loop, &[limit, start], span);
            distance = signed(limit).zip(signed(start)).map(|(limit, start)| limit - start);
            self.set_aside(&[Cell::Counter; 2]);
        }
        let (entry, returns_before, lowest_before) =
            (self.stack.clone(), self.returns_seen, self.lowest);
        self.lowest = entry.as_ref().map_or(0, Stack::depth);
        let open =
            Loop { span, is_counted, distance, entry, exits: None, returns_before, lowest_before };
        self.blocks.push(Block::Loop(open));
    }

    pub fn leave_loop(&mut self, is_conditional: bool, span: Span) -> Option<()> {
        let open = self.innermost_loop()?;
        let (is_counted, earlier) = (open.is_counted, open.exits.take());
        if is_counted {
            self.drop_counters();
        }
        let path = if is_conditional { self.test() } else { self.stack.take() };
        self.innermost_loop()?.exits = self.join_exits(earlier, path, span);
        Some(())
    }

    fn innermost_loop(&mut self) -> Option<&mut Loop> {
        self.blocks.iter_mut().rev().find_map(|block| match block {
            Block::Loop(open) => Some(open),
            _ => None,
        })
    }

    fn join_exits(
        &mut self,
        earlier: Option<Stack>,
        path: Option<Stack>,
        at: Span,
    ) -> Option<Stack> {
        self.join(earlier, path, |difference| {
            let message =
                format!("the loop ends with {difference} here than at an earlier way out");
            Diagnostic::warning(at, message)
        })
    }

    pub fn close_loop(&mut self, word: Control, end: Span) -> Option<()> {
        let Block::Loop(mut open) = self.blocks.pop()? else { return None };
        if open.is_counted != matches!(word, Control::Loop | Control::PlusLoop) {
            return None;
        }
        let step = if word == Control::PlusLoop { signed(self.take_decisive()) } else { Some(1) };
        let back = match word {
            Control::Until => self.test(),
            Control::Again => self.stack.take(),
            _ => self.stack.clone(),
        };
        if let Some((entry, back)) = open.entry.take().zip(back) {
            if self.is_lost || entry.depth() == back.depth() {
                self.forget_changes(&mut open, entry, back);
            } else {
                let rounds = open.distance.zip(step).and_then(|(by, step)| rounds(by, step));
                self.repeat_unbalanced(&open, entry, &back, rounds, end);
            }
            if self.is_lost {
                self.lose();
                open.exits = open.exits.map(|_| Stack::default());
            }
        }
        if open.is_counted {
            self.drop_counters();
        }
        let path = self.stack.take();
        self.stack = self.join_exits(open.exits, path, end);
        self.lowest = self.lowest.min(open.lowest_before);
        Some(())
    }

    /// A later round starts with other values, so the ways out may not keep the first round's.
    fn forget_changes(&mut self, open: &mut Loop, mut entry: Stack, mut back: Stack) {
        let Some(any_round) = entry.joined(&mut back, &self.uses) else { return self.lose() };
        let pairs = entry.all_cells().zip(any_round.all_cells());
        let changed: BTreeMap<Cell, Cell> =
            pairs.filter(|(old, new)| old != new && !matches!(old, Cell::Value(_))).collect();
        if changed.keys().any(|cell| self.relied_on.contains(cell)) {
            return self.lose();
        }
        let returned = self.returned.as_mut().filter(|_| self.returns_seen > open.returns_before);
        for path in [self.stack.as_mut(), open.exits.as_mut(), returned].into_iter().flatten() {
            path.reach(any_round.reached);
            for cell in path.cells.iter_mut().chain(&mut path.aside) {
                *cell = changed.get(cell).copied().unwrap_or(*cell);
            }
        }
    }

    /// A round that changes the depth is a mistake, unless the number of rounds is fixed.
    fn repeat_unbalanced(
        &mut self,
        open: &Loop,
        entry: Stack,
        back: &Stack,
        rounds: Option<isize>,
        end: Span,
    ) {
        let change = back.depth() - entry.depth();
        let (verb, place) = if change > 0 { ("leaves", "on") } else { ("takes", "from") };
        let message = format!("each round of this loop {verb} {} {place} the stack", cells(change));
        let warning = Diagnostic::warning(open.span, message)
            .with_label(end, "the round ends here")
            .with_help("if that is meant, say so in the word's stack comment");
        let runs_to_its_end = open.exits.is_none() && self.returns_seen == open.returns_before;
        let later = rounds.filter(|_| runs_to_its_end).map(|rounds| change * (rounds - 1));
        let Some(later) = later.filter(|later| later.unsigned_abs() <= LIMIT) else {
            if self.can_judge(&entry, back) {
                self.warnings.push(warning);
            }
            return self.lose();
        };
        let is_relied_on = entry.all_cells().any(|cell| self.relied_on.contains(&cell));
        if is_relied_on || entry.aside != back.aside || entry.holds_text() {
            return self.lose();
        }
        if change > 0 && !self.may_vary {
            self.piles.push((back.depth() + later, warning));
        }
        if let Some(room) = &mut self.room {
            room.data_cells += later.max(0) as usize;
        }
        let touched = back.depth() - self.lowest - later.min(0);
        for cell in self.take(touched as usize) {
            self.note_use(cell, Use::of(Part::Unknown));
        }
        (0..touched + later).for_each(|_| self.push(Cell::UNKNOWN));
    }
}
