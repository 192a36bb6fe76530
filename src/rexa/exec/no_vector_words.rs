//! Stands in for the vector words in a build without them, whose code can hold none.

use super::{Machine, Step};
use crate::Result;
use crate::rexa::{error, isa::Shape};

pub fn scalar(_code: u8, _x: i16) -> Result<i16> {
    Err(error::OPCODE)
}

impl Machine<'_> {
    pub(super) fn vector_word(&mut self, _: &mut Step, _: Shape) -> Result<()> {
        Err(error::OPCODE)
    }
}
