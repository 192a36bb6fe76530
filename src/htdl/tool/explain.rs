//! Says in the author's terms which rule a statement breaks.

use super::Line;
use crate::{Error, htdl::error, text::Diagnostic};
use alloc::format;

/// `filled` counts the raw registers up to and with `line`.
pub fn explain(error: Error, line: &Line, filled: u32) -> Diagnostic {
    let instruction = &line.instruction;
    let (keyword, datum) = (instruction.keyword.name(), instruction.operands[0]);
    let (message, help) = match error {
        error::LAYER if instruction.keyword.is_chipset() => (
            format!("`{keyword}` belongs in a sensor, not in a task"),
            "move it to a sensor, and `call` that",
        ),
        error::LAYER => {
            (format!("`{keyword}` belongs in a task, not in a sensor"), "put `task NAME` before it")
        }
        error::NO_BUS => (
            format!("this sensor has no bus to {keyword} on"),
            "put `busconfig(0, I2C)` or `busconfig(0, SPI)` before it",
        ),
        error::NO_ADDRESS => (
            "this `read` starts an I2C transaction, which needs an address".into(),
            "put the chip's 8-bit write address right before it, as in `write(0x90) read(2)`",
        ),
        error::REGISTERS_FULL => (
            format!("this fills {filled} raw registers, and there are only 8"),
            "read fewer bytes, or share the work between two tasks",
        ),
        error::REGISTER_EMPTY => return empty_register(line, filled),
        error::DATUM_WIDE => {
            let bits: u32 = instruction.masks.iter().map(|mask| mask.count_ones()).sum();
            (format!("this datum has {bits} bits; the range is 1 to 24"), "leave out the low bits")
        }
        error::DATUM_EMPTY => {
            (format!("datum {datum} has no value yet"), "make it with `comb` before this")
        }
        error::HISTORY_FULL => (
            error.message().into(),
            "an average keeps as many words as its queue is long, and a `sub-` test keeps one",
        ),
        error::WRITES_LONG => (error.message().into(), "end the transaction with `delay(0, us)`"),
        _ => return Diagnostic::error(line.span, error.message()),
    };
    Diagnostic::error(line.span, message).with_help(help)
}

fn empty_register(comb: &Line, filled: u32) -> Diagnostic {
    let highest = comb.instruction.operands[2].ilog2();
    // The registers follow the tokens of the three operands.
    let place = if comb.instruction.is_descending() { 3 } else { comb.operands.len() - 1 };
    let help = match filled {
        0 => "`call` a sensor that reads something before this".into(),
        1 => "the calls before this fill only r[0]".into(),
        _ => format!("the calls before this fill r[0] to r[{}]", filled - 1),
    };
    let message = format!("nothing has filled r[{highest}]");
    Diagnostic::error(comb.operands[place].span, message).with_help(help)
}
