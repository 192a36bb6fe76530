//! Follows one word from start to end, with what is known of each cell in place of its value.

use super::blocks::Block;
use super::cells::{Cell, Control, Op, Part, Shape, Signature, Special, Use};
use super::comment::Comment;
use super::numbers::{Number, Signed};
use super::stack::Stack;
use super::{LIMIT, Room};
use crate::text::{Diagnostic, Span};
use alloc::{collections::BTreeSet, vec, vec::Vec};

/// A definition, or the top level of a frame.
#[derive(Default)]
pub struct Body<'t> {
    pub ops: Vec<(Op, Span)>,
    pub locals: Vec<Local>,
    pub comment: Option<Comment<'t>>,
}

#[derive(Clone, Copy)]
pub struct Local {
    pub is_double: bool,
    pub is_from_stack: bool,
    /// By `to`. Any other local holds what it started with.
    pub is_changed: bool,
}

impl Local {
    pub fn parts(self) -> &'static [Part] {
        if self.is_double { &[Part::Low, Part::High] } else { &[Part::Whole] }
    }
}

/// The signature of `body` if it can be known, and the warnings about it.
pub fn infer(body: &Body, signatures: &[Signature]) -> (Option<Signature>, Vec<Diagnostic>) {
    /// One to find the effect without recursion, one to add what that reaches, one to confirm it.
    const MOST_PASSES: usize = 3;
    let is_recursive = body.ops.iter().any(|(op, _)| *op == Op::Recurse);
    let mut assumed = Some(Signature::default());
    for _ in 0..MOST_PASSES {
        let (found, warnings) = Walk::new(body, signatures, assumed.as_ref()).run();
        let size = |of: &Signature| (of.inputs.len(), of.outputs.as_ref().map(Vec::len));
        let found = if is_recursive { found.map(without_values) } else { found };
        if !is_recursive
            || found.is_none()
            || found.as_ref().map(size) == assumed.as_ref().map(size)
        {
            return (found, warnings);
        }
        assumed = found;
    }
    (None, Walk::new(body, signatures, None).run().1)
}

/// What one level of a recursion leaves says nothing about the values that the next leaves.
fn without_values(mut signature: Signature) -> Signature {
    for cell in signature.outputs.iter_mut().flatten() {
        *cell = Cell::Value(cell.part(&signature.inputs));
    }
    signature
}

