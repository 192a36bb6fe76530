//! Sums of products. They are exact, so their order never changes a result.

#[cfg_attr(motekit_thumb2, path = "thumb2.rs")]
#[cfg_attr(not(motekit_thumb2), path = "portable.rs")]
mod loops;

pub use loops::store_dots;

use super::view::Vector;

/// Only elements of 32 bits can make it saturate.
pub fn product(left: i32, right: i32) -> i32 {
    let is_cell = |value: i32| value == i32::from(value as i16);
    if is_cell(left) && is_cell(right) { left * right } else { left.saturating_mul(right) }
}

/// The sum of `count` products, from an index of each vector on.
pub fn dot(
    (left, in_left): (&Vector, usize),
    (right, in_right): (&Vector, usize),
    count: usize,
) -> i64 {
    match (left.cells(in_left).get(..count), right.cells(in_right).get(..count)) {
        (Some(left), Some(right)) => loops::dot(left, right),
        _ => (0..count).fold(0, |sum, index| {
            sum + i64::from(product(left.get(in_left + index), right.get(in_right + index)))
        }),
    }
}
