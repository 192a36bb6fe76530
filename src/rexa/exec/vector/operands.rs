//! The arrays of one word.

use super::require;
use super::target::{Target, saturate};
use super::view::{Access, Arrays, Vector};
use crate::Result;
use crate::rexa::error::VECTOR_SIZE;

/// They are filled in place, since moving them would take longer than finding them.
pub struct Operands<'a> {
    pub source: Vector<'a>,
    /// A word with one source passes it twice.
    pub second: Vector<'a>,
    pub target: Target<'a>,
}

impl<'a> Operands<'a> {
    #[inline(always)]
    pub fn none() -> Self {
        Self { source: Vector::EMPTY, second: Vector::EMPTY, target: Target::none() }
    }

    #[inline(never)]
    pub fn find_sources(
        &mut self,
        arrays: &impl Arrays<'a>,
        source: i16,
        second: i16,
    ) -> Result<()> {
        self.source = arrays.find(source, Access::Read)?;
        self.second =
            if second == source { self.source } else { arrays.find(second, Access::Read)? };
        Ok(())
    }

    #[inline(never)]
    pub fn find(
        &mut self,
        arrays: &impl Arrays<'a>,
        [source, second, target, scale]: &[i16; 4],
    ) -> Result<()> {
        self.find_sources(arrays, *source, *second)?;
        self.target.find(arrays, *target, *scale)
    }
}

/// The arrays of a `vecmap` whose caller applies the word to each element.
pub struct Mapping<'a>(Operands<'a>);

impl<'a> Mapping<'a> {
    pub fn new([source, target, _, scale]: [i16; 4], arrays: &impl Arrays<'a>) -> Result<Self> {
        let mut operands = Operands::none();
        operands.find(arrays, &[source, source, target, scale])?;
        let len = operands.source.len();
        // While a script's word runs, the index of its element is kept in a cell.
        require(len == operands.target.len() && len <= 1 << 16, VECTOR_SIZE)?;
        Ok(Self(operands))
    }

    pub fn element(&self, index: usize) -> i16 {
        saturate(self.0.source.get(index))
    }

    /// Says whether more elements follow.
    pub fn store(&self, index: usize, result: i16) -> bool {
        self.0.target.store(index, result.into());
        index < self.0.target.len() - 1
    }
}
