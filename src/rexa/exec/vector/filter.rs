//! `lowp`, `highp` and `hull`: one first-order filter, in place.

use super::require;
use super::target::{Target, saturate};
use super::work::Work;
use crate::Result;
use crate::rexa::error::VECTOR_ARGUMENT;
use core::{ops::Range, task::Poll};

/// Kept below the unit of the filter's memory, so that even the slowest filter settles. A
/// difference of two samples still fits in 32 bits.
const FRACTION_BITS: u32 = 15;
const GAIN_BITS: u32 = 30;

#[derive(Clone, Copy, PartialEq)]
pub enum Filter {
    LowPass,
    HighPass,
    Hull,
}

pub fn filter(
    kind: Filter,
    signal: &Target,
    span: Range<usize>,
    thousandths: i16,
    work: &mut Work,
) -> Result<Poll<()>> {
    require((0..=1000).contains(&thousandths), VECTOR_ARGUMENT)?;
    let gain = binary_gain(thousandths as u32);
    let (count, mut memory) = (span.end - span.start, work.sum as i32);
    for position in work.next_elements(count) {
        let index = span.start + position;
        let sample = i32::from(saturate(signal.get(index)));
        let sample = if kind == Filter::Hull { saturate(sample.abs()).into() } else { sample };
        if position == 0 {
            memory = sample << FRACTION_BITS;
        }
        let pull = i64::from((sample << FRACTION_BITS).wrapping_sub(memory)) * i64::from(gain);
        memory = memory.wrapping_add(((pull + (1 << (GAIN_BITS - 1))) >> GAIN_BITS) as i32);
        let smooth = memory.wrapping_add(1 << (FRACTION_BITS - 1)) >> FRACTION_BITS;
        signal
            .set(index, saturate(if kind == Filter::HighPass { sample - smooth } else { smooth }));
    }
    work.sum = memory.into();
    Ok(work.reached(count))
}

/// A binary fraction spares cores without a divider one division a sample.
fn binary_gain(thousandths: u32) -> i32 {
    const ONE: u32 = 1 << GAIN_BITS;
    (thousandths * (ONE / 1000) + thousandths * (ONE % 1000) / 1000) as i32
}
