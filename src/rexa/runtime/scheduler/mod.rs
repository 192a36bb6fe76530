//! Decides which task runs. Without the `rexa-tasks` feature there is only the main one.

#[cfg_attr(feature = "rexa-tasks", path = "many/mod.rs")]
#[cfg_attr(not(feature = "rexa-tasks"), path = "one.rs")]
mod tasks;

pub use tasks::{RECORD_BYTES, Scheduler};

/// Steps after which a task makes way for others of its priority.
pub const TIME_SLICE_STEPS: u32 = 256;

/// When a task runs, as checkpoints and the energy policy see it. The default is a free task.
#[derive(Clone, Copy, Default)]
pub struct Schedule {
    pub is_ready: bool,
    pub is_blocked: bool,
    pub wake_ms: Option<u32>,
    /// The variable that it awaits, and the value.
    pub watch: Option<(u16, i16)>,
    pub priority: i16,
    pub deadline_ms: Option<u32>,
    /// Why it joined the queue, as checkpoints store it: 0 for no reason, 1 for its time and 2 for an event.
    pub reason: u8,
    /// Its deadline decided its place in the queue.
    pub by_deadline: bool,
    /// Steps taken in its time slice.
    pub spent: u16,
}

impl Schedule {
    pub fn is_waiting(&self) -> bool {
        self.is_blocked || self.wake_ms.is_some() || self.watch.is_some()
    }
}
