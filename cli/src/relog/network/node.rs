//! One simulated node, and the memory of all of them.

use super::Observer;
use super::firmware::{Firmware, Hardware, Outbox};
use motekit::relog::{Config, Program, Progress, Runtime};
use toolkit::failure::{Failure, Outcome};

const ALIGNMENT: usize = 8;
const MAX_MEMORY: usize = 1 << 30;

pub struct Memory {
    bytes: Vec<u8>,
    per_node: usize,
}

impl Memory {
    pub fn new(program: &Program, facts: u16, nodes: usize) -> Outcome<Self> {
        let per_node = program.memory_needed(facts, Config::DEFAULT_QUEUE).map_err(|_| {
            Failure::usage("--facts: with unique facts and the queue, a store has 65535 places")
        })?;
        let total = per_node.next_multiple_of(ALIGNMENT).saturating_mul(nodes);
        if total > MAX_MEMORY {
            return Err(Failure::input(format!(
                "{nodes} nodes of {per_node} bytes are above the limit of 1 GiB; lower --facts"
            )));
        }
        Ok(Self { bytes: vec![0; total + ALIGNMENT], per_node })
    }

    pub fn shares(&mut self) -> impl Iterator<Item = &mut [u8]> {
        let (start, per_node) = (self.bytes.as_ptr().align_offset(ALIGNMENT), self.per_node);
        let shares = self.bytes[start..].chunks_exact_mut(per_node.next_multiple_of(ALIGNMENT));
        shares.map(move |share| &mut share[..per_node])
    }
}

pub struct Node<'a> {
    pub id: i32,
    pub runtime: Runtime<'a>,
    pub hardware: Hardware,
    pub is_alive: bool,
    /// When the agenda wakes it.
    pub(super) wake_ms: Option<u64>,
    /// Since time last passed.
    pub(super) recent_steps: u64,
    polled_ms: u64,
}

impl<'a> Node<'a> {
    pub(super) fn new(id: i32, runtime: Runtime<'a>, hardware: Hardware) -> Self {
        Self {
            id,
            runtime,
            hardware,
            is_alive: true,
            wake_ms: Some(0),
            recent_steps: 0,
            polled_ms: 0,
        }
    }

    pub(super) fn poll(
        &mut self,
        now_ms: u64,
        budget: u32,
        outbox: &mut Outbox,
        observer: &mut impl Observer,
    ) -> Progress {
        if self.polled_ms != now_ms {
            (self.polled_ms, self.recent_steps) = (now_ms, 0);
        }
        let (reading, steps) = (self.hardware.clock.reading_at(now_ms), self.runtime.stats().steps);
        let mut port =
            Firmware { id: self.id, now_ms, hardware: &mut self.hardware, outbox, observer };
        let progress = self.runtime.poll(&mut port, reading as u32, budget);
        self.recent_steps += u64::from(self.runtime.stats().steps.wrapping_sub(steps));
        progress
    }

    /// The true time of a deadline on the node's own clock, unless it is woken sooner anyway.
    pub(super) fn wake_by(&mut self, now_ms: u64, deadline_ms: u32) -> Option<u64> {
        let reading = self.hardware.clock.reading_at(now_ms);
        let wait_ms = deadline_ms.wrapping_sub(reading as u32);
        let due_ms = self.hardware.clock.time_of(reading + u64::from(wait_ms));
        let is_sooner = self.wake_ms.is_none_or(|wake_ms| due_ms < wake_ms);
        is_sooner.then(|| *self.wake_ms.insert(due_ms))
    }
}
