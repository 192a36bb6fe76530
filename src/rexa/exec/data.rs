//! The words that read and write variables, arrays and host data.

use super::{Machine, Step, Which};
use crate::Result;
use crate::rexa::error;
use crate::rexa::isa::{ARRAY_MARK, Address, op};
use crate::rexa::store::Wanted;

impl Machine<'_> {
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn data_word(&mut self, step: &Step) -> Result<()> {
        let (task, [a, b, c, _]) = (&mut self.task, step.arguments);
        match step.code {
            op::FETCH => task.give(self.store.fetch(Address(a), task.rights())?.unsigned()),
            op::STORE | op::PLUS_STORE => {
                let cell = self.store.elements(Address(b), task.rights(), Wanted::Cell)?;
                let old = if step.code == op::STORE { None } else { cell.read(0) };
                cell.write(0, old.unwrap_or(0) + a.signed()).ok_or(error::READ_ONLY)?;
            }
            op::FETCH2 => {
                task.give_double(self.store.cells(Address(a), task.rights(), 2)?.double(0) as i32)
            }
            op::STORE2 => {
                self.store.cells(Address(c), task.rights(), 2)?.set_double(0, a.with_high(b) as u32)
            }
            op::READ | op::WRITE => return self.transfer(Address(a), step.code == op::READ),
            op::POP => return self.array_stack(op::POP, 1, Address(a)),
            code => return self.array_stack(code, a.unsigned(), Address(b)),
        }
        Ok(())
    }

    #[inline(never)]
    fn transfer(&mut self, address: Address, reads: bool) -> Result<()> {
        let task = &mut self.task;
        let data = self.store.elements(address, task.rights(), Wanted::Either)?;
        let index = if data.array_len() == 0 { 0 } else { task.pop(Which::Data)?.unsigned() };
        let holds_doubles = data.element_size() == 4;
        if reads {
            let mut value = data.read(index).ok_or(error::INDEX)?;
            task.check(0, 1 + usize::from(holds_doubles))?;
            if holds_doubles {
                task.give(value as usize);
                value >>= 16;
            }
            task.give(value as usize);
            return Ok(());
        }
        let mut value = task.pop(Which::Data)?.unsigned();
        if holds_doubles {
            value = value << 16 | task.pop(Which::Data)?.unsigned();
        }
        let fault = if data.has_element(index) { error::READ_ONLY } else { error::INDEX };
        data.write(index, value as i32).ok_or(fault)
    }

    fn array_stack(&mut self, code: u8, argument: usize, address: Address) -> Result<()> {
        let mut array = self.store.array(address, self.task.rights())?;
        let mut filled = array.get(0) ^ ARRAY_MARK;
        if code == op::PUSH {
            filled += 1;
            if filled == array.len() {
                return Err(error::ARRAY_FULL);
            }
            array.set(filled, argument);
        } else {
            if argument.wrapping_sub(1) >= filled {
                return Err(if filled == 0 { error::ARRAY_EMPTY } else { error::INDEX });
            }
            self.task.give(array.get(filled + 1 - argument));
            filled -= usize::from(code == op::POP);
        }
        array.set(0, filled ^ ARRAY_MARK);
        Ok(())
    }
}
