//! The reference interpreter: plain Rust that defines control flow and arithmetic. It runs scripts
//! on processors without a tuned interpreter, and everywhere for single steps, profiles by word and
//! ensembles. Tests hold the tuned interpreter to it.

mod arithmetic;
mod control;

use super::{Machine, math};
use crate::Result;
use crate::rexa::error;
use crate::rexa::format::Cells;
use crate::rexa::isa::{Effect, FIRST_PHRASE, Group, PHRASES, Shape};

static PHRASE_EFFECTS: [Effect; PHRASES.len()] = {
    let (mut effects, mut row) = ([Effect { takes: 0, gives: 0 }; _], 0);
    while row < effects.len() {
        effects[row] = Effect::of(FIRST_PHRASE + row as u8);
        row += 1;
    }
    effects
};

/// Checks the data stack if a phrase is next. [`Machine::step`] goes on from there.
pub fn run_ahead(machine: &mut Machine) -> Result<()> {
    let code = machine.store.code(machine.task.frame()).opcode(machine.task.pc());
    match code.and_then(|code| PHRASE_EFFECTS.get(usize::from(code.wrapping_sub(FIRST_PHRASE)))) {
        Some(effect) => machine.task.check(effect.takes.into(), effect.gives.into()),
        None => Ok(()),
    }
}

/// An [`Interpreter`](super::Interpreter).
pub fn execute(machine: &mut Machine, code: u8, operand: usize) -> Result<()> {
    let shape = Shape::of(code).ok_or(error::OPCODE)?;
    let compute: fn(u8, &mut Cells) -> Result<()> = match shape.group() {
        Group::Operands => return machine.operand(code, operand),
        Group::Control => return control::execute(machine, code, operand),
        Group::Shuffles => arithmetic::shuffle,
        Group::Cells => arithmetic::on_cells,
        Group::Doubles => arithmetic::on_doubles,
        _ => math::calculate,
    };
    compute(code, &mut Cells(machine.task.exchange(shape.takes(), shape.gives())))
}
