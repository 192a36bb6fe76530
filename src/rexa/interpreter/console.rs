//! Printing.

use super::{Step, pure::divide_unsigned};
use crate::Result;
use crate::rexa::{Port, Vm, vm::part, words::op};

impl Vm<'_> {
    #[inline(never)]
    pub(super) fn console(&mut self, step: &mut Step) -> Result<()> {
        let (code, a) = (step.code, step.arguments[0]);
        match code {
            op::PRINT => self.print_cell(a as i16, step.port),
            op::CR | op::EMIT => step.port.print(&[if code == op::CR { b'\n' } else { a as u8 }]),
            #[cfg(feature = "rexa-image")]
            op::PRINT2 => self.print_number((a | step.arguments[1] << 16) as i32, step.port),
            #[cfg(feature = "rexa-image")]
            op::STRING => return self.give_text(step.operand),
            #[cfg(feature = "rexa-image")]
            op::STRING_STORE => return self.store_string(a, step.arguments[1]),
            #[cfg(feature = "rexa-image")]
            op::STRING_FETCH => return self.fetch_string(a),
            #[cfg(feature = "rexa-image")]
            op::STRING_PRINT => {
                let at = self.take_arguments(a.div_ceil(2), 0)?;
                step.port.print(self.bytes_at(2 * at, a));
            }
            _ => self.prints_hex = a != 0 && a != 10,
        }
        Ok(())
    }

    /// Prints a cell and a space.
    pub(in crate::rexa) fn print_cell(&self, cell: i16, port: &mut dyn Port) {
        self.print_number(if self.prints_hex { (cell as u16).into() } else { cell.into() }, port);
    }

    #[inline(never)]
    pub(in crate::rexa) fn print_number(&self, number: i32, port: &mut dyn Port) {
        let mut negative = number < 0 && !self.prints_hex;
        let radix = if self.prints_hex { 16 } else { 10 };
        let mut rest = if negative { number.unsigned_abs() } else { number as u32 };
        let mut text = [b' '; 12];
        let mut start = text.len() - 1;
        while let Some(place) = text.get_mut(start.wrapping_sub(1)) {
            if rest != 0 || start == 11 {
                let quotient = divide_unsigned(rest, radix);
                let digit = (rest - quotient * radix) as u8;
                *place = digit + if digit < 10 { b'0' } else { b'a' - 10 };
                rest = quotient;
            } else if negative {
                (*place, negative) = (b'-', false);
            } else {
                break;
            }
            start -= 1;
        }
        port.print(part(&text, start, text.len()));
    }
}
