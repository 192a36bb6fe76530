//! A store of energy, which a harvest fills and the processor drains.

use super::notation::Timed;
use std::fmt;

/// A picojoule is a microwatt for a microsecond.
const PJ_PER_UJ: i128 = 1_000_000;

#[derive(Clone, Copy)]
pub struct Battery {
    pub capacity_uj: u32,
    /// At the start.
    pub stored_uj: u32,
    /// What the processor draws while it runs. Asleep it draws nothing.
    pub active_uw: u32,
}

pub struct Store {
    pub battery: Battery,
    pub harvest_uw: u32,
    /// Still to come, the latest first.
    changes: Vec<Timed<u32>>,
    now_us: u64,
    stored_pj: i128,
    used_pj: i128,
}

impl Store {
    /// Of two `changes` at one time, the first counts.
    pub(super) fn new(battery: Battery, mut changes: Vec<Timed<u32>>) -> Self {
        changes.sort_by_key(|change| std::cmp::Reverse(change.at_us));
        let stored_pj = i128::from(battery.stored_uj) * PJ_PER_UJ;
        Self { battery, harvest_uw: 0, changes, now_us: 0, stored_pj, used_pj: 0 }
    }

    pub fn stored_uj(&self) -> u32 {
        (self.stored_pj / PJ_PER_UJ) as u32
    }

    pub fn has_harvest_to_come(&self) -> bool {
        self.harvest_uw > 0 || self.changes.iter().any(|change| change.what > 0)
    }

    /// Lets time pass, with the processor running or asleep.
    pub fn pass(&mut self, until_us: u64, is_active: bool) {
        let drawn_uw = if is_active { self.battery.active_uw.into() } else { 0 };
        while let Some(change) = self.changes.pop_if(|change| change.at_us <= until_us) {
            self.flow(change.at_us, drawn_uw);
            self.harvest_uw = change.what;
        }
        self.flow(until_us, drawn_uw);
    }

    fn flow(&mut self, until_us: u64, drawn_uw: i128) {
        let time_us = i128::from(until_us.saturating_sub(self.now_us));
        let stored_pj = self.stored_pj + (i128::from(self.harvest_uw) - drawn_uw) * time_us;
        self.stored_pj = stored_pj.clamp(0, i128::from(self.battery.capacity_uj) * PJ_PER_UJ);
        self.used_pj += drawn_uw * time_us;
        self.now_us = self.now_us.max(until_us);
    }
}

impl fmt::Display for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (used, stored) = (self.used_pj / PJ_PER_UJ, self.stored_uj());
        write!(f, "{used} uJ used, {stored} of {} uJ left", self.battery.capacity_uj)
    }
}
