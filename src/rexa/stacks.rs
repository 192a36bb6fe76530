//! The running task's three stacks, and the records on its return stack.

use super::{Vm, error};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub(super) enum Which {
    Data,
    Loop,
    Return,
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Stack {
    /// Where its first cell lies in memory.
    pub floor: usize,
    pub depth: usize,
    pub size: usize,
}

impl Stack {
    pub const NONE: Self = Self { floor: 0, depth: 0, size: 0 };
}

/// A call within a frame leaves one cell on the return stack: the offset to go back to, which is
/// never negative. Anything else leaves a record: an offset, a frame slot and, on top, a tag.
/// Tags other than `FAR_CALL` have two more cells underneath.
pub(super) mod tag {
    pub const FAR_CALL: i16 = -1;
    /// Underneath: the depths of the data and loop stacks.
    #[cfg(feature = "rexa-tasks")]
    pub const CATCH: i16 = -2;
    /// Underneath: the status and its detail.
    #[cfg(feature = "rexa-tasks")]
    pub const HANDLER: i16 = -3;
    /// Underneath: the depth of the data stack, and the cells of progress that wait on top of that.
    #[cfg(feature = "rexa-energy")]
    pub const WARNING: i16 = -4;

    /// The cells of the entry whose top cell is `top`.
    pub const fn entry_cells(top: i16) -> usize {
        match top {
            0.. => 1,
            _ if top != FAR_CALL && cfg!(feature = "rexa-tasks") => 5,
            _ => 3,
        }
    }
}

impl Which {
    /// The stacks' errors are numbered in pairs, and `first` is the data stack's.
    #[inline(always)]
    fn error(self, first: Error) -> Error {
        Error::numbered(first.code().unsigned_abs() + 2 * self as u32)
    }
}

impl Vm<'_> {
    #[inline(always)]
    pub(super) fn stack(&mut self, which: Which) -> &mut Stack {
        &mut self.stacks[which as usize]
    }

    pub(super) fn push_on(&mut self, value: usize, which: Which) -> Result<()> {
        let stack = self.stack(which);
        if stack.depth >= stack.size {
            return Err(which.error(error::STACK_OVERFLOW));
        }
        let at = stack.floor + stack.depth;
        stack.depth += 1;
        self.set(at, value);
        Ok(())
    }

    /// The n-th cell from the top, where 1 is the top.
    pub(super) fn pick(&self, n: usize, which: Which) -> Result<usize> {
        let stack = &self.stacks[which as usize];
        if n.wrapping_sub(1) >= stack.depth {
            return Err(which.error(error::STACK_UNDERFLOW));
        }
        Ok(self.cell(stack.floor + stack.depth - n))
    }

    pub(super) fn drop_from(&mut self, count: usize, which: Which) -> Result<()> {
        let stack = self.stack(which);
        stack.depth = stack.depth.checked_sub(count).ok_or(which.error(error::STACK_UNDERFLOW))?;
        Ok(())
    }

    pub(super) fn pop_from(&mut self, which: Which) -> Result<usize> {
        let value = self.pick(1, which)?;
        self.stack(which).depth -= 1;
        Ok(value)
    }

    /// Pushes the low 16 bits of `value` on the data stack.
    pub(super) fn give(&mut self, value: usize) -> Result<()> {
        self.push_on(value, Which::Data)
    }

    /// If the first does not fit, neither does the second.
    pub(super) fn give_two(&mut self, first: usize, second: usize) -> Result<()> {
        let _ = self.give(first);
        self.give(second)
    }

    pub(super) fn give_double(&mut self, value: i32) -> Result<()> {
        self.give_two(value as usize, (value >> 16) as usize)
    }

    pub(super) fn take(&mut self) -> Result<usize> {
        self.pop_from(Which::Data)
    }

    pub(super) fn clear_control_stacks(&mut self) {
        self.stack(Which::Loop).depth = 0;
        self.stack(Which::Return).depth = 0;
        #[cfg(feature = "rexa-image")]
        self.profiler.end_job(self.current_task());
        #[cfg(feature = "rexa-dsp")]
        {
            self.progress = Default::default();
        }
    }

    /// Leaves a record that leads back to the next instruction. It is whole or not there at all.
    pub(super) fn push_record(&mut self, tag: i16, under: [usize; 2]) -> Result<()> {
        let stack = self.stack(Which::Return);
        if stack.depth + tag::entry_cells(tag) > stack.size {
            return Err(error::RETURN_OVERFLOW);
        }
        if tag != tag::FAR_CALL {
            let _ = self.push_on(under[0], Which::Return);
            let _ = self.push_on(under[1], Which::Return);
        }
        let _ = self.push_on(self.pc, Which::Return);
        let _ = self.push_on(self.frame.slot, Which::Return);
        self.push_on(tag as usize, Which::Return)
    }

    /// Whether the running task is in the frame, came from it, or will go back to it.
    pub(super) fn task_uses(&self, slot: usize) -> bool {
        let mut n = 1;
        while let Ok(top) = self.pick(n, Which::Return) {
            if (top as i16) < 0 && self.pick(n + 1, Which::Return) == Ok(slot) {
                return true;
            }
            n += tag::entry_cells(top as i16);
        }
        self.frame.slot == slot || self.home == slot
    }
}
