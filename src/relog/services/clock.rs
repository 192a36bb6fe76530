//! The root's time. It floods the network in rounds, and each node learns from one round to the
//! next how fast its own clock runs.

use super::Radio;
use super::frame::{Frame, kind};
use super::station::{LONGEST_WAIT_MS, Station, Timer};
use crate::relog::format::value::divide;
use bytemuck::Zeroable;

/// The first and the longest time between rounds, in beats.
const PERIODS: (u32, u32) = (8, 128);
/// The drift is the mean over about this long, since it follows the temperature.
const MEMORY_MS: u32 = 1 << 18;
/// An error of 2^8 ms or more is a jump in the root's time, and says nothing of drift.
const JUMP_BITS: u32 = 32 + 8;

/// Milliseconds in the high half, so that it wraps as they do, and their fraction in the low.
type Time = u64;
const MICROSECOND: i64 = (1 << 32) / 1000;

#[derive(Zeroable)]
#[repr(C)]
pub struct Clock {
    is_news_due: bool,
    news: Timer,
    /// 0 until the node has the root's time.
    round: u32,
    period_ms: u32,
    pub latency_us: u32,
    /// What `offset` gains in each millisecond.
    drift: i32,
    /// Over how long the drift was observed, and when last.
    observed_ms: u32,
    synchronised_ms: u32,
    /// When `offset` was brought up to date.
    advanced_ms: u32,
    shown_ms: u32,
    /// The root's time less this node's.
    offset: Time,
}

impl Clock {
    /// A node tells its round, and so a new one is answered with the time.
    #[inline(never)]
    pub fn speak_soon(&mut self, station: &mut Station) {
        let wait_ms = station.random_below(station.beat_ms());
        if !self.is_news_due || self.news.wait_ms >= station.beat_ms() {
            (self.is_news_due, self.news) = (true, station.timer(wait_ms));
        }
    }

    /// When the estimate steps back, it stands still until that has caught up.
    pub fn now_ms(&mut self, station: &Station, radio: &mut dyn Radio) -> u32 {
        let estimate_ms = (self.estimate(station, radio.micros(), 0) >> 32) as u32;
        let has_time = self.round != 0 || station.is_root();
        if has_time && (self.shown_ms == 0 || estimate_ms.wrapping_sub(self.shown_ms) as i32 > 0) {
            self.shown_ms = estimate_ms;
        }
        self.shown_ms
    }

    /// The root's time as it was `ago_us` before now.
    #[inline(never)]
    fn estimate(&mut self, station: &Station, micros: Option<u32>, ago_us: u32) -> Time {
        let now_ms = station.now_ms;
        let elapsed_ms = now_ms.wrapping_sub(core::mem::replace(&mut self.advanced_ms, now_ms));
        self.offset =
            self.offset.wrapping_add_signed(i64::from(self.drift) * i64::from(elapsed_ms as i32));
        let past_us = micros.map_or(0, |us| us.wrapping_sub(now_ms.wrapping_mul(1000)));
        let local = (u64::from(now_ms) << 32)
            .wrapping_add_signed(i64::from(past_us.wrapping_sub(ago_us) as i32) * MICROSECOND);
        local.wrapping_add(self.offset)
    }

    pub fn hear(&mut self, station: &mut Station, micros: Option<u32>, frame: &Frame) {
        let [round, ms, fraction, _] = frame.fields;
        let is_later = round != 0 && (self.round == 0 || round.wrapping_sub(self.round) as i32 > 0);
        if round != self.round {
            self.speak_soon(station);
        }
        if is_later {
            let told = u64::from(ms) << 32 | u64::from(fraction << 16);
            let error = told.wrapping_sub(self.estimate(station, micros, self.latency_us)) as i64;
            if !station.is_root() {
                self.learn_drift(station.now_ms, error);
            }
            // A root that hears of a later round has restarted, and takes up the network's time.
            if !station.is_root() || error > 0 {
                self.offset = self.offset.wrapping_add_signed(error);
            }
            self.round = round;
        }
    }

    fn learn_drift(&mut self, now_ms: u32, error: i64) {
        let elapsed_ms = now_ms.wrapping_sub(core::mem::replace(&mut self.synchronised_ms, now_ms));
        if self.round != 0 && matches!(error >> JUMP_BITS, -1 | 0) {
            self.observed_ms = self.observed_ms.min(MEMORY_MS).saturating_add(elapsed_ms);
            let gain = divide((error >> 10) as i32, (self.observed_ms >> 10) as i32 + 1);
            self.drift = self.drift.saturating_add(gain);
        }
    }

    pub fn poll(&mut self, station: &mut Station, radio: &mut dyn Radio) {
        self.now_ms(station, radio);
        while self.is_news_due && station.has_expired(self.news) {
            let round =
                if station.is_root() { self.round.wrapping_add(1).max(1) } else { self.round };
            let time = self.estimate(station, radio.micros(), 0);
            if !station.transmit(
                radio,
                kind::TIME,
                &[round, (time >> 32) as u32, time as u32 >> 16, 0],
                &[],
            ) {
                return;
            }
            let [first_ms, longest_ms] =
                [PERIODS.0, PERIODS.1].map(|beats| beats * station.beat_ms());
            self.period_ms =
                (2 * self.period_ms).max(first_ms).min(longest_ms).min(LONGEST_WAIT_MS);
            (self.round, self.news) = (round, station.timer(self.period_ms));
            self.is_news_due = station.is_root() || round == 0;
        }
    }
}
