//! What befalls the node, drawn from a seed.

use super::editions::NOBODY;
use super::{DAY_US, HOUR_US, MINUTE_US, YEAR_US};
use std::ops::{Range, RangeInclusive};
use toolkit::run::node::Event;
use toolkit::world::Scenario;
use toolkit::world::buses::{Recording, Silence};
use toolkit::world::chance::{Chance, Purpose};
use toolkit::world::notation::{OnNode, Timed};

const CHIP: u8 = 0x48;

pub struct Weather {
    pub resets: Vec<Timed<Event>>,
    pub outages_us: Vec<Range<u64>>,
    silences_us: Vec<Range<u64>>,
}

impl Weather {
    pub fn new(seed: u64) -> Self {
        let chance = &mut Chance::new(seed, Purpose::Layout);
        let mut resets = Vec::new();
        for period_us in periods(chance, 450, 0..=0) {
            let what = match chance.within(&(0..=2)) {
                0 => Event::Reset,
                1 => Event::PlannedReset,
                _ => Event::PowerCut { writes: chance.within(&(0..=60)) as u32 },
            };
            resets.push(Timed { at_us: period_us.start, what });
        }
        // The longest outages overflow the queue, and the longest silences leave only the status.
        let mut outages_us = periods(chance, 150, MINUTE_US..=8 * HOUR_US);
        outages_us.extend(periods(chance, 2, 5 * DAY_US..=6 * DAY_US));
        let mut silences_us = periods(chance, 200, MINUTE_US..=30 * MINUTE_US);
        silences_us.extend(periods(chance, 4, DAY_US..=3 * DAY_US));
        Self { resets, outages_us, silences_us }
    }

    pub fn scenario(&self) -> Scenario {
        let silence = |address, period_us| OnNode::all(Silence { address, period_us });
        let silences = self.silences_us.iter().map(|period_us| silence(CHIP, period_us.clone()));
        let serials = (0..=u16::MAX).flat_map(u16::to_be_bytes).collect();
        Scenario {
            outages_us: self.outages_us.iter().cloned().map(OnNode::all).collect(),
            silences: silences.chain([silence(NOBODY, 0..u64::MAX)]).collect(),
            recordings: vec![OnNode::all(Recording { chip: None, bytes: serials })],
            ..Scenario::default()
        }
    }
}

fn periods(chance: &mut Chance, count: usize, length_us: RangeInclusive<u64>) -> Vec<Range<u64>> {
    let period = |_| {
        let start_us = chance.within(&(HOUR_US..=YEAR_US - length_us.end()));
        start_us..start_us + chance.within(&length_us)
    };
    (0..count).map(period).collect()
}
