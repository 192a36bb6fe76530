//! The words that only turn arguments into results. Both interpreters use these definitions.

use crate::Result;
use crate::rexa::{error, words::op};

/// The arguments, deepest first. Results replace them; other cells are left alone.
pub type Window = [i16; 6];

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn apply(code: u8, cells: &mut Window) -> Result<()> {
    let (a, b) = (i32::from(cells[0]), i32::from(cells[1]));
    let result = match code {
        op::DUP..=op::ROT2 => {
            shuffle(code, cells);
            return Ok(());
        }
        op::ADD..=op::AT_LEAST => binary(code, a, b)?,
        op::LSHIFT | op::RSHIFT if b as u32 > 15 => 0,
        op::LSHIFT => a << b,
        op::RSHIFT => i32::from(a as u16) >> b,
        op::CELL_PLUS => a + 2 * b,
        op::MUL_DIV => binary(op::DIV, a * b, cells[2].into())?,
        op::ABS => a.wrapping_abs(),
        op::NEGATE => -a,
        op::INVERT => !a,
        op::IS_NEGATIVE => (a < 0).into(),
        op::IS_ZERO => (a == 0).into(),
        op::ONE => 1,
        #[cfg(feature = "rexa-image")]
        op::ADD2..=op::REDUCE => return double(code, cells),
        #[cfg(feature = "rexa-dsp")]
        op::SIN..=op::RELU => crate::rexa::dsp::scalar(code, cells[0])?.into(),
        _ => return Err(error::OPCODE),
    };
    cells[0] = result as i16;
    Ok(())
}

#[inline(always)]
fn shuffle(code: u8, cells: &mut Window) {
    /// In octal, from the right: the argument that each cell gets.
    const SOURCES: [u32; (op::ROT2 - op::DUP + 1) as usize] = [
        0o543200, // dup
        0o543210, // drop
        0o543201, // swap
        0o543010, // over
        0o543021, // rot
        0o543102, // -rot
        0o543211, // nip
        0o543101, // tuck
        0o543000, // -dup
        0o541010, // 2dup
        0o543210, // 2drop
        0o541032, // 2swap
        0o103210, // 2over
        0o105432, // 2rot
    ];
    let (mut sources, arguments) = (SOURCES[usize::from(code - op::DUP)], *cells);
    for cell in cells {
        *cell = arguments.get(sources as usize & 7).copied().unwrap_or(0);
        sources >>= 3;
    }
}

/// The operations that cells and doubles share.
#[cfg_attr(feature = "fast", inline(always))]
#[cfg_attr(not(feature = "fast"), inline(never))]
fn binary(code: u8, a: i32, b: i32) -> Result<i32> {
    Ok(match code {
        op::ADD => a.wrapping_add(b),
        op::SUB => a.wrapping_sub(b),
        op::MUL => a.wrapping_mul(b),
        op::DIV => divide(a, b)?,
        op::MOD => a.wrapping_sub(divide(a, b)?.wrapping_mul(b)),
        op::MIN => a.min(b),
        op::MAX => a.max(b),
        op::AND => a & b,
        op::OR => a | b,
        op::XOR => a ^ b,
        _ if !cfg!(feature = "fast") => {
            // For each comparison from `<` on, three bits: whether less, equal and greater satisfy it.
            let outcomes = 0b110_011_101_010_100_001 >> (3 * (code - op::LESS));
            (outcomes
                >> if a < b {
                    0
                } else if a == b {
                    1
                } else {
                    2
                })
                & 1
        }
        op::LESS => (a < b).into(),
        op::GREATER => (a > b).into(),
        op::EQUAL => (a == b).into(),
        op::UNEQUAL => (a != b).into(),
        op::AT_MOST => (a <= b).into(),
        _ => (a >= b).into(),
    })
}

#[cfg_attr(feature = "fast", inline(always))]
fn divide(a: i32, b: i32) -> Result<i32> {
    if b == 0 {
        return Err(error::DIVIDE_BY_ZERO);
    }
    if cfg!(feature = "fast") {
        return Ok(a.wrapping_div(b));
    }
    let quotient = divide_unsigned(a.unsigned_abs(), b.unsigned_abs()) as i32;
    Ok(if (a ^ b) < 0 { quotient.wrapping_neg() } else { quotient })
}

/// `divisor` is 1 to 2^31. A Cortex-M0 has no divide instruction, and the runtime's routines are
/// ten times the size of this loop.
pub fn divide_unsigned(mut dividend: u32, divisor: u32) -> u32 {
    if cfg!(any(feature = "fast", not(target_arch = "arm"), target_has_atomic = "32")) {
        return dividend.checked_div(divisor).unwrap_or(0);
    }
    let mut remainder = 0;
    for _ in 0..32 {
        remainder = remainder << 1 | dividend >> 31;
        dividend <<= 1;
        if remainder >= divisor {
            remainder -= divisor;
            dividend |= 1;
        }
    }
    dividend
}

#[cfg(feature = "rexa-image")]
#[inline(always)]
fn double(code: u8, cells: &mut Window) -> Result<()> {
    let join = |low: i16, high: i16| i32::from(low as u16) | i32::from(high) << 16;
    let (a, b) = (join(cells[0], cells[1]), join(cells[2], cells[3]));
    let result = match code {
        op::ABS2 => a.wrapping_abs(),
        op::NEGATE2 => a.wrapping_neg(),
        op::EXTEND => cells[0].into(),
        op::REDUCE => a,
        _ => binary(code - (op::ADD2 - op::ADD), a, b)?,
    };
    (cells[0], cells[1]) = (result as i16, (result >> 16) as i16);
    Ok(())
}
