//! `softmax`: from scores to shares that add up to 1000.

use super::functions::decay;
use super::require;
use super::target::{Target, saturate, saturate_sum};
use super::view::Vector;
use super::work::Work;
use crate::Result;
use crate::rexa::error::VECTOR_SIZE;
use core::task::Poll;

/// Three passes find the top score, add up the weights and write the shares. In `work`, `element`
/// counts through all three, and `tap` is the top score as an unsigned number from -32768 up.
pub fn softmax(scores: &Vector, shares: &Target, work: &mut Work) -> Result<Poll<()>> {
    let len = scores.len();
    require(len == shares.len(), VECTOR_SIZE)?;
    for position in work.next_elements(3 * len) {
        let index = position.checked_rem(len).unwrap_or(0);
        let score = usize::from(saturate(scores.get(index)).abs_diff(i16::MIN));
        if position < len {
            work.tap = work.tap.max(score);
            continue;
        }
        let weight = decay(work.tap.saturating_sub(score) as u32);
        if position < 2 * len {
            work.sum += i64::from(weight);
        } else {
            let total = saturate_sum(work.sum).max(1) as u32;
            shares.store(index, ((1000 * weight + total / 2) / total) as i32);
        }
    }
    Ok(work.reached(3 * len))
}
