//! What each instruction does, for every processor.

mod arithmetic;
mod calls;
mod control;
mod data;

use super::handler::Handler;
use crate::isa::{Group, Word, op};

type Description = fn(&mut Handler, &Word);

fn description(word: &Word) -> Option<Description> {
    Some(match (word.group, word.code) {
        (_, op::CALL | op::NEAR_CALL | op::RETURN | op::HOST | op::LINK) => calls::describe,
        (Group::Operands, _) => control::operand,
        (Group::Control, _) => control::describe,
        (Group::Shuffles, _) => arithmetic::shuffle,
        (Group::Cells, _) => arithmetic::on_cells,
        (Group::Doubles, _) => arithmetic::on_doubles,
        (Group::Math | Group::Signals, _) => arithmetic::call_rust,
        (_, op::PUSH | op::POP | op::GET) => return None,
        (Group::Data, _) => data::describe,
        _ => return None,
    })
}

pub fn is_tuned(code: u8) -> bool {
    Word::of(code).and_then(description).is_some()
}

pub fn describe(handler: &mut Handler, code: u8) {
    let word = Word::of(code).unwrap();
    description(word).unwrap()(handler, word);
}
