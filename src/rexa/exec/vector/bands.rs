//! `bands`: the energy of a spectrum between edges, as the RMS of that part of the signal.

use super::operands::Operands;
use super::require;
use super::target::{saturate, saturate_sum};
use super::work::Work;
use crate::Result;
use crate::rexa::error::{VECTOR_ARGUMENT, VECTOR_OVERLAP, VECTOR_SIZE};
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
        target.store(work.element, rounded_root(saturate_sum(work.sum) as u32));
        work.begin(work.element + 1);
    }
    Ok(Poll::Ready(()))
}

fn rounded_root(square: u32) -> i32 {
    let with_bit = |root: u32, bit: u32| {
        let larger = root | 1 << bit;
        // It is the nearer one when the square is above (larger - 1/2)^2.
        if larger * (larger - 1) < square { larger } else { root }
    };
    (0..16).rev().fold(0, with_bit) as i32
}
