//! `vecinterp`: straight lines between the points of a table.

use super::operands::Operands;
use super::require;
use super::target::saturate;
use super::view::Vector;
use super::work::Work;
use crate::Result;
use crate::rexa::error::VECTOR_SIZE;
use core::task::Poll;

pub fn interpolate(operands: &Operands, work: &mut Work) -> Result<Poll<()>> {
    let Operands { source, second: points, target } = operands;
    require(source.len() == target.len() && points.len() % 2 == 0, VECTOR_SIZE)?;
    for index in work.next_elements(target.len()) {
        target.store(index, height_at(saturate(source.get(index)).into(), points));
    }
    Ok(work.reached(target.len()))
}

/// Points that are out of order give some height between two of theirs.
fn height_at(x: i32, points: &Vector) -> i32 {
    let cell = |at: usize| i32::from(saturate(points.get(at)));
    // The points before `after` are at or below x, and those from `end` on above it.
    let (mut after, mut end) = (0, points.len() / 2);
    while after < end {
        let middle = (after + end) / 2;
        if cell(2 * middle) <= x { after = middle + 1 } else { end = middle }
    }
    let at = 2 * after.saturating_sub(1);
    if after == 0 || 2 * after == points.len() {
        return cell(at + 1);
    }
    let (from, rise) = (cell(at + 1), cell(at + 3) - cell(at + 1));
    let (run, along) = (cell(at + 2).abs_diff(cell(at)), x.abs_diff(cell(at)));
    let part = (rise.unsigned_abs() * along + run / 2).checked_div(run).unwrap_or(0) as i32;
    if rise < 0 { from.wrapping_sub(part) } else { from.wrapping_add(part) }
}
