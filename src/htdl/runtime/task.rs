//! The memory of one task.

use crate::htdl::format::decode::Cursor;
use crate::htdl::{DATA, HISTORY_WORDS, REGISTERS, TASK_SIZE};
use bytemuck::{Pod, Zeroable};

/// Values of [`Run::phase`].
pub mod phase {
    pub const IDLE: u8 = 0;
    pub const READY: u8 = 1;
    /// Past a `delay`, until the deadline.
    pub const ASLEEP: u8 = READY | 2;
    /// In a `wait`, until the deadline.
    pub const WATCHING: u8 = READY | 4;
    /// A driver has yet to answer, and has until the deadline.
    pub const PENDING: u8 = READY | 8;
}

/// What starts afresh with each run. Bytes come first, where Thumb code reaches them cheaply.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Run {
    pub registers: [u8; REGISTERS],
    pub phase: u8,
    pub bus: u8,
    pub bus_type: u8,
    pub filled: u8,
    /// The buses and sensors that this task keeps others out of.
    pub held: u32,
    pub cursor: Cursor,
    /// Where the task goes on after the sensor that it called.
    pub caller: Cursor,
    pub deadline_us: u64,
}

/// Every run sets again all but `uploaded`, because a task has no branches.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Datum {
    pub value: i32,
    /// The value before `sub`.
    pub sample: i32,
    /// The sample of the last run that uploaded this datum.
    pub uploaded: i32,
    /// Bits to upload.
    pub width: u16,
    pub is_valid: u8,
    /// 0, 1 or [`Datum::DIFFERENCE`].
    pub is_signed: u8,
}

impl Datum {
    /// Signed, because it has been through `sub`.
    pub const DIFFERENCE: u8 = 2;
}

/// Dealt out to `avg` and `sub-*` in the order that they run, which never varies.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct History {
    pub used: u32,
    pub words: [i32; HISTORY_WORDS],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Task {
    pub run: Run,
    /// The last `wait` of this run that timed out, or 0.
    pub stuck_position: u32,
    pub data: [Datum; DATA],
    pub history: History,
}

static_assertions::const_assert_eq!(size_of::<Task>(), TASK_SIZE);
