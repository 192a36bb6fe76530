//! Where a word's results go, and how they are scaled on the way.

use super::require;
use super::view::{Access, Arrays, Cells, Vector};
use crate::Result;
use crate::rexa::error::VECTOR_SIZE;
use core::ops::Deref;

#[inline(always)]
pub fn saturate(value: i32) -> i16 {
    let at_least = if value < i16::MIN as i32 { i16::MIN as i32 } else { value };
    (if at_least > i16::MAX as i32 { i16::MAX as i32 } else { at_least }) as i16
}

/// A sum is exact until here. One that saturates would still do so after any division by a cell.
pub fn saturate_sum(sum: i64) -> i32 {
    i32::try_from(sum).unwrap_or(if sum < 0 { i32::MIN } else { i32::MAX })
}

/// An array that the script may write.
///
/// A factor of zero or more multiplies a result, and a negative one divides it by its size.
pub struct Target<'a> {
    vector: Vector<'a>,
    /// For all results, when `factors` is empty.
    pub factor: i16,
    pub factors: Vector<'a>,
}

impl<'a> Deref for Target<'a> {
    type Target = Vector<'a>;

    #[inline(always)]
    fn deref(&self) -> &Vector<'a> {
        &self.vector
    }
}

impl<'a> Target<'a> {
    #[inline(always)]
    pub fn none() -> Self {
        Self { vector: Vector::EMPTY, factor: 1, factors: Vector::EMPTY }
    }

    /// As scripts write it, `scale` is 0 for none, a negative divisor, or an array of factors.
    #[inline(always)]
    pub fn find(&mut self, arrays: &impl Arrays<'a>, reference: i16, scale: i16) -> Result<()> {
        self.vector = arrays.find(reference, Access::Write)?;
        if scale <= 0 {
            self.set_factor(scale);
            return Ok(());
        }
        self.factors = arrays.find(scale, Access::Read)?;
        require(self.factors.len() >= self.vector.len(), VECTOR_SIZE)
    }

    /// 0 is none.
    #[inline(always)]
    pub fn set_factor(&mut self, factor: i16) {
        self.factor = if factor == 0 { 1 } else { factor };
    }

    pub fn store(&self, index: usize, value: i32) {
        let has_factors = self.factors.len() > 0;
        let factor =
            i32::from(if has_factors { saturate(self.factors.get(index)) } else { self.factor });
        // Saturating first changes no result, and keeps the product within 32 bits.
        let scaled = if factor < 0 { value / -factor } else { i32::from(saturate(value)) * factor };
        self.vector.set(index, saturate(scaled));
    }

    /// The results from `start` on if they are cells that need no scaling, and otherwise none.
    #[inline(always)]
    pub fn plain_cells(&self, start: usize) -> &'a Cells {
        if self.factor == 1 && self.factors.len() == 0 { self.vector.cells(start) } else { &[] }
    }
}
