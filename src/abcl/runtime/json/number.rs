//! Decimal text to numbers. The parser in `core` can panic and brings an 11 KB table.

use super::scan::Scanner;
use crate::Result;
use crate::abcl::{Value, error};

/// The JSON number that is all of `text`, but for spaces, a plus sign and leading zeros.
pub fn number_in(text: &[u8]) -> Result<Value<'static>> {
    let (negative, mut text) = match text.trim_ascii() {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        text => (false, text),
    };
    while let [b'0', rest @ ..] = text
        && rest.first().is_some_and(u8::is_ascii_digit)
    {
        text = rest;
    }
    let mut scanner = Scanner { text, at: 0 };
    let is_number = text.first().is_some_and(u8::is_ascii_digit) && scanner.number().is_some();
    if !is_number || scanner.at != text.len() {
        return Err(error::TYPE);
    }
    let add = |sum: u64, digit: &u8| {
        sum.checked_mul(10)?.checked_add(char::from(*digit).to_digit(10)?.into())
    };
    match text.iter().try_fold(0, add) {
        Some(whole) if !negative => Ok(Value::unsigned(whole)),
        Some(whole) if whole <= 1 << 63 => Ok(Value::Int(whole.wrapping_neg() as i64)),
        #[cfg(feature = "abcl-float")]
        _ => {
            let number = if negative { -magnitude(text) } else { magnitude(text) };
            crate::abcl::format::float::finite(number, crate::abcl::Precision::Double)
        }
        #[cfg(not(feature = "abcl-float"))]
        _ => Err(crate::status::NOT_IN_BUILD),
    }
}

/// Scales with 120 bits, which rounds correctly unless the text lies within 2^-110 of a tie.
#[cfg(feature = "abcl-float")]
fn magnitude(text: &[u8]) -> f64 {
    let mut parts = text.split(|byte| matches!(byte, b'e' | b'E'));
    let (digits, exponent) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    let add = |sum: i32, digit: &u8| (sum * 10 + i32::from(digit - b'0')).min(1 << 24);
    let mut tens = exponent.iter().filter(|byte| byte.is_ascii_digit()).fold(0, add);
    if exponent.first() == Some(&b'-') {
        tens = -tens;
    }
    let (mut mantissa, mut is_inexact, mut in_fraction) = (0u128, false, false);
    for &digit in digits {
        if digit == b'.' {
            in_fraction = true;
        } else if mantissa < 1 << 120 {
            mantissa = mantissa * 10 + u128::from(digit - b'0');
            tens = tens.saturating_sub(in_fraction.into());
        } else {
            is_inexact |= digit != b'0';
            tens = tens.saturating_add((!in_fraction).into());
        }
    }
    if mantissa == 0 {
        return 0.0;
    }
    let mut twos = 0;
    for _ in 0..tens.unsigned_abs().min(400) {
        let spare = mantissa.leading_zeros() % 128;
        (mantissa, twos) = (mantissa << spare, twos - spare as i32);
        if tens > 0 {
            is_inexact |= mantissa & 15 != 0;
            (mantissa, twos) = ((mantissa >> 4) * 10, twos + 4);
        } else {
            is_inexact |= mantissa % 10 != 0;
            mantissa /= 10;
        }
    }
    mantissa |= u128::from(is_inexact);
    // A subnormal has fewer bits, and must be rounded once, to those.
    let dropped = -1074 - twos;
    if dropped > 128 - mantissa.leading_zeros() as i32 - 53 && dropped > 0 {
        let halves = mantissa.checked_shr(dropped as u32 - 1).unwrap_or(0);
        return f64::from_bits(((halves + 1) >> 1) as u64);
    }
    libm::scalbn(mantissa as f64, twos)
}
