//! `fft`: the spectrum of real samples.
//!
//! Pairs of samples are taken for complex points, which halves the transform, and a last pass
//! untangles its result. Every pass halves what it stores, so nothing can overflow and the
//! spectrum comes out divided by the number of samples.

#[cfg_attr(motekit_thumb2, path = "thumb2.rs")]
#[cfg_attr(not(motekit_thumb2), path = "portable.rs")]
mod loops;

use super::functions::{QUARTER_TURN, cosine_and_sine};
use super::operands::Operands;
use super::require;
use super::target::saturate;
use super::work::Work;
use crate::Result;
use crate::rexa::error::{VECTOR_OVERLAP, VECTOR_SIZE};
use core::sync::atomic::{AtomicI16, Ordering::Relaxed};
use core::{ops::Range, task::Poll};

const FEWEST_SAMPLES: usize = 8;
const MOST_SAMPLES: usize = 4 * QUARTER_TURN;
/// Of a butterfly's last digit.
const HALF: i32 = 1 << 15;

type Point = [AtomicI16; 2];
type Complex = (i32, i32);

/// Neighbouring butterflies of one merge. `points` has three quarters of it, and one for each pair.
struct Run<'a> {
    points: &'a [Point],
    quarter: usize,
    first_angle: usize,
    angle_step: usize,
    half: i32,
}

/// In `work`, `element` is the pass and `tap` how far it has come.
pub fn transform(Operands { source, target, .. }: &Operands, work: &mut Work) -> Result<Poll<()>> {
    let (samples, spectrum) = (source.cells(0), target.cells(0));
    let len = samples.len();
    let is_allowed = len.is_power_of_two() && (FEWEST_SAMPLES..=MOST_SAMPLES).contains(&len);
    require(is_allowed && spectrum.len() == len, VECTOR_SIZE)?;
    require(target.is_apart_from(source), VECTOR_OVERLAP)?;
    let (samples, points) = (samples.as_chunks().0, spectrum.as_chunks().0);
    let last_pass = (len / FEWEST_SAMPLES).trailing_zeros() as usize + 1;
    while work.element <= last_pass {
        let (pass, is_last) = (work.element, work.element == last_pass);
        let total = if is_last { len / 4 + 1 } else { len / 8 };
        let part = work.next_taps(total);
        match pass {
            0 => gather(samples, points, part),
            _ if is_last => untangle(points, part),
            _ => merge(points, pass, part),
        };
        if work.tap < total {
            return Ok(Poll::Pending);
        }
        work.begin(pass + 1);
    }
    Ok(Poll::Ready(()))
}

/// Makes these transforms of four points, in the order that the later passes need. None multiplies.
#[inline(never)]
fn gather(
    samples: &[Point],
    points: &[Point],
    Range { mut start, end }: Range<usize>,
) -> Option<()> {
    let quarter = samples.len() / 4;
    // Transform n takes the sample of each quarter whose index is n with its bits reversed.
    let unused_bits = (quarter.leading_zeros() + 1) % usize::BITS;
    let (first, rest) = samples.split_at_checked(quarter)?;
    let (second, rest) = rest.split_at_checked(quarter)?;
    let (third, rest) = rest.split_at_checked(quarter)?;
    let fourth = rest.get(..quarter)?;
    let transforms = points.as_chunks().0.get(..end)?;
    while let Some([p0, p1, p2, p3]) = transforms.get(start) {
        let at = start.reverse_bits() >> unused_bits;
        let (a, b) = (load(first.get(at)?), load(third.get(at)?));
        // With a half for the rounding.
        let a = (a.0 + 4, a.1 + 4);
        let (sum, difference) = ((a.0 + b.0, a.1 + b.1), (a.0 - b.0, a.1 - b.1));
        let (c, d) = (load(second.get(at)?), load(fourth.get(at)?));
        let (odd_sum, turned) = ((c.0 + d.0, c.1 + d.1), (c.1 - d.1, d.0 - c.0));
        store(p0, ((sum.0 + odd_sum.0) >> 3, (sum.1 + odd_sum.1) >> 3));
        store(p2, ((sum.0 - odd_sum.0) >> 3, (sum.1 - odd_sum.1) >> 3));
        store(p1, ((difference.0 + turned.0) >> 3, (difference.1 + turned.1) >> 3));
        store(p3, ((difference.0 - turned.0) >> 3, (difference.1 - turned.1) >> 3));
        start += 1;
    }
    Some(())
}

/// Merges neighbouring transforms into ones of twice the size. Each of `part` is two butterflies
/// whose angles are a quarter turn apart, and so share a look into the table.
#[inline(never)]
fn merge(points: &[Point], pass: usize, Range { mut start, end }: Range<usize>) -> Option<()> {
    let (quarter, angle_step) = (1 << pass, QUARTER_TURN >> pass);
    // Ties go up in one pass and down in the next, or they would add up in the first bin.
    let half = HALF - (pass % 2) as i32;
    while start < end {
        let along = start & (quarter - 1);
        let (at, count) = (4 * start - 3 * along, (quarter - along).min(end - start));
        let points = points.get(at..at + 3 * quarter + count)?;
        loops::merge_run(&Run {
            points,
            quarter,
            first_angle: along * angle_step,
            angle_step,
            half,
        })?;
        start += count;
    }
    Some(())
}

/// Makes these bins and their mirror images. The two bins that are real share the first point.
#[inline(never)]
fn untangle(points: &[Point], Range { mut start, end }: Range<usize>) -> Option<()> {
    let angle_step = (2 * QUARTER_TURN).checked_div(points.len())?;
    if start == 0 && end > 0 {
        let (even, odd) = load(points.first()?);
        store(points.first()?, (saturate(even + odd).into(), saturate(even - odd).into()));
        start = 1;
    }
    while start < end {
        let (bin, mirror) = (points.get(start)?, points.get(points.len() - start)?);
        let (a, b) = (load(bin), load(mirror));
        let (even, odd) = ((a.0 + b.0, a.1 - b.1), (a.1 + b.1, b.0 - a.0));
        let (sum, difference) = butterfly(even, odd, cosine_and_sine(start * angle_step), HALF);
        store(mirror, (difference.0, -difference.1));
        store(bin, sum);
        start += 1;
    }
    Some(())
}

/// Half the sum and half the difference of `a` and of `b` turned clockwise. It wraps only if
/// something else writes to the array meanwhile.
#[inline(always)]
fn butterfly(a: Complex, b: Complex, (cosine, sine): Complex, half: i32) -> (Complex, Complex) {
    let real = b.0.wrapping_mul(cosine).wrapping_add(b.1.wrapping_mul(sine));
    let imaginary = b.1.wrapping_mul(cosine).wrapping_sub(b.0.wrapping_mul(sine));
    let a = ((a.0 << 15).wrapping_add(half), (a.1 << 15).wrapping_add(half));
    (
        (a.0.wrapping_add(real) >> 16, a.1.wrapping_add(imaginary) >> 16),
        (a.0.wrapping_sub(real) >> 16, a.1.wrapping_sub(imaginary) >> 16),
    )
}

#[inline(always)]
fn load([real, imaginary]: &Point) -> Complex {
    (real.load(Relaxed).into(), imaginary.load(Relaxed).into())
}

#[inline(always)]
fn store([real, imaginary]: &Point, value: Complex) {
    real.store(value.0 as i16, Relaxed);
    imaginary.store(value.1 as i16, Relaxed);
}
