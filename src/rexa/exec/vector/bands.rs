//! `bands`: the energy of a spectrum between edges, as the RMS of that part of the signal.

use super::operands::Operands;
use super::require;
use super::target::{saturate, saturate_sum};
use super::work::Work;
use crate::Result;
use crate::rexa::error::{VECTOR_ARGUMENT, VECTOR_OVERLAP, VECTOR_SIZE};
use crate::rexa::exec::math::square_root;
use core::task::Poll;

pub fn bands(operands: &Operands, work: &mut Work) -> Result<Poll<()>> {
    let Operands { source: spectrum, second: edges, target } = operands;
    require(edges.len() == target.len() + 1, VECTOR_SIZE)?;
    require(target.is_apart_from(spectrum) && target.is_apart_from(edges), VECTOR_OVERLAP)?;
    let last_bin = spectrum.len() / 2;
    while work.element < target.len() {
        let edge = |at| saturate(edges.get(at)) as usize;
        let (first, end) = (edge(work.element), edge(work.element + 1));
        require(first < end && end <= last_bin + 1, VECTOR_ARGUMENT)?;
        for bin in work.next_taps(end - first).map(|tap| first + tap) {
            let square = |at| i32::from(saturate(spectrum.get(at))).pow(2) as u32;
            // The two ends have no mirror image and no imaginary part, and share the first pair.
            work.sum += match bin {
                0 => i64::from(square(0)),
                _ if bin == last_bin => i64::from(square(1)),
                _ => 2 * i64::from(square(2 * bin) + square(2 * bin + 1)),
            };
        }
        if work.tap < end - first {
            return Ok(Poll::Pending);
        }
        target.store(work.element, rounded_root(saturate_sum(work.sum))?);
        work.begin(work.element + 1);
    }
    Ok(Poll::Ready(()))
}

fn rounded_root(square: i32) -> Result<i32> {
    let root = square_root(square)?;
    Ok(root + i32::from(square - root * root > root))
}
