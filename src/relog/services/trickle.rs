//! The timer of RFC 6206: one turn in each interval, and intervals that double until a reset.

use super::station::{Station, Timer};
use bytemuck::Zeroable;

#[derive(Zeroable)]
pub struct Trickle {
    interval: Timer,
    /// From the start of the interval; 0 once the turn is over.
    turn_ms: u32,
    /// Whether a neighbour has said the same in this interval.
    pub has_heard_same: bool,
}

impl Trickle {
    pub fn interval_ms(&self) -> u32 {
        self.interval.wait_ms
    }

    /// It also starts the timer.
    #[inline(never)]
    pub fn reset(&mut self, station: &mut Station) {
        if self.interval.wait_ms != station.beat_ms() {
            self.begin(station, station.beat_ms());
        }
    }

    #[inline(never)]
    fn begin(&mut self, station: &mut Station, interval_ms: u32) {
        let turn_ms = interval_ms / 2 + station.random_below(interval_ms / 2);
        *self = Self { interval: station.timer(interval_ms), turn_ms, has_heard_same: false };
    }

    /// It stays true until [`Self::end_turn`], and must be asked again after that.
    #[inline(never)]
    pub fn is_turn(&mut self, station: &mut Station, longest_ms: u32) -> bool {
        if self.turn_ms == 0 && station.has_expired(self.interval) {
            self.begin(station, longest_ms.min(2 * self.interval.wait_ms));
        }
        self.turn_ms != 0 && station.has_expired(Timer { wait_ms: self.turn_ms, ..self.interval })
    }

    pub fn end_turn(&mut self) {
        self.turn_ms = 0;
    }
}
