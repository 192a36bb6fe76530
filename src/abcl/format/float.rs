//! IEEE 754 numbers of 16, 32 and 64 bits.

use crate::Result;
use crate::abcl::{Precision, Value, error};

const TWO_TO_63: f64 = (1u64 << 63) as f64;
const HALF_INFINITY: u64 = 0x7C00;

pub fn finite(number: f64, precision: Precision) -> Result<Value<'static>> {
    if number.is_finite() { Ok(Value::Float(number, precision)) } else { Err(error::NOT_FINITE) }
}

#[inline]
pub fn from_bits(word: u64, width: usize) -> Result<Value<'static>> {
    match width {
        16 => finite(from_half(word), Precision::Half),
        32 => finite(f32::from_bits(word as u32).into(), Precision::Single),
        _ => finite(f64::from_bits(word), Precision::Double),
    }
}

/// Rounds to the nearest, and refuses what would become infinite.
pub fn to_bits(number: f64, width: usize) -> Result<u64> {
    finite(number, Precision::Double)?;
    match width {
        16 => to_half(number),
        32 => (number as f32).is_finite().then(|| (number as f32).to_bits().into()),
        _ => Some(number.to_bits()),
    }
    .ok_or(error::RANGE)
}

/// A whole number in two's complement, and whether it is negative.
pub fn whole(number: f64) -> Option<(u64, bool)> {
    if (-TWO_TO_63..0.0).contains(&number) {
        (number as i64 as f64 == number).then_some((number as i64 as u64, true))
    } else {
        let word = number as u64;
        (word as f64 == number && number < 2.0 * TWO_TO_63).then_some((word, false))
    }
}

fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

fn from_half(word: u64) -> f64 {
    let (exponent, fraction) = ((word >> 10 & 31) as i32, (word & 1023) as u32);
    let magnitude = match exponent {
        0 => f64::from(fraction) * power_of_two(-24),
        31 => f64::INFINITY,
        _ => f64::from(fraction + 1024) * power_of_two(exponent - 25),
    };
    if word & 0x8000 == 0 { magnitude } else { -magnitude }
}

pub fn to_half(number: f64) -> Option<u64> {
    let exponent = ((number.to_bits() >> 52 & 0x7FF) as i32 - 1023).clamp(-14, 16);
    // Adding 2^52 leaves no room for a fraction, so the sum rounds to even.
    let steps = number.abs() * power_of_two(10 - exponent) + power_of_two(52) - power_of_two(52);
    let magnitude = (((exponent + 14) as u64) << 10).saturating_add(steps as u64);
    (magnitude < HALF_INFINITY).then_some(magnitude | number.to_bits() >> 63 << 15)
}
