//! A radio that shares the air: it listens before it sends, and hears one frame at a time.

use super::chance::Chance;
use super::preset::Preset;
use std::ops::Range;

/// The wait before sending is below 2 to a power in this range, in slots, as in IEEE 802.15.4.
const BACKOFF_POWERS: (u32, u32) = (3, 5);
/// A node may use up its legal share of this long in one go. The law counts by the hour.
const BURST_US: u64 = 360_000_000;

pub struct Transceiver {
    pub preset: Preset,
    /// The share of the network's range that its frames carry.
    pub reach: f64,
    pub sending_us: u64,
    /// The share of the time that it listens while the air is quiet.
    listening: f64,
    /// Up to `counted_us`.
    on_us: f64,
    counted_us: u64,
    legal_share: Option<f64>,
    /// When all that it has sent will be paid for with silence.
    paid_us: u64,
    sending_until_us: u64,
    /// When it will look at the channel, and the power of that wait.
    backoff: Option<(u64, u32)>,
    /// The latest stretch with frames in earshot, its own included, and with two at once.
    busy_us: Range<u64>,
    garbled_us: Range<u64>,
    chance: Chance,
}

impl Transceiver {
    pub(super) fn new(
        preset: Preset,
        legal_share: Option<f64>,
        chance: Chance,
        start_us: u64,
    ) -> Self {
        Self {
            preset,
            reach: 1.0,
            sending_us: 0,
            listening: 1.0,
            on_us: 0.0,
            counted_us: start_us,
            legal_share,
            paid_us: 0,
            sending_until_us: 0,
            backoff: None,
            busy_us: 0..0,
            garbled_us: 0..0,
            chance,
        }
    }

    /// How long it has listened or sent by `now_us`.
    pub fn on_us(&self, now_us: u64) -> u64 {
        (self.on_us + self.listening * now_us.saturating_sub(self.counted_us) as f64) as u64
    }

    pub fn set_listening(&mut self, now_us: u64, percent: i32) {
        (self.on_us, self.counted_us) = (self.on_us(now_us) as f64, now_us);
        self.listening = f64::from(percent.clamp(0, 100)) / 100.0;
    }

    /// How long it sleeps between two looks. It draws out each frame by as much, so that
    /// neighbours with the same setting wake in time. `None` if it never listens.
    fn sleep_us(&self) -> Option<u64> {
        let listen_us = self.preset.listen_us() as f64;
        (self.listening > 0.0).then(|| (listen_us / self.listening - listen_us).round() as u64)
    }

    pub(super) fn wakes_for(&self, sender: &Self) -> bool {
        self.sleep_us().is_some_and(|us| us <= sender.sleep_us().unwrap_or(0))
    }

    /// From being taken to having arrived.
    pub fn transit_us(&self, payload_len: usize) -> u64 {
        self.preset.turnaround_us()
            + self.sleep_us().unwrap_or(0)
            + self.preset.air_time_us(payload_len)
    }

    /// When a frame that is taken now is on the air.
    pub(super) fn period_us(&self, now_us: u64, payload_len: usize) -> Range<u64> {
        now_us + self.preset.turnaround_us()..now_us + self.transit_us(payload_len)
    }

    /// Takes the air for a payload, or tells when to ask again.
    pub(super) fn claim(&mut self, now_us: u64, payload_len: usize) -> Result<(), u64> {
        let free_us = self.sending_until_us.max(self.paid_us.saturating_sub(BURST_US));
        if now_us < free_us {
            return Err(free_us);
        }
        let (mut look_us, mut power) =
            self.backoff.unwrap_or_else(|| self.back_off(now_us, BACKOFF_POWERS.0));
        if look_us <= now_us && self.busy_us.contains(&now_us) {
            // A drawn-out frame would otherwise be looked at hundreds of times.
            let from_us = now_us.max(self.busy_us.end.saturating_sub(self.preset.air_time_us(0)));
            (look_us, power) =
                self.back_off(from_us + self.preset.slot_us(), (power + 1).min(BACKOFF_POWERS.1));
        }
        if now_us < look_us {
            self.backoff = Some((look_us, power));
            return Err(look_us);
        }
        let period_us = self.period_us(now_us, payload_len);
        let length_us = period_us.end - period_us.start;
        if let Some(share) = self.legal_share {
            // A burst and an hour of steady sending together stay within the hour's share.
            let cost_us = 1.1 * length_us as f64 / share;
            self.paid_us = self.paid_us.max(now_us).saturating_add(cost_us as u64);
        }
        (self.backoff, self.sending_until_us) = (None, period_us.end);
        self.sending_us += length_us;
        self.occupy(now_us, now_us..period_us.end);
        Ok(())
    }

    fn back_off(&mut self, from_us: u64, power: u32) -> (u64, u32) {
        (from_us + self.chance.within(&(0..=(1 << power) - 1)) * self.preset.slot_us(), power)
    }

    /// Notes a frame in earshot, at or just before its start.
    pub(super) fn occupy(&mut self, now_us: u64, period_us: Range<u64>) {
        let end_us = period_us.end.max(self.busy_us.end);
        self.on_us +=
            (1.0 - self.listening) * (end_us - period_us.start.max(self.busy_us.end)) as f64;
        let joined = |earlier: &Range<u64>| {
            if earlier.end < now_us {
                period_us.start..end_us
            } else {
                earlier.start.min(period_us.start)..end_us
            }
        };
        if period_us.start < self.busy_us.end {
            self.garbled_us = joined(&self.garbled_us);
        }
        self.busy_us = joined(&self.busy_us);
    }

    /// Whether another frame overlapped the one that ends now.
    pub(super) fn has_garbled(&self, now_us: u64) -> bool {
        self.garbled_us.start < now_us && now_us <= self.garbled_us.end
    }
}
