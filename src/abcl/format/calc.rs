//! Calculations, stored in postfix order.

use crate::{Result, status};

pub const VAL: u8 = 0;
/// Followed by a little-endian double.
pub const NUMBER: u8 = 1;
pub const NEGATE: u8 = 2;
pub const LOG: u8 = 3;
pub const SQRT: u8 = 4;
pub const ADD: u8 = 5;
pub const SUBTRACT: u8 = 6;
pub const MULTIPLY: u8 = 7;
pub const DIVIDE: u8 = 8;
pub const POWER: u8 = 9;

/// How many operands may wait for their operator.
pub const MAX_OPERANDS: usize = 16;

/// Runs `code` over any kind of number. `apply` gets an operator and two operands, of which
/// a unary operator ignores the second.
#[inline(always)]
pub fn run<N: Copy>(
    mut code: &[u8],
    val: N,
    constant: impl Fn(f64) -> Result<N>,
    mut apply: impl FnMut(u8, N, N) -> Result<N>,
) -> Result<N> {
    const MALFORMED: crate::Error = status::IMAGE_MALFORMED;
    let mut waiting = arrayvec::ArrayVec::<N, MAX_OPERANDS>::new();
    while let [operator, rest @ ..] = code {
        code = rest;
        let result = match *operator {
            VAL => val,
            NUMBER => {
                let (bytes, rest) = code.split_first_chunk().ok_or(MALFORMED)?;
                code = rest;
                constant(f64::from_le_bytes(*bytes))?
            }
            NEGATE..=POWER => {
                let right = waiting.pop().ok_or(MALFORMED)?;
                let left = if *operator >= ADD { waiting.pop().ok_or(MALFORMED)? } else { right };
                apply(*operator, left, right)?
            }
            _ => return Err(MALFORMED),
        };
        waiting.try_push(result).map_err(|_| MALFORMED)?;
    }
    waiting.pop().filter(|_| waiting.is_empty()).ok_or(MALFORMED)
}

pub fn is_well_formed(code: &[u8]) -> bool {
    run(code, (), |_| Ok(()), |_, (), ()| Ok(())).is_ok()
}
