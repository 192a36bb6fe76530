//! The words that read and write variables, arrays and host data.

use super::Step;
use crate::Result;
use crate::rexa::addresses::ARRAY_MARK;
use crate::rexa::{Vm, error, words::op};

impl Vm<'_> {
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub(super) fn data(&mut self, step: &Step) -> Result<()> {
        let (code, [a, b, ..]) = (step.code, step.arguments);
        match code {
            op::FETCH => self.give(self.fetch(a)?),
            op::STORE | op::PLUS_STORE => {
                let old = if code == op::STORE {
                    self.check_is_cell(b).map(|()| 0)
                } else {
                    self.fetch(b)
                };
                self.set_element(b, 0, old?.wrapping_add(a))
            }
            op::READ | op::WRITE => self.transfer(a, code == op::READ),
            op::POP => self.array_stack(code, 1, a),
            #[cfg(feature = "rexa-image")]
            op::FETCH2 => self.give_double(self.double_at(self.locate(a, 2)?) as i32),
            #[cfg(feature = "rexa-image")]
            op::STORE2 => {
                self.set_double(self.locate(step.arguments[2], 2)?, (a | b << 16) as u32);
                Ok(())
            }
            _ => self.array_stack(code, a, b),
        }
    }

    #[inline(never)]
    fn transfer(&mut self, reference: usize, reads: bool) -> Result<()> {
        let (len, index) = match self.array_len(reference) {
            Ok(0) => (1, 0),
            Ok(len) => (len, self.take()?),
            // A script's variable is a scalar too.
            Err(_) => self.locate(reference, 1).map(|_| (1, 0))?,
        };
        let index = Some(index).filter(|&index| index < len).ok_or(error::INDEX);
        if reads {
            self.read_element(reference, index?)
        } else {
            self.write_element(reference, index)
        }
    }

    #[inline(never)]
    fn read_element(&mut self, reference: usize, index: usize) -> Result<()> {
        let value = self.element(reference, index)?;
        if self.holds_doubles(reference) {
            self.give_double(value as i32)
        } else {
            self.give(value)
        }
    }

    #[inline(never)]
    fn write_element(&mut self, reference: usize, index: Result<usize>) -> Result<()> {
        let mut value = self.take()?;
        if self.holds_doubles(reference) {
            value = value << 16 | self.take()?;
        }
        self.set_element(reference, index?, value)
    }

    fn holds_doubles(&self, reference: usize) -> bool {
        self.host_data(reference).is_some_and(|host| host.element_size() == 4)
    }

    fn array_stack(&mut self, code: u8, argument: usize, address: usize) -> Result<()> {
        let at = self.locate_array(address)?;
        let filled = self.cell(at - 1) ^ ARRAY_MARK;
        let new_filled = if code == op::PUSH {
            if filled == self.array_len_at(at) {
                return Err(error::ARRAY_FULL);
            }
            self.set(at + filled, argument);
            filled + 1
        } else {
            if argument.wrapping_sub(1) >= filled {
                return Err(if filled == 0 { error::ARRAY_EMPTY } else { error::INDEX });
            }
            // There is room, since the array's address has been taken off.
            let _ = self.give(self.cell(at + filled - argument));
            filled - usize::from(code == op::POP)
        };
        self.set(at - 1, new_filled ^ ARRAY_MARK);
        Ok(())
    }
}
