//! The inner loops for the Cortex-M3 and up. They give the same bits as the portable ones.
//!
//! With the DSP extension one `ldr` fetches two elements for `smlald`. These cores allow that load
//! at any address, and an interrupt cannot split an element of it.
#![allow(unsafe_code)]

use super::super::target::Target;
use super::super::view::Cells;
use core::{arch::asm, ptr, sync::atomic::AtomicI16};

/// Code that takes `$turn` elements at a time from the `$left` that there are, with `$rounds` of
/// `$step` for each turn. It leaves the rest in `{count}`, or goes on at label 5 if there is none.
#[rustfmt::skip]
macro_rules! in_turns {
    ($left:literal, $turn:literal, $rounds:literal, $step:expr) => {
        concat!(
            "subs {count}, ", $left, ", #", $turn, "\n",
            "blo 3f\n",
            "2:\n",
            ".rept ", $rounds, "\n", $step, ".endr\n",
            // A step leaves the flags alone, so they still say whether this turn was the last.
            "beq 5f\n",
            "subs {count}, #", $turn, "\n",
            "bhs 2b\n",
            "3:\n",
            "adds {count}, #", $turn, "\n",
        )
    };
}

/// Code that applies a `$step` macro to `{len}` elements.
#[cfg(motekit_arm_dsp)]
macro_rules! over_elements {
    ($step:ident) => {
        concat!(
            in_turns!("{len}", 16, 8, $step!("ldr", "smlald", 4)),
            in_turns!("{count}", 2, 1, $step!("ldr", "smlald", 4)),
            in_turns!("{count}", 1, 1, $step!("ldrsh", "smlal", 2)),
            "5:\n",
        )
    };
}

#[cfg(not(motekit_arm_dsp))]
macro_rules! over_elements {
    ($step:ident) => {
        concat!(
            in_turns!("{len}", 8, 8, $step!("ldrsh", "smlal", 2)),
            in_turns!("{count}", 1, 1, $step!("ldrsh", "smlal", 2)),
            "5:\n",
        )
    };
}

#[rustfmt::skip]
macro_rules! one_window {
    ($load:literal, $accumulate:literal, $bytes:literal) => {
        concat!(
            $load, " {w}, [{weights}], #", $bytes, "\n",
            $load, " {x}, [{signal}], #", $bytes, "\n",
            $accumulate, " {low0}, {high0}, {x}, {w}\n",
        )
    };
}

/// Two windows share each load of a weight.
#[rustfmt::skip]
macro_rules! two_windows {
    ($load:literal, $accumulate:literal, $bytes:literal) => {
        concat!(
            $load, " {w}, [{weights}], #", $bytes, "\n",
            $load, " {x}, [{signal}, {stride}, lsl #1]\n",
            $accumulate, " {low1}, {high1}, {x}, {w}\n",
            $load, " {x}, [{signal}], #", $bytes, "\n",
            $accumulate, " {low0}, {high0}, {x}, {w}\n",
        )
    };
}

/// `saturate_sum` and `Target::store` for one of a pair. `{x}` points to the result, and `{w}` to
/// the pair's factors.
#[rustfmt::skip]
macro_rules! store_scaled {
    ($index:literal, $low:literal, $high:literal) => {
        concat!(
            "cmp ", $high, ", ", $low, ", asr #31\n",
            "beq 6f\n",
            "mvn ", $low, ", #0x80000000\n",
            "eor ", $low, ", ", $low, ", ", $high, ", asr #31\n",
            "6:\n",
            "ldrsh ", $high, ", [{w}, #2 * ", $index, "]\n",
            "negs {count}, ", $high, "\n",
            "bgt 7f\n",
            "ssat ", $low, ", #16, ", $low, "\n",
            "mul ", $low, ", ", $low, ", ", $high, "\n",
            "movs {count}, #1\n",
            "7:\n",
            "sdiv ", $low, ", ", $low, ", {count}\n",
            "ssat ", $low, ", #16, ", $low, "\n",
            "strh ", $low, ", [{x}], #2\n",
        )
    };
}

/// The sum of products, as far as the shorter argument goes.
#[inline(always)]
pub fn dot(left: &Cells, right: &Cells) -> i64 {
    let (mut low, mut high) = (0_u32, 0_i32);
    // SAFETY: the code reads `len` elements of each slice, and neither is shorter than that.
    unsafe {
        asm!(
            over_elements!(one_window),
            len = in(reg) left.len().min(right.len()),
            weights = inout(reg) left.as_ptr() => _,
            signal = inout(reg) right.as_ptr() => _,
            low0 = inout(reg) low,
            high0 = inout(reg) high,
            count = out(reg) _,
            x = out(reg) _,
            w = out(reg) _,
            options(readonly, nostack),
        );
    }
    i64::from(high) << 32 | i64::from(low)
}

/// From the result `first` on, stores the products of `weights` and whole windows of `signal` that
/// begin `stride` apart. It says how many it has stored, which is at most `most`.
#[inline(always)]
pub fn store_dots(
    weights: &Cells,
    signal: &Cells,
    stride: usize,
    target: &Target,
    first: usize,
    most: usize,
) -> usize {
    let Some(room) = signal.len().checked_sub(weights.len()) else { return 0 };
    let windows = room.checked_div(stride).map_or(0, |moves| moves + 1);
    let results = target.cells(first);
    let mut count = most.min(windows).min(results.len());
    let same = [AtomicI16::new(target.factor), AtomicI16::new(target.factor)];
    let (mut factors, mut bytes_to_next) = (&same[..], 0);
    if target.factors.len() > 0 {
        (factors, bytes_to_next) = (target.factors.cells(first), size_of_val(&same));
        count = count.min(factors.len());
    }
    let count = count & !1;
    if count == 0 {
        return 0;
    }
    let (first, end) = (results.as_ptr(), results.as_ptr().wrapping_add(count));
    // The loop has no registers left for these.
    let mut places = [first, factors.as_ptr(), end, ptr::without_provenance(bytes_to_next)];
    // SAFETY: for each pair, of which there is at least one, the code reads the weights, two
    // windows and two factors, and writes two results of a `Target`. `count` fits all of these.
    unsafe {
        asm!(
            "8:",
            "movs {low0}, #0",
            "movs {high0}, #0",
            "movs {low1}, #0",
            "movs {high1}, #0",
            over_elements!(two_windows),
            "sub {weights}, {weights}, {len}, lsl #1",
            "sub {signal}, {signal}, {len}, lsl #1",
            "add {signal}, {signal}, {stride}, lsl #2",
            "ldrd {x}, {w}, [{places}]",
            store_scaled!(0, "{low0}", "{high0}"),
            store_scaled!(1, "{low1}", "{high1}"),
            "ldrd {low0}, {low1}, [{places}, #8]",
            "add {w}, {low1}",
            "strd {x}, {w}, [{places}]",
            "cmp {x}, {low0}",
            "bne 8b",
            places = in(reg) &raw mut places,
            len = in(reg) weights.len(),
            stride = in(reg) stride,
            weights = inout(reg) weights.as_ptr() => _,
            signal = inout(reg) signal.as_ptr() => _,
            count = out(reg) _,
            low0 = out(reg) _,
            high0 = out(reg) _,
            low1 = out(reg) _,
            high1 = out(reg) _,
            x = out(reg) _,
            w = out(reg) _,
            options(nostack),
        );
    }
    count
}
