//! Integers and floats, and the arithmetic on them.

use super::op;
use crate::relog::error;
use crate::{Result, status};
use bytemuck::{Pod, Zeroable};
use core::{cmp::Ordering, fmt};

/// `sys_root`: where a message goes when it names no address.
pub const ROOT: i32 = 0;
/// `sys_broadcast`: every neighbour.
pub const BROADCAST: i32 = -1;
/// `sys_infinity`: the largest integer, and as a timer's count, for ever.
pub const INFINITY: i32 = i32::MAX;

pub(in crate::relog) const HAS_FLOATS: bool = cfg!(feature = "relog-float");

/// A 32-bit integer or float. `==` tells 1 from 1.0; the language does not.
#[repr(C)]
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
pub struct Value {
    is_float: u32,
    bits: i32,
}

impl Value {
    pub const fn int(value: i32) -> Self {
        Self::from_bits(value, false)
    }

    /// A runtime refuses it when it is not finite, or when the build has no floats.
    pub const fn float(value: f32) -> Self {
        Self::from_bits(value.to_bits() as i32, true)
    }

    pub const fn from_bits(bits: i32, is_float: bool) -> Self {
        Self { is_float: is_float as u32, bits }
    }

    /// The integer, or the IEEE 754 form of the float.
    pub const fn bits(self) -> i32 {
        self.bits
    }

    pub const fn is_float(self) -> bool {
        HAS_FLOATS && self.is_float != 0
    }

    pub fn to_float(self) -> f32 {
        if self.is_float() { f32::from_bits(self.bits as u32) } else { self.bits as f32 }
    }

    /// The integer that this equals, if there is one.
    pub fn to_int(self) -> Option<i32> {
        if !self.is_float() {
            return Some(self.bits);
        }
        let float = self.to_float();
        // The cast saturates, and only a float beyond the range can reach the largest integer.
        let whole = float as i32;
        (whole as f32 == float && whole != i32::MAX).then_some(whole)
    }

    /// Refuses what must never enter a runtime.
    pub(crate) fn checked(self) -> Result<Self> {
        const EXPONENT: i32 = 0x7F80_0000;
        match self.is_float {
            0 => Ok(self),
            _ if !HAS_FLOATS => Err(status::NOT_IN_BUILD),
            _ if self.bits & EXPONENT == EXPONENT => Err(error::FLOAT_RANGE),
            _ => Ok(Self::from_bits(self.bits, true)),
        }
    }

    /// Bit n is set when value n is a float.
    pub(in crate::relog) fn float_mask(values: &[Self]) -> u16 {
        values.iter().rfold(0, |mask, value| mask << 1 | u16::from(value.is_float()))
    }

    /// One spelling for all values that the language holds equal.
    #[must_use]
    pub fn canonical(self) -> Self {
        self.to_int().map_or(self, Self::int)
    }

    /// Exact, even where an integer has no float of its own.
    pub(in crate::relog) fn compare(self, other: Self) -> Ordering {
        if self.is_float() || other.is_float() {
            return self.compare_with_floats(other);
        }
        self.bits.cmp(&other.bits)
    }

    #[inline(never)]
    fn compare_with_floats(self, other: Self) -> Ordering {
        if let (Some(left), Some(right)) = (self.to_int(), other.to_int()) {
            return left.cmp(&right);
        }
        match self.to_float().partial_cmp(&other.to_float()) {
            // An integer can only tie with 2^31, by rounding up to it.
            Some(Ordering::Equal) | None => other.to_int().is_some().cmp(&self.to_int().is_some()),
            Some(order) => order,
        }
    }

    /// `operator` is one of the four arithmetic opcodes.
    #[inline(always)]
    pub(in crate::relog) fn calculate(self, operator: u8, other: Self) -> Result<Self> {
        if operator == op::DIVIDE && other.to_int() == Some(0) {
            return Err(error::ZERO_DIVISOR);
        }
        if self.is_float() || other.is_float() {
            let (left, right) = (self.to_float(), other.to_float());
            let result = match operator {
                op::ADD => left + right,
                op::SUBTRACT => left - right,
                op::MULTIPLY => left * right,
                _ => left / right,
            };
            return Self::float(result).checked();
        }
        let (left, right) = (self.bits, other.bits);
        Ok(Self::int(match operator {
            op::ADD => left.wrapping_add(right),
            op::SUBTRACT => left.wrapping_sub(right),
            op::MULTIPLY => left.wrapping_mul(right),
            _ => divide(left, right),
        }))
    }
}

#[inline(always)]
pub(in crate::relog) fn divide(dividend: i32, divisor: i32) -> i32 {
    let magnitude = quotient(dividend.unsigned_abs(), divisor.unsigned_abs()) as i32;
    if (dividend ^ divisor) < 0 { magnitude.wrapping_neg() } else { magnitude }
}

/// Without `fast` it goes bit by bit, in a tenth of the flash of an M0's library routine.
/// A zero divisor gives a number of no meaning.
pub(in crate::relog) fn quotient(mut dividend: u32, divisor: u32) -> u32 {
    if cfg!(feature = "fast") {
        return dividend.checked_div(divisor).unwrap_or(0);
    }
    // The quotient's bits take the place of the dividend's as those move into the remainder.
    let mut remainder = 0u32;
    for _ in 0..u32::BITS {
        (remainder, dividend) = (remainder << 1 | dividend >> 31, dividend << 1);
        if remainder >= divisor {
            (remainder, dividend) = (remainder - divisor, dividend + 1);
        }
    }
    dividend
}

impl From<i32> for Value {
    fn from(value: i32) -> Self {
        Self::int(value)
    }
}

/// Valid as ReLog and as JSON. A float always has a point or an exponent.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_float() { write!(f, "{:?}", self.to_float()) } else { self.bits.fmt(f) }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
