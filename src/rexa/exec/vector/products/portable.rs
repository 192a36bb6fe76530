//! The inner loops for any core.

use super::super::target::{Target, saturate_sum};
use super::super::view::Cells;
use core::sync::atomic::Ordering::Relaxed;

/// The sum of products, as far as the shorter argument goes.
#[inline(never)]
pub fn dot(left: &Cells, right: &Cells) -> i64 {
    let (mut sum, mut index) = (0, left.len().min(right.len()));
    while index > 0 {
        index -= 1;
        if let Some(left) = left.get(index)
            && let Some(right) = right.get(index)
        {
            sum += i64::from(i32::from(left.load(Relaxed)) * i32::from(right.load(Relaxed)));
        }
    }
    sum
}

/// From the result `first` on, stores the products of `weights` and whole windows of `signal` that
/// begin `stride` apart. It says how many it has stored, which is at most `most`.
pub fn store_dots(
    weights: &Cells,
    mut signal: &Cells,
    stride: usize,
    target: &Target,
    first: usize,
    most: usize,
) -> usize {
    let mut count = 0;
    while count < most && signal.len() >= weights.len() {
        target.store(first + count, saturate_sum(dot(weights, signal)));
        signal = signal.get(stride..).unwrap_or_default();
        count += 1;
    }
    count
}
