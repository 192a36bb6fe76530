//! One node's hardware.

use super::buses::Buses;
use super::chance::{Chance, Purpose};
use super::clock::Clock;
use super::energy::Store;
use super::feeds::Feed;
use super::flash::Flash;
use super::notation::{OnNode, US_PER_MS, for_node};
use super::radio::Radio;
use super::scenario::Scenario;
use motekit::port::time::remaining_ms;
use motekit::relog::{ROOT, Sensor, Value};

pub struct Board {
    pub id: i32,
    pub is_alive: bool,
    /// The true time of its latest turn.
    pub now_us: u64,
    pub chance: Chance,
    pub buses: Buses,
    pub radio: Radio,
    pub flash: Flash,
    pub store: Option<Box<Store>>,
    pub functions: Vec<Feed<String>>,
    sensors: Vec<Feed<Sensor>>,
    clock: Clock,
    /// When the agenda wakes it.
    pub(super) wake_us: Option<u64>,
}

fn own<T: Clone>(all: &[OnNode<T>], id: i32) -> Vec<T> {
    for_node(all, id).cloned().collect()
}

impl Board {
    pub(super) fn new(scenario: &Scenario, id: i32) -> Self {
        let Scenario { seed, recordings, silences, pins, harvests_uw, .. } = scenario;
        Self {
            id,
            is_alive: true,
            now_us: 0,
            chance: Chance::new(*seed, Purpose::Program(id)),
            buses: Buses::new(own(recordings, id), own(silences, id), own(pins, id)),
            radio: Radio::new(own(&scenario.outages_us, id), scenario.duty_cycle),
            flash: Flash::default(),
            store: scenario.battery.map(|battery| Store::new(battery, own(harvests_uw, id)).into()),
            functions: own(&scenario.functions, id),
            sensors: own(&scenario.sensors, id),
            clock: match id == ROOT || !scenario.topology.is_network {
                true => Clock::TRUE,
                false => Clock::seeded(*seed, id, scenario.drift_ppm.into()),
            },
            wake_us: Some(0),
        }
    }

    /// The true time.
    pub fn now_ms(&self) -> u64 {
        self.now_us / US_PER_MS
    }

    /// The time as the node has it: it drifts and wraps.
    pub fn counter_ms(&self) -> u32 {
        self.clock.reading_at(self.now_ms()) as u32
    }

    /// The true time at which the counter reaches `deadline_ms`.
    pub fn due_us(&self, deadline_ms: u32) -> u64 {
        let reading = self.clock.reading_at(self.now_ms());
        let wait_ms = remaining_ms(reading as u32, deadline_ms);
        self.clock.time_of(reading + u64::from(wait_ms)).saturating_mul(US_PER_MS).max(self.now_us)
    }

    /// Whether it asked for a turn at this moment, and has yet to get it.
    pub fn is_due(&self) -> bool {
        self.wake_us == Some(self.now_us)
    }

    pub fn sense(&mut self, sensor: Sensor) -> Option<Value> {
        self.sensors.iter_mut().find(|feed| feed.name == sensor).map(Feed::take)
    }
}
