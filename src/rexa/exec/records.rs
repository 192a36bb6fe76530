//! The entries of the return stack. Scripts cannot reach them.
//!
//! A call within a frame leaves one cell: the offset to go back to, which is never negative.
//! Anything else leaves an offset, a frame slot and, on top, a negative tag. All but a far call
//! have two more cells underneath.

use super::task::{Task, Which};
use crate::Result;
use crate::rexa::error;

/// The top cell of an entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Tag(pub i32);

impl Tag {
    pub const FAR_CALL: Self = Self(-1);
    /// Underneath: the depths of the data and loop stacks.
    const CATCH: Self = Self(-2);
    /// Underneath: the status and its detail.
    pub const HANDLER: Self = Self(-3);
    /// Underneath: the depth of the data stack, and the cells of progress that wait on top of that.
    pub const WARNING: Self = Self(-4);

    /// The tags below those of the others are catch points with locals, and count their cells.
    pub fn catch(local_cells: usize) -> Self {
        if local_cells == 0 { Self::CATCH } else { Self(Self::WARNING.0 - local_cells as i32) }
    }

    /// The cells of locals, if it is a catch point.
    pub fn of_catch(self) -> Option<usize> {
        if self == Self::CATCH {
            Some(0)
        } else {
            usize::try_from(Self::WARNING.0 - self.0).ok().filter(|&cells| cells > 0)
        }
    }

    pub fn is_call(self) -> bool {
        self.0 >= Self::FAR_CALL.0
    }

    pub fn cells(self) -> usize {
        match self {
            Self(0..) => 1,
            _ if self != Self::FAR_CALL && cfg!(feature = "rexa-tasks") => 5,
            _ => 3,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Record {
    pub tag: Tag,
    /// Where it leads. A call within a frame has the slot that it was asked about.
    pub slot: usize,
    pub pc: usize,
    pub under: [usize; 2],
    /// The depth of the return stack without it.
    pub start: usize,
}

impl Task<'_> {
    /// The entry that ends at `depth`, which is not 0, while the frame in `slot` runs.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn record(&self, depth: usize, slot: usize) -> Record {
        let end = self.registers.stacks[Which::Return as usize].floor + depth;
        let cell = |n: usize| self.memory.get(end.wrapping_sub(n));
        let tag = Tag((cell(1) as i16).into());
        let (slot, pc) = if tag.0 < 0 { (cell(2), cell(3)) } else { (slot, tag.0 as usize) };
        let under = if cfg!(feature = "rexa-tasks") { [cell(5), cell(4)] } else { [0; 2] };
        Record { tag, slot, pc, under, start: depth.saturating_sub(tag.cells()) }
    }

    /// From the top down.
    #[inline(always)]
    pub fn records(&self) -> impl Iterator<Item = Record> {
        let (mut depth, mut slot) = (self.depth(Which::Return), self.frame());
        core::iter::from_fn(move || {
            let record = (depth > 0).then(|| self.record(depth, slot))?;
            (depth, slot) = (record.start, record.slot);
            Some(record)
        })
    }

    /// Leaves a record that leads back to the next instruction. It is whole or not there at all.
    #[inline(never)]
    pub fn push_record(&mut self, tag: Tag, under: [usize; 2]) -> Result<()> {
        let stack = self.stack(Which::Return);
        if stack.depth + tag.cells() > stack.size || tag.0 < i16::MIN.into() {
            return Err(error::RETURN_OVERFLOW);
        }
        if tag.cells() > 3 {
            self.push(Which::Return, under[0])?;
            self.push(Which::Return, under[1])?;
        }
        self.push(Which::Return, self.pc())?;
        self.push(Which::Return, self.frame())?;
        self.push(Which::Return, tag.0 as usize)
    }

    /// Whether the task is in the frame, belongs to it, or will go back to it.
    pub fn uses(&self, slot: usize) -> bool {
        self.rights().include(slot) || self.records().any(|record| record.slot == slot)
    }
}
