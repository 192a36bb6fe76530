//! The inner loop of `fft` for any core.

use super::super::functions::cosine_and_sine;
use super::{Complex, Point, Run, butterfly, load, store};

pub fn merge_run(&Run { points, quarter, first_angle, angle_step, half }: &Run) -> Option<()> {
    let (count, mut at) = (points.len().checked_sub(3 * quarter)?, 0);
    while at < count {
        let (cosine, sine) = cosine_and_sine(first_angle + at * angle_step);
        merge_pair(points.get(at)?, points.get(at + 2 * quarter)?, (cosine, sine), half);
        merge_pair(points.get(at + quarter)?, points.get(at + 3 * quarter)?, (-sine, cosine), half);
        at += 1;
    }
    Some(())
}

#[inline(always)]
fn merge_pair(a: &Point, b: &Point, turn: Complex, half: i32) {
    let (sum, difference) = butterfly(load(a), load(b), turn, half);
    store(a, sum);
    store(b, difference);
}
