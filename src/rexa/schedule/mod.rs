//! The scheduler as checkpoints, parallel instances and the energy policy see it. They reach its
//! records only through here.

#[cfg_attr(not(feature = "rexa-tasks"), path = "one.rs")]
mod many;

/// Why a task joined the queue. The numbers are stored in checkpoints.
#[cfg(all(feature = "rexa-tasks", any(feature = "rexa-image", feature = "rexa-energy")))]
pub(super) mod reason {
    pub const PLAIN: u8 = 0;
    pub const TIME: u8 = 1;
    pub const EVENT: u8 = 2;
}

/// When a task runs. The default is a free task.
#[cfg(any(feature = "rexa-image", feature = "rexa-energy"))]
#[cfg_attr(not(feature = "rexa-image"), expect(dead_code))]
#[derive(Clone, Copy, Default)]
pub(super) struct Schedule {
    pub is_ready: bool,
    pub is_blocked: bool,
    pub wake_ms: Option<u32>,
    /// The variable that it awaits, and the value.
    pub watch: Option<(u16, i16)>,
    pub priority: i16,
    pub deadline_ms: Option<u32>,
    pub reason: u8,
    /// Its deadline decided its place in the queue.
    pub by_deadline: bool,
    /// Steps taken in its time slice.
    pub spent: u16,
}
