//! `sin`, `log`, `sigmoid` and the exponential: straight lines between the points of small tables.

use crate::Result;
use crate::rexa::error::LOG_DOMAIN;
use core::f64::consts::{FRAC_PI_2, LN_2, LN_10, LOG2_E, LOG10_2, TAU};

/// Tables keep this many bits below the unit of the result.
const FRACTION_BITS: u32 = 6;
const TABLE_UNIT: f64 = (1 << FRACTION_BITS) as f64;

macro_rules! table {
    ($count:literal points, |$position:ident| $value:expr) => {{
        let mut table = [0; $count];
        let mut index = 0;
        while index < $count {
            let $position = index as f64;
            table[index] = ($value * TABLE_UNIT + 0.5) as u16;
            index += 1;
        }
        table
    }};
}

/// From 0 to 8.192, where the result has rounded to 1000.
static SIGMOID: [u16; 65] = table!(65 points, |at| 1000.0 * logistic(at * 0.128));
const SIGMOID_BITS: u32 = 7;
static QUARTER_SINE: [u16; 33] = table!(33 points, |at| 1000.0 * sine(at / 32.0 * FRAC_PI_2));
/// From 1 to 2.
static LOGARITHM: [u16; 17] = table!(17 points, |at| 100.0 * ln(1.0 + at / 16.0) / LN_10);
/// From 2^8 to 2^9.
static POWER_OF_TWO: [u16; 17] = table!(17 points, |at| 256.0 * exponential(at / 16.0 * LN_2));

/// The angles of `cosine_and_sine` in a quarter turn.
pub const QUARTER_TURN: usize = 256;
/// Times 2^15.
pub static FINE_SINE: [u16; QUARTER_TURN + 1] =
    table!(257 points, |at| 512.0 * sine(at / QUARTER_TURN as f64 * FRAC_PI_2));

/// Both times 2^15, for an angle of up to a quarter turn.
#[inline(always)]
pub fn cosine_and_sine(angle: usize) -> (i32, i32) {
    let angle = angle.min(QUARTER_TURN);
    (FINE_SINE[QUARTER_TURN - angle].into(), FINE_SINE[angle].into())
}

/// The table at `position`, which has `bits` bits between two points. The result has
/// `FRACTION_BITS + bits` bits below its unit. Past the table it is the last point.
#[inline(always)]
fn interpolate(table: &[u16], position: u32, bits: u32) -> u32 {
    let index = (position >> bits) as usize;
    match (table.get(index), table.get(index + 1)) {
        (Some(&low), Some(&high)) => {
            let rise = u32::from(high).wrapping_sub(low.into());
            (u32::from(low) << bits) + rise * (position & ((1 << bits) - 1))
        }
        _ => table.last().map_or(0, |&last| u32::from(last) << bits),
    }
}

#[inline(always)]
fn rounded(value: u32, bits: u32) -> i32 {
    let shift = FRACTION_BITS + bits;
    ((value + (1 << (shift - 1))) >> shift) as i32
}

#[inline(always)]
pub fn sigmoid(x: i32) -> i32 {
    const LAST: u32 = ((SIGMOID.len() as u32 - 1) << SIGMOID_BITS) - 1;
    let upper =
        rounded(interpolate(&SIGMOID, x.unsigned_abs().min(LAST), SIGMOID_BITS), SIGMOID_BITS);
    if x < 0 { 1000 - upper } else { upper }
}

/// 2^20 times e to the power of `-thousandths / 1000`, for up to 65,535 thousandths.
pub fn decay(thousandths: u32) -> u32 {
    const HALVINGS_PER_THOUSANDTH: u32 = ((1 << 24) as f64 * LOG2_E / 1000.0) as u32;
    // A whole number of halvings, less a fraction of one that the table supplies.
    let halvings = (thousandths * HALVINGS_PER_THOUSANDTH) >> 10;
    let whole = halvings.div_ceil(1 << 14);
    let power = interpolate(&POWER_OF_TWO, (whole << 14) - halvings, 10);
    power.checked_shr(whole + 4).unwrap_or(0)
}

pub fn sin(x: i16) -> i32 {
    /// A whole turn is 2^32, so the phase wraps by itself.
    const PHASE_PER_MILLIRADIAN: u32 = (4_294_967_296.0 / (TAU * 1000.0)) as u32;
    const HALF_TURN: u32 = 1 << 31;
    let phase = u32::from(x.unsigned_abs()).wrapping_mul(PHASE_PER_MILLIRADIAN);
    let in_half = phase % HALF_TURN;
    let in_quarter = in_half.min(HALF_TURN - in_half);
    let size = rounded(interpolate(&QUARTER_SINE, in_quarter >> 17, 8), 8);
    if (phase >= HALF_TURN) == (x < 0) { size } else { -size }
}

pub fn log(x: i16) -> Result<i16> {
    const BITS: u32 = 10;
    const ONE: u32 = 1 << 14;
    const PER_DOUBLING: u32 = (100.0 * LOG10_2 * TABLE_UNIT * (1 << BITS) as f64) as u32;
    if x <= 0 {
        return Err(LOG_DOMAIN);
    }
    let (mut mantissa, mut doublings) = (x as u32, 14);
    while mantissa < ONE {
        mantissa <<= 1;
        doublings -= 1;
    }
    let sum = doublings * PER_DOUBLING + interpolate(&LOGARITHM, mantissa - ONE, BITS);
    // The argument is ten times the number.
    Ok(rounded(sum, BITS) as i16 - 100)
}

// Power series, because `core` has no such functions. They run only in the compiler.

const TERMS: u32 = 60;

const fn logistic(x: f64) -> f64 {
    exponential(x) / (1.0 + exponential(x))
}

const fn exponential(x: f64) -> f64 {
    let (mut sum, mut term, mut n) = (0.0, 1.0, 1);
    while n < TERMS {
        sum += term;
        term *= x / n as f64;
        n += 1;
    }
    sum
}

const fn sine(x: f64) -> f64 {
    let (mut sum, mut term, mut n) = (0.0, x, 2);
    while n < TERMS {
        sum += term;
        term *= -x * x / (n * (n + 1)) as f64;
        n += 2;
    }
    sum
}

const fn ln(x: f64) -> f64 {
    let ratio = (x - 1.0) / (x + 1.0);
    let (mut sum, mut power, mut n) = (0.0, ratio, 1);
    while n < TERMS {
        sum += power / n as f64;
        power *= ratio * ratio;
        n += 2;
    }
    2.0 * sum
}
