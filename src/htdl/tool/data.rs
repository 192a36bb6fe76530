//! Follows each datum through its task: its type, its range, and whether its upload has room.

use super::{Block, DatumInfo, Line};
use crate::htdl::format::decode::combine;
use crate::htdl::{DATA, DATUM_BITS, Instruction, Keyword};
use crate::text::{Diagnostic, Span};
use alloc::{format, vec::Vec};
use core::{array, iter::repeat_n};

/// Also warns of statements that have no effect on a datum.
pub fn follow(
    task: &Block,
    sensors: &[Block],
    diagnostics: &mut Vec<Diagnostic>,
) -> [Option<DatumInfo>; DATA] {
    let mut data: [Option<DatumInfo>; DATA] = [None; DATA];
    let mut verdicts: [Option<Span>; DATA] = [None; DATA];
    let mut highest = Vec::new();
    for Line { instruction, span, .. } in &task.lines {
        if instruction.keyword == Keyword::CALL {
            highest.extend(highest_bytes(&sensors[instruction.operands[0] as usize]));
        }
        if !instruction.keyword.has_datum() {
            continue;
        }
        let [number, _, third, ..] = instruction.operands;
        let index = number as usize - 1;
        match (instruction.keyword, &mut data[index]) {
            (Keyword::COMB, datum) => {
                (*datum, verdicts[index]) = (Some(combined(instruction, &highest)), None)
            }
            (Keyword::SUB, Some(datum)) => subtract(datum),
            (keyword, datum) => {
                if let Some(earlier) = verdicts[index].take() {
                    let message = format!("this alone decides whether datum {number} is valid");
                    let warning = Diagnostic::warning(*span, message);
                    diagnostics.push(warning.with_label(earlier, "it overrides this"));
                }
                let always_passes = keyword == Keyword::AVG && third == 1;
                verdicts[index] = (!always_passes).then_some(*span);
                datum.iter_mut().for_each(|datum| filter(datum, instruction));
            }
        }
    }
    let upload = task.lines.iter().find(|line| line.instruction.keyword == Keyword::UPLOAD);
    let widths = upload.iter().flat_map(|line| line.operands.iter().zip(line.instruction.operands));
    for (index, (token, width)) in widths.enumerate().filter(|(_, (_, width))| *width != 0) {
        let Some(datum) = &mut data[index] else {
            let message = format!("datum {} is never made, so it is never sent", index + 1);
            let help = "make it with `comb`, or give it a width of 0";
            diagnostics.push(Diagnostic::warning(token.span, message).with_help(help));
            continue;
        };
        datum.uploaded_bits = width as u32;
        diagnostics.extend(check_width(datum, index + 1, token.span));
    }
    data
}

/// The most that each register which `sensor` fills can hold.
fn highest_bytes(sensor: &Block) -> impl Iterator<Item = u8> {
    sensor.lines.iter().flat_map(|Line { instruction, .. }| match instruction.keyword {
        Keyword::READ => repeat_n(u8::MAX, instruction.operands[0] as usize),
        keyword => repeat_n(1, (keyword == Keyword::PIN_READ).into()),
    })
}

fn combined(comb: &Instruction, highest: &[u8]) -> DatumInfo {
    let (most, bits) = combine(comb, &array::from_fn(|at| highest.get(at).copied().unwrap_or(0)));
    let is_signed = comb.operands[1] & 1 != 0;
    let (most, half) = (i64::from(most), 1 << (bits - 1));
    let range = if is_signed && most >= half { (-half, half - 1) } else { (0, most) };
    DatumInfo { is_signed, bits, range, valid_range: range, is_difference: false, uploaded_bits: 0 }
}

/// What is subtracted is 0, or a sample that was valid.
fn subtract(datum: &mut DatumInfo) {
    let less_any = |(least, most): (i64, i64)| (least - datum.range.1, most - datum.range.0);
    (datum.range, datum.valid_range) = (less_any(datum.range), less_any(datum.valid_range));
    (datum.is_signed, datum.is_difference, datum.bits) = (true, true, datum.bits + 1);
}

fn filter(datum: &mut DatumInfo, test: &Instruction) {
    let bound = |place: usize| i64::from(test.operands[place]);
    let (low, high) = match test.keyword {
        Keyword::BETWEEN => (bound(1), bound(2)),
        Keyword::AVG_BETWEEN => (bound(3), bound(4) - 1),
        _ => datum.range,
    };
    datum.valid_range = (low.max(datum.range.0), high.min(datum.range.1));
}

fn check_width(datum: &DatumInfo, number: usize, span: Span) -> Option<Diagnostic> {
    let (least, most) = datum.valid_range;
    let fits = |width: &u32| match datum.is_signed {
        true => least >= -(1 << (width - 1)) && most < 1 << (width - 1),
        false => most < 1 << width,
    };
    let needed = (1..=DATUM_BITS + 1).find(fits).filter(|&needed| needed > datum.uploaded_bits)?;
    let message = format!(
        "datum {number} can be {least} to {most}, which does not fit {} bits",
        datum.uploaded_bits
    );
    let narrow = "take fewer bits in `comb`, or bound the datum with `between`";
    let help =
        if needed > DATUM_BITS { narrow.into() } else { format!("upload {needed} bits, {narrow}") };
    Some(Diagnostic::error(span, message).with_help(help))
}
