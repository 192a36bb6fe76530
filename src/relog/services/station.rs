//! What the three services share: the time, chance, the counters and the way to the radio.

use super::frame::{Buffer, FORMAT, Fields, Frame, SEALED};
use super::guard::Guard;
use super::{Radio, Stats};
use crate::relog::{PortError, PortResult, ROOT};
use bytemuck::Zeroable;

/// About 35 minutes. No timer is longer.
pub const LONGEST_WAIT_MS: u32 = 1 << 21;

/// It counts from its start, so it stays expired however long nobody looks.
#[derive(Clone, Copy, Zeroable)]
pub struct Timer {
    pub since_ms: u32,
    pub wait_ms: u32,
}

#[derive(Zeroable)]
#[repr(C)]
pub struct Station {
    pub id: u32,
    pub now_ms: u32,
    /// For a frame and its acknowledgement. Every other time is a multiple of it.
    pub round_trip_ms: u32,
    /// Until the soonest timer that was looked at in this poll.
    pub sleep_ms: u32,
    pub is_radio_busy: bool,
    pub is_configured: bool,
    /// The kind of the one answer that waits for the radio, or 0.
    pub reply_kind: u8,
    pub reply: Fields,
    pub chance: u32,
    pub stats: Stats,
    pub guard: Guard,
}

pub fn count(counter: &mut u32) {
    *counter = counter.wrapping_add(1);
}

impl Station {
    pub fn is_root(&self) -> bool {
        self.id == ROOT as u32
    }

    /// Trickle's shortest interval: long enough for a neighbourhood to speak in turn.
    pub fn beat_ms(&self) -> u32 {
        16 * self.round_trip_ms
    }

    /// Xorshift.
    #[inline(never)]
    pub fn random(&mut self) -> u32 {
        self.chance ^= self.chance << 13;
        self.chance ^= self.chance >> 17;
        self.chance ^= self.chance << 5;
        self.chance
    }

    /// Less than `span`. Above 2^22, which is over an hour, it is no longer even.
    #[inline(never)]
    pub fn random_below(&mut self, span: u32) -> u32 {
        (self.random() >> 22).wrapping_mul(span) >> 10
    }

    pub fn timer(&self, wait_ms: u32) -> Timer {
        Timer { since_ms: self.now_ms, wait_ms }
    }

    /// If it has not, the poll's deadline is no later than its end.
    #[inline(never)]
    pub fn has_expired(&mut self, timer: Timer) -> bool {
        let left_ms = timer.wait_ms.saturating_sub(self.now_ms.wrapping_sub(timer.since_ms));
        if left_ms != 0 && left_ms < self.sleep_ms {
            self.sleep_ms = left_ms;
        }
        left_ms == 0
    }

    #[inline(never)]
    pub fn offer(
        &mut self,
        radio: &mut dyn Radio,
        kind: u8,
        fields: &Fields,
        payload: &[u8],
    ) -> PortResult<()> {
        let (frame, mut buffer) =
            (Frame { kind, from: self.id, fields: *fields, payload }, Buffer::new());
        frame.emit(if self.guard.has_key() { FORMAT | SEALED } else { FORMAT }, &mut buffer);
        if let Some(methods) = self.guard.methods {
            (methods.seal)(&mut self.guard, &mut buffer);
        }
        let outcome = radio.transmit(frame.to(), &buffer);
        match outcome {
            Ok(()) => count(&mut self.stats.frames),
            Err(PortError::Failed(_)) => count(&mut self.stats.radio_failures),
            Err(PortError::Pending) => self.is_radio_busy = true,
        }
        outcome
    }

    /// False while the radio is busy. A frame that the radio fails to send is as good as lost.
    #[inline(never)]
    pub fn transmit(
        &mut self,
        radio: &mut dyn Radio,
        kind: u8,
        fields: &Fields,
        payload: &[u8],
    ) -> bool {
        !self.is_radio_busy && self.offer(radio, kind, fields, payload) != Err(PortError::Pending)
    }
}
