//! The inner loop of `fft` for the Cortex-M3 and up. It gives the same bits as the portable one.
#![allow(unsafe_code)]

use super::super::functions::{FINE_SINE, QUARTER_TURN};
use super::{Point, Run};
use core::arch::asm;

/// One part of the sum and of the difference. It moves `{at}` on to the next part.
#[rustfmt::skip]
macro_rules! store_parts {
    ($turned:literal) => {
        concat!(
            "ldrsh {x}, [{at}]\n",
            "add {x}, {half}, {x}, lsl #15\n",
            "add {x}, ", $turned, "\n",
            "sub ", $turned, ", {x}, ", $turned, ", lsl #1\n",
            "asrs ", $turned, ", ", $turned, ", #16\n",
            "asrs {x}, {x}, #16\n",
            "strh ", $turned, ", [{at}, {quarter}, lsl #1]\n",
            "strh {x}, [{at}], #2\n",
        )
    };
}

/// `butterfly` on the point at `{at}` and the one two quarters on.
#[rustfmt::skip]
macro_rules! butterfly {
    ($cosine:literal, $sine:literal) => {
        concat!(
            "add {imaginary}, {at}, {quarter}, lsl #1\n",
            "ldrsh {x}, [{imaginary}]\n",
            "ldrsh {imaginary}, [{imaginary}, #2]\n",
            "mul {real}, {x}, ", $cosine, "\n",
            "mla {real}, {imaginary}, ", $sine, ", {real}\n",
            "mul {imaginary}, {imaginary}, ", $cosine, "\n",
            "mls {imaginary}, {x}, ", $sine, ", {imaginary}\n",
            store_parts!("{real}"),
            store_parts!("{imaginary}"),
        )
    };
}

#[inline(always)]
pub fn merge_run(&Run { points, quarter, first_angle, angle_step, half }: &Run) -> Option<()> {
    let count = points.len().checked_sub(3 * quarter)?;
    let sines = FINE_SINE.get(first_angle..=first_angle + count.checked_sub(1)? * angle_step)?;
    // SAFETY: `count` is at least 1. The code writes that many points from each of four quarters
    // on, which is where `points` ends, and they are a `Target`'s. It reads the table within
    // `sines`, and at the same distances from its other end.
    unsafe {
        asm!(
            "2:",
            "ldrh {sine}, [{sines}]",
            "ldrh {cosine}, [{cosines}]",
            "add {sines}, {step}",
            "sub {cosines}, {step}",
            butterfly!("{cosine}", "{sine}"),
            "add {at}, {quarter}",
            "subs {at}, #4",
            "negs {sine}, {sine}",
            butterfly!("{sine}", "{cosine}"),
            "sub {at}, {quarter}",
            "subs {count}, #1",
            "bne 2b",
            at = inout(reg) points.as_ptr() => _,
            count = inout(reg) count => _,
            sines = inout(reg) sines.as_ptr() => _,
            cosines = inout(reg) FINE_SINE.as_ptr().wrapping_add(QUARTER_TURN - first_angle) => _,
            quarter = in(reg) quarter * size_of::<Point>(),
            step = in(reg) angle_step * size_of::<u16>(),
            half = in(reg) half,
            sine = out(reg) _,
            cosine = out(reg) _,
            real = out(reg) _,
            imaginary = out(reg) _,
            x = out(reg) _,
            options(nostack),
        );
    }
    Some(())
}
