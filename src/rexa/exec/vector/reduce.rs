//! `vecreduce`, and the operations that it shares with pooling.

use super::target::{saturate, saturate_sum};
use super::view::Vector;
use super::work::Work;
use crate::Result;
use crate::rexa::error::VECTOR_ARGUMENT;
use crate::rexa::exec::math::long_quotient;
use core::{ops::Range, task::Poll};

#[derive(Clone, Copy, PartialEq)]
pub enum Reduction {
    Min = 1,
    Max = 2,
    Mean = 4,
    Sum = 8,
}

impl Reduction {
    pub fn numbered(number: i16) -> Result<Self> {
        match number {
            1 => Ok(Self::Min),
            2 => Ok(Self::Max),
            4 => Ok(Self::Mean),
            8 => Ok(Self::Sum),
            _ => Err(VECTOR_ARGUMENT),
        }
    }

    /// Takes `next` into `so_far`, and says whether it is a new minimum or maximum.
    pub fn merge(self, so_far: &mut i64, next: i32, is_first: bool) -> bool {
        let is_extreme = match self {
            Self::Min => is_first || next < *so_far as i32,
            Self::Max => is_first || next > *so_far as i32,
            Self::Mean | Self::Sum => {
                *so_far += i64::from(next);
                false
            }
        };
        if is_extreme {
            *so_far = next.into();
        }
        is_extreme
    }

    /// The result, once `count` elements are merged.
    pub fn finish(self, merged: i64, count: usize) -> i32 {
        if self == Self::Mean { mean(merged, count as u32) } else { saturate_sum(merged) }
    }
}

fn mean(sum: i64, count: u32) -> i32 {
    let quotient = long_quotient(sum.unsigned_abs(), count);
    (if sum < 0 { quotient.wrapping_neg() } else { quotient }) as i32
}

/// In `work`, `tap` is the first index in the whole vector that has the minimum or maximum.
pub fn reduce(
    reduction: Reduction,
    vector: &Vector,
    span: Range<usize>,
    work: &mut Work,
) -> Poll<i32> {
    let count = span.end - span.start;
    for position in work.next_elements(count) {
        let index = span.start + position;
        if reduction.merge(&mut work.sum, vector.get(index), position == 0) {
            work.tap = index;
        }
    }
    work.reached(count).map(|()| match reduction {
        Reduction::Mean | Reduction::Sum => reduction.finish(work.sum, count),
        _ => i32::from(saturate(work.sum as i32) as u16) | (work.tap as i32) << 16,
    })
}
