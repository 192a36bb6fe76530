//! How version 1 code differs. It has no phrases; their opcodes stand for the first instruction of
//! a run whose other bytes are all still there.

use super::{FIRST_PHRASE, op::*};

/// What each opcode from [`FIRST_PHRASE`] on stands for.
#[rustfmt::skip]
pub static FIRST_INSTRUCTIONS: [u8; 256 - FIRST_PHRASE as usize] = [
    ADD, SWAP, OVER, OVER, DUP, DUP, DUP, J,
    I, I, I, I, ADDRESS, ADDRESS, ADDRESS, ADDRESS,
    ADDRESS, ADDRESS, ADDRESS, CELL_PLUS, CELL_PLUS, ADDRESS, ADDRESS, ADDRESS,
    ADDRESS, ADDRESS, ADDRESS, ADDRESS, ADD, LIT, LIT, ADDRESS,
    ADDRESS, ADDRESS, LIT, LIT, IS_ZERO, DUP, DUP, DUP,
    DUP, DUP, DUP, LIT, LIT, LIT, LIT, LIT,
    DUP, IS_NEGATIVE, IS_ZERO, AT_LEAST, AT_MOST, UNEQUAL, EQUAL, GREATER,
    LESS, DROP, ADDRESS, LIT, LIT, LIT, LIT, LIT,
    LIT, LIT, LIT, LIT, LIT, LIT, LIT, LIT,
    LIT, LIT, LIT, LIT, LIT, LIT,
];

/// The instruction that an opcode of version 1 code is.
pub fn instruction_of(code: u8) -> u8 {
    FIRST_INSTRUCTIONS.get(usize::from(code.wrapping_sub(FIRST_PHRASE))).copied().unwrap_or(code)
}