pub struct Walk<'a> {
    body: &'a Body<'a>,
    signatures: &'a [Signature],
    own_signature: Option<&'a Signature>,
    /// `None` where no path leads.
    pub stack: Option<Stack>,
    /// At each `return` so far, joined.
    pub returned: Option<Stack>,
    pub blocks: Vec<Block>,
    /// Of each input, from the top.
    pub uses: Vec<Use>,
    locals: Vec<Cell>,
    /// The depth of the stack is no longer known. Cells pushed since then still are.
    pub is_lost: bool,
    /// The word may mean its paths to differ.
    pub may_vary: bool,
    /// After `?dup`: the next test keeps its flag if that is true.
    pub keeps_flag: bool,
    /// The cells whose values have decided an effect. A loop must not change them.
    pub relied_on: BTreeSet<Cell>,
    /// The least depth since the innermost loop began.
    pub lowest: isize,
    pub returns_seen: usize,
    /// Without the word's own call and locals.
    pub room: Option<Room>,
    /// Warnings about loops that pile cells up, which count if the word ends at least that deep.
    pub piles: Vec<(isize, Diagnostic)>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Walk<'a> {
    fn new(body: &'a Body, signatures: &'a [Signature], own: Option<&'a Signature>) -> Self {
        Self {
            body,
            signatures,
            own_signature: own,
            stack: Some(Stack::default()),
            returned: None,
            blocks: Vec::new(),
            uses: Vec::new(),
            locals: vec![Cell::WHOLE; body.locals.len()],
            is_lost: false,
            may_vary: body.comment.as_ref().is_some_and(Comment::varies),
            keeps_flag: false,
            relied_on: BTreeSet::new(),
            lowest: 0,
            returns_seen: 0,
            room: Some(Room::default()),
            piles: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn run(mut self) -> (Option<Signature>, Vec<Diagnostic>) {
        let ops = &self.body.ops;
        for (index, &(op, span)) in ops.iter().enumerate() {
            match op {
                Op::Control(word) if self.control(word, span).is_none() => {
                    return (None, self.warnings);
                }
                Op::Control(_) => {}
                _ if self.stack.is_none() => {}
                _ => self.step(op, span, ops.get(index + 1).map(|&(next, _)| next)),
            }
        }
        let end = self.returned.take().filter(|_| !self.is_lost && self.blocks.is_empty());
        let outputs = end.map(|mut end| {
            end.reach(self.uses.len());
            self.is_lost |= end.holds_text() || !end.aside.is_empty();
            if self.body.comment.is_none() {
                let piles = self.piles.drain(..).filter(|&(depth, _)| end.depth() >= depth);
                self.warnings.extend(piles.map(|(_, warning)| warning));
            }
            end.cells
        });
        let is_known = !self.is_lost && self.blocks.is_empty();
        let own_locals: usize = self.body.locals.iter().map(|local| local.parts().len()).sum();
        let room = self.room.map(|room| Room {
            local_cells: room.local_cells + own_locals,
            calls: room.calls + 1,
            ..room
        });
        let signature = Signature { inputs: self.uses, outputs, signed: None, room };
        (is_known.then_some(signature), self.warnings)
    }

    fn step(&mut self, op: Op, span: Span, next: Option<Op>) {
        match op {
            Op::Number(number) => {
                if number.is_double {
                    self.push(Cell::Value(Part::Low));
                }
                self.push(Cell::Number(Number { span, ..number }));
            }
            Op::Folded(number) => {
                self.take(2);
                self.push(Cell::Number(Number { span, ..number }));
            }
            Op::Data(shape) => self.push(Cell::Data(shape)),
            Op::Reference(index) => self.push(Cell::Reference(index)),
            Op::Opaque => self.push(Cell::WHOLE),
            Op::Text => self.push(Cell::Text),
            Op::Call(index) => self.call(&self.signatures[index], span),
            Op::Recurse => match self.own_signature {
                Some(signature) => self.call(signature, span),
                None => self.lose(),
            },
            Op::Locals => self.bind_locals(),
            Op::Local(index) if self.body.locals[index].is_double => self.give_double(),
            Op::Local(index) => self.push(self.locals[index]),
            Op::To(index) => self.consume(self.body.locals[index].parts()),
            Op::Special(word) => self.special(word, span, next),
            Op::Control(_) | Op::Unknown => self.lose(),
        }
    }

    fn call(&mut self, signature: &Signature, span: Span) {
        self.need(signature.room);
        let taken = self.take(signature.inputs.len());
        if let Some(signed) = signature.signed {
            self.check_signs(signed, &taken, span);
        }
        for (&cell, &used) in taken.iter().rev().zip(&signature.inputs) {
            self.note_use(cell, used);
        }
        let Some(outputs) = &signature.outputs else {
            self.stack = None;
            return;
        };
        for &cell in outputs {
            self.push(match cell {
                Cell::Input(index) => taken[taken.len() - 1 - index],
                Cell::Number(number) => Cell::Number(Number { span, ..number }),
                other => other,
            });
        }
    }

    fn bind_locals(&mut self) {
        for (index, &local) in self.body.locals.iter().enumerate().rev() {
            if local.is_from_stack && (local.is_double || local.is_changed) {
                self.consume(local.parts());
            } else if local.is_from_stack {
                self.locals[index] = self.take_whole();
            }
        }
    }

    fn special(&mut self, word: Special, span: Span, next: Option<Op>) {
        match word {
            Special::Read | Special::Write => match self.take_decisive() {
                Cell::Data(shape) => self.transfer(shape, word == Special::Read),
                _ => self.lose(),
            },
            Special::Execute => match self.take_decisive() {
                Cell::Reference(index) => self.call(&self.signatures[index], span),
                _ => self.lose(),
            },
            Special::Pick => match self.take_decisive() {
                Cell::Number(Number { value: place @ 1.., is_double: false, .. })
                    if place <= LIMIT as i64 =>
                {
                    let cells = self.take(place as usize);
                    cells.iter().chain(cells.first()).for_each(|&cell| self.push(cell));
                }
                _ => self.lose(),
            },
            Special::Depth => {
                self.may_vary = true;
                self.push(Cell::WHOLE);
            }
            Special::DupUnlessZero => match next {
                Some(Op::Control(Control::If | Control::While | Control::Until)) => {
                    self.keeps_flag = true;
                }
                _ => self.lose(),
            },
            Special::Throw => match self.take_decisive() {
                Cell::Number(Number { value: 0, .. }) => {}
                Cell::Number(Number { is_double: false, .. }) => self.stack = None,
                _ => self.may_vary = true,
            },
            Special::Stop => self.stack = None,
            Special::BindHandler => {
                self.take_whole();
                self.need(None);
            }
            Special::ToLoopStack => {
                let cells = self.take(1);
                self.set_aside(&cells);
            }
            Special::FromLoopStack => match self.stack.as_mut().and_then(|stack| stack.aside.pop())
            {
                None | Some(Cell::Counter) => self.lose(),
                Some(cell) => self.push(cell),
            },
            Special::CopyLoopStack => {
                let top = self.stack.as_ref().and_then(|stack| stack.aside.last().copied());
                self.push(top.filter(|&cell| cell != Cell::Counter).unwrap_or(Cell::WHOLE));
            }
            Special::FetchText => {
                self.take_whole();
                self.push(Cell::Text);
            }
            Special::StoreText => {
                self.take_whole();
                self.take_text();
            }
            Special::PrintText => self.take_text(),
        }
    }

    fn transfer(&mut self, shape: Shape, reads: bool) {
        if shape.is_array {
            self.take_whole();
        }
        match (reads, shape.holds_doubles) {
            (true, true) => self.give_double(),
            (true, false) => self.push(Cell::WHOLE),
            (false, true) => self.consume(&[Part::Low, Part::High]),
            (false, false) => self.consume(&[Part::Whole]),
        }
    }

    pub fn check_signs(&mut self, signed: Signed, operands: &[Cell], word: Span) {
        let number =
            |cell: &Cell| if let Cell::Number(number) = cell { Some(*number) } else { None };
        self.warnings.extend(signed.check(operands.iter().filter_map(number), word));
    }

    /// Gives up on the depth of the stack, and so on the word's effect.
    pub fn lose(&mut self) {
        self.is_lost = true;
        if let Some(stack) = &mut self.stack {
            *stack = Stack::default();
        }
    }

    pub fn push(&mut self, cell: Cell) {
        if self.stack.as_ref().is_some_and(|stack| stack.cells.len() >= LIMIT) {
            self.lose();
        }
        if let Some(stack) = &mut self.stack {
            stack.cells.push(cell);
        }
        self.need((cell != Cell::Text).then(Room::default));
    }

    /// Makes room for what is on the stacks, and `more` on top.
    fn need(&mut self, more: Option<Room>) {
        let Some(stack) = &self.stack else { return };
        self.room = self.room.zip(more).map(|(room, more)| Room {
            data_cells: room.data_cells.max(more.data_cells.saturating_add_signed(stack.depth())),
            loop_cells: room.loop_cells.max(more.loop_cells + stack.aside.len()),
            local_cells: room.local_cells.max(more.local_cells),
            calls: room.calls.max(more.calls),
        });
    }

    fn give_double(&mut self) {
        self.push(Cell::Value(Part::Low));
        self.push(Cell::Value(Part::High));
    }

    pub fn set_aside(&mut self, cells: &[Cell]) {
        let Some(stack) = &mut self.stack else { return };
        stack.aside.extend(cells);
        if stack.aside.len() > LIMIT {
            self.lose();
        }
        self.need(Some(Room::default()));
    }

    /// The top `count` cells, deepest first.
    pub fn take(&mut self, count: usize) -> Vec<Cell> {
        let Some(stack) = &mut self.stack else { return vec![Cell::UNKNOWN; count] };
        let lacking = count.saturating_sub(stack.cells.len());
        if self.is_lost {
            stack.cells.splice(..0, vec![Cell::UNKNOWN; lacking]);
        } else {
            stack.reach(stack.reached + lacking);
            self.uses.resize(self.uses.len().max(stack.reached), Use::default());
        }
        let taken = stack.cells.split_off(stack.cells.len() - count);
        self.lowest = self.lowest.min(stack.depth());
        if taken.contains(&Cell::Text) || stack.reached > LIMIT {
            self.lose();
            return vec![Cell::UNKNOWN; count];
        }
        taken
    }

    /// Takes a cell that is used as a number of its own.
    pub fn take_whole(&mut self) -> Cell {
        let cell = self.take(1)[0];
        self.note_use(cell, Use::of(Part::Whole));
        cell
    }

    /// Takes a cell whose value decides the effect.
    pub fn take_decisive(&mut self) -> Cell {
        let cell = self.take_whole();
        if !matches!(cell, Cell::Value(_) | Cell::Input(_)) {
            self.relied_on.insert(cell);
        }
        cell
    }

    fn take_text(&mut self) {
        if self.stack.as_mut().and_then(|stack| stack.cells.pop()) != Some(Cell::Text) {
            self.lose();
        }
    }

    fn consume(&mut self, parts: &[Part]) {
        for (cell, &part) in self.take(parts.len()).into_iter().zip(parts) {
            self.note_use(cell, Use::of(part));
        }
    }

    /// A use as half of a double outweighs a use as a cell, as when `0<` tests a double's sign.
    pub fn note_use(&mut self, cell: Cell, used: Use) {
        let Cell::Input(index) = cell else { return };
        let Some(input) = self.uses.get_mut(index) else { return };
        input.may_be_half |= used.may_be_half;
        if !input.part.is_half() && used.part != Part::Unknown {
            input.part = used.part;
        }
    }
}
