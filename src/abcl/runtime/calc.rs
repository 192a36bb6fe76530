//! Evaluates calculations.

use crate::Result;
use crate::abcl::format::{calc::*, float};
use crate::abcl::{Precision, Value, error};

/// From here on, doubles skip whole numbers.
const FIRST_INEXACT: f64 = (1u64 << 53) as f64;

#[inline]
pub fn apply(operator: u8, left: f64, right: f64) -> Result<f64> {
    let result = match operator {
        NEGATE => -left,
        LOG => libm::log(left),
        SQRT => libm::sqrt(left),
        ADD => left + right,
        SUBTRACT => left - right,
        MULTIPLY => left * right,
        DIVIDE if right == 0.0 => return Err(error::DIVISION_BY_ZERO),
        DIVIDE => left / right,
        _ => libm::pow(left, right),
    };
    if result.is_finite() { Ok(result) } else { Err(error::NOT_FINITE) }
}

#[inline]
pub fn evaluate(code: &[u8], value: &Value<'_>) -> Result<Value<'static>> {
    let val = value.as_f64().ok_or(error::TYPE)?;
    let mut is_large = val.abs() >= FIRST_INEXACT;
    let result = run(code, val, Ok, |operator, left, right| {
        apply(operator, left, right).inspect(|result| is_large |= result.abs() >= FIRST_INEXACT)
    })?;
    if is_large && let Some(exact) = evaluate_exactly(code, value) {
        return Ok(exact);
    }
    float::finite(result, Precision::Double)
}

/// Keeps 64-bit integers exact, as long as every step gives a whole number.
#[cold]
fn evaluate_exactly(code: &[u8], value: &Value<'_>) -> Option<Value<'static>> {
    let widen = |(word, negative): (u64, bool)| i128::from(word) - (i128::from(negative) << 64);
    let constant = |number| float::whole(number).map(widen).ok_or(error::RANGE);
    let result = run(code, widen(value.whole()?), constant, |operator, left, right| {
        match operator {
            NEGATE => left.checked_neg(),
            ADD => left.checked_add(right),
            SUBTRACT => left.checked_sub(right),
            MULTIPLY => left.checked_mul(right),
            DIVIDE if left.checked_rem(right) == Some(0) => left.checked_div(right),
            POWER => u32::try_from(right).ok().and_then(|exponent| left.checked_pow(exponent)),
            _ => None,
        }
        .ok_or(error::RANGE)
    })
    .ok()?;
    i64::try_from(result).map(Value::Int).or(u64::try_from(result).map(Value::Uint)).ok()
}
