//! Stands in for the vector words in a build without them, whose code can hold none.

use super::{Machine, Step};
use crate::Result;
use crate::rexa::error;

pub fn scalar(_code: u8, _x: i16) -> Result<i16> {
    Err(error::OPCODE)
}

impl Machine<'_> {
    #[cfg(motekit_tuned)]
    pub(super) fn compute_on_arrays(&mut self, _code: u8) -> Result<bool> {
        Ok(false)
    }

    pub(super) fn vector_word(&mut self, _: &mut Step) -> Result<()> {
        Err(error::OPCODE)
    }
}
