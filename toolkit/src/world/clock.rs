//! A node's own idea of the time.

use super::chance::{Chance, Purpose};

const MILLION: u64 = 1_000_000;
const LARGEST_HEAD_START_MS: u64 = 3_600_000;

/// It counts milliseconds, or microseconds where the radio is timed so finely.
#[derive(Clone, Copy)]
pub struct Clock {
    start: u64,
    /// Its ticks in a million true ones.
    rate: u64,
}

impl Clock {
    pub const TRUE: Self = Self { start: 0, rate: MILLION };

    pub fn seeded(seed: u64, node: i32, drift_ppm: u64, ticks_per_ms: u64) -> Self {
        let mut chance = Chance::new(seed, Purpose::Clock(node));
        let start = chance.within(&(0..=LARGEST_HEAD_START_MS * ticks_per_ms));
        Self { start, rate: chance.within(&(MILLION - drift_ppm..=MILLION + drift_ppm)) }
    }

    pub fn reading_at(self, time: u64) -> u64 {
        // In two parts, so that a run with no end cannot overflow it.
        self.start + time / MILLION * self.rate + time % MILLION * self.rate / MILLION
    }

    /// The first true time at which it shows `reading`.
    pub fn time_of(self, reading: u64) -> u64 {
        let counted = reading.saturating_sub(self.start);
        counted / self.rate * MILLION + (counted % self.rate * MILLION).div_ceil(self.rate)
    }
}
