//! The sizes of an instance, and the options of a frame.

use super::{frame::Frame, host::Host};
use crate::{Result, status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(C)]
pub struct Config {
    /// Bytes in the code segment, which holds every frame's code, data and names.
    pub code_bytes: u16,
    /// Cells in each task's data stack.
    pub data_cells: u16,
    /// Cells in each task's loop stack; a `do` loop takes two.
    pub loop_cells: u16,
    /// Cells in each task's return stack; a call takes one, or three into another frame.
    pub return_cells: u16,
    /// Frames that can be alive at once.
    pub frames: u16,
    /// Host functions and data, at most 256.
    pub hosts: u16,
    /// Tasks, the main one included, at most 255. Without `rexa-tasks` it must be 1.
    pub tasks: u16,
}

/// How a frame is loaded. Combine with `|`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options(pub(crate) u32);

impl Options {
    pub const NONE: Self = Self(0);
    /// Export every name that the frame defines, as a prompt wants.
    pub const PERSISTENT: Self = Self(1);
    /// End all running tasks, once the new frame is known to be good.
    pub const REPLACE: Self = Self(2);
    /// Keep private names too, for profiles and debuggers.
    pub const KEEP_NAMES: Self = Self(4);
    /// Leave what comes from outside to be bound by name, as an image needs.
    #[cfg(feature = "tool")]
    pub(super) const UNLINKED: Self = Self(1 << 7);

    pub(super) const fn has(self, option: Self) -> bool {
        self.0 & option.0 != 0
    }
}

impl core::ops::BitOr for Options {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Config {
    pub const DEFAULT: Self = Self {
        code_bytes: 1024,
        data_cells: 64,
        loop_cells: 16,
        return_cells: 32,
        frames: 6,
        hosts: 8,
        tasks: 1,
    };

    /// The bytes that [`Vm::new`](super::Vm::new) needs, aligned for a pointer.
    pub const fn memory_size(&self) -> usize {
        #[cfg(feature = "rexa-tasks")]
        let tasks = self.tasks as usize * size_of::<super::tasks::Task>();
        #[cfg(not(feature = "rexa-tasks"))]
        let tasks = 0;
        self.hosts as usize * size_of::<Host>()
            + self.frames as usize * size_of::<Frame>()
            + tasks
            + 2 * self.cells()
    }

    pub(super) const fn segment_cells(&self) -> usize {
        self.code_bytes as usize / 2
    }

    /// One task's stacks. The fast interpreter needs a spare cell under the data stack.
    pub(super) const fn stack_cells(&self) -> usize {
        1 + self.data_cells as usize + self.loop_cells as usize + self.return_cells as usize
    }

    pub(super) const fn cells(&self) -> usize {
        self.segment_cells() + self.tasks as usize * self.stack_cells()
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.tasks > 1 && !cfg!(feature = "rexa-tasks") {
            return Err(status::NOT_IN_BUILD);
        }
        // Pure words work in a window of six cells, which may reach past the data stack.
        let window_fits = self.return_cells >= 6;
        let depths_are_cells = (self.data_cells | self.loop_cells | self.return_cells) < 0x8000;
        let valid =
            window_fits && depths_are_cells && self.hosts <= 256 && (1..256).contains(&self.tasks);
        if valid { Ok(()) } else { Err(status::ARGUMENT) }
    }
}
