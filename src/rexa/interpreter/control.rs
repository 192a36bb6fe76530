//! Literals, jumps, calls and the loop stack.

use super::Step;
use crate::Result;
use crate::rexa::addresses::{FIRST_HOST_FUNCTION, REFERENCE_BIT};
use crate::rexa::shape::{Shape, is_pure};
use crate::rexa::stacks::{Which, tag};
use crate::rexa::symbols::{LINK_CELLS, kind};
use crate::rexa::{Vm, error, vm::part, vm::whole, words::op};

impl Vm<'_> {
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub(super) fn control(&mut self, step: &mut Step) -> Result<()> {
        let (code, operand, top) = (step.code, step.operand, step.arguments[0]);
        let slot = operand & 0xFF;
        let result = match code {
            op::LIT => operand,
            op::ADDRESS => operand + self.frame.first_address,
            op::I => self.pick(1, Which::Loop)?,
            op::J => self.pick(3, Which::Loop)?,
            op::FROM_LOOP => self.pop_from(Which::Loop)?,
            op::LOOP_PICK => self.pick(top, Which::Loop)?,
            op::PICK => self.pick(top, Which::Data)?,
            op::DEPTH => self.stack(Which::Data).depth,
            op::QUESTION_DUP if top != 0 => return self.give_two(top, top),
            op::QUESTION_DUP => top,
            op::LINK | op::LINK_REF => return self.follow_link(slot, code == op::LINK),
            op::HOST => return self.call_host(slot),
            op::EXECUTE => return self.call_reference(top),
            op::TO_LOOP => return self.push_on(top, Which::Loop),
            op::LOOP_DROP => return self.drop_from(top, Which::Loop),
            op::UNLOOP => return self.drop_from(2, Which::Loop),
            op::DO => {
                self.push_on(top, Which::Loop)?;
                return self.push_on(step.arguments[1], Which::Loop);
            }
            op::PRINT_TEXT => {
                step.port.print(part(self.code(), self.pc, operand));
                return self.jump(operand);
            }
            op::JUMP_ZERO | op::UNTIL if top != 0 => return Ok(()),
            op::JUMP | op::JUMP_ZERO => return self.jump(operand),
            op::AGAIN | op::UNTIL => return self.jump(operand.wrapping_neg()),
            op::CALL => {
                self.push_on(self.pc, Which::Return)?;
                return self.jump(operand.wrapping_neg());
            }
            op::LOOP => return self.end_round(1, operand),
            op::PLUS_LOOP => return self.end_round(top as i16, operand),
            op::RETURN => return self.return_from_word(),
            _ => return Err(error::FINISHED),
        };
        self.give(result)
    }

    #[inline(always)]
    pub(super) fn jump(&mut self, distance: usize) -> Result<()> {
        self.pc = self.pc.wrapping_add(distance);
        Ok(())
    }

    fn end_round(&mut self, step: i16, distance: usize) -> Result<()> {
        let limit = self.pick(2, Which::Loop)? as i16;
        let Some(index) = next_index(self.pop_from(Which::Loop)? as i16, limit, step) else {
            return self.drop_from(1, Which::Loop);
        };
        self.push_on(index as usize, Which::Loop)?;
        self.jump(distance.wrapping_neg())
    }

    fn return_from_word(&mut self) -> Result<()> {
        let top = self.pop_from(Which::Return).map_err(|_| error::FINISHED)?;
        if top as i16 >= 0 {
            self.pc = top;
            return Ok(());
        }
        let (slot, pc) = (self.pop_from(Which::Return)?, self.pop_from(Which::Return)?);
        #[cfg(feature = "rexa-tasks")]
        if top as i16 != tag::FAR_CALL {
            return self.return_over_record(top as i16, slot, pc);
        }
        self.enter(slot, pc);
        Ok(())
    }

    pub(in crate::rexa) fn call_word(&mut self, slot: usize, entry: usize) -> Result<()> {
        self.push_record(tag::FAR_CALL, [0; 2])?;
        self.enter(slot, entry);
        self.spend(1);
        Ok(())
    }

    fn call_host(&mut self, slot: usize) -> Result<()> {
        let host = *self.hosts().get(slot).ok_or(error::REFERENCE)?;
        let host = whole(&host);
        if !host.is_function() {
            return Err(error::REFERENCE);
        }
        let at = self.take_arguments(host.effect().0, host.effect().1)?;
        self.stack(Which::Data).depth += host.effect().1;
        let status = host.call(self.memory.split_at_mut(at.min(self.memory.len())).1);
        #[cfg(feature = "rexa-image")]
        self.profiler.called.replace(slot as u16);
        self.answered(status)
    }

    /// Runs a built-in word or host function at once, or enters a script's word, which will
    /// return to `pc`.
    #[inline(never)]
    pub(in crate::rexa) fn call_reference(&mut self, reference: usize) -> Result<()> {
        if let Some(slot) = reference.checked_sub(FIRST_HOST_FUNCTION) {
            return self.call_host(slot);
        }
        if let Ok(code) = u8::try_from(reference ^ REFERENCE_BIT) {
            let shape = Shape::of(code).filter(|_| is_pure(code)).ok_or(error::REFERENCE)?;
            return self.apply_pure(code, shape);
        }
        let (slot, entry) = self.locate_word(reference)?;
        self.call_word(slot, entry)
    }

    /// Uses what a link names or, unless `calls`, pushes a reference to it.
    #[inline(never)]
    fn follow_link(&mut self, index: usize, calls: bool) -> Result<()> {
        let at = self.frame.links + LINK_CELLS * index;
        if at >= self.frame.code {
            return Err(error::OPCODE);
        }
        let (value, extra) = (self.cell(at + 1), self.cell(at + 2));
        let address = usize::from(self.frame_in(extra).first_address) + value;
        let result = match self.cell(at) {
            kind::WORD if calls => return self.call_word(extra, value),
            kind::HOST_FUNCTION if calls => return self.call_host(value),
            kind::WORD => REFERENCE_BIT + address,
            kind::HOST_FUNCTION => FIRST_HOST_FUNCTION + value,
            kind::DATA => address,
            kind::CONSTANT => value,
            #[cfg(feature = "rexa-image")]
            kind::DOUBLE => return self.give_two(value, extra),
            _ => return Err(error::OPCODE),
        };
        self.give(result)
    }
}

/// The index of a loop's next round. The sum is wide, so one that would overflow ends the loop.
#[inline(always)]
pub(super) fn next_index(index: i16, limit: i16, step: i16) -> Option<i16> {
    let next = i32::from(index) + i32::from(step);
    // Below the limit for a step of 0 or more, and not below it for a negative one.
    let goes_on = (next - i32::from(limit)) ^ i32::from(step) < 0;
    goes_on.then_some(next as i16)
}
