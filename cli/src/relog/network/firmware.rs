//! What stands in for the firmware around each node's runtime.

use super::{Happening, Observer};
use motekit::relog::wire::{MAX_LEN, Message};
use motekit::relog::{Fault, Port, PortResult, Predicate, Sensor, Setting, Trace, Value};
use toolkit::world::chance::{Chance, Purpose};
use toolkit::world::feeds::Playback;

/// The one function that needs no `--returns`.
pub const CLOCK_FUNCTION: (&str, usize) = ("_now", 0);
const MILLION: u64 = 1_000_000;
const LARGEST_HEAD_START_MS: u64 = 3_600_000;

#[derive(Clone, Copy)]
pub struct Clock {
    start_ms: u64,
    /// Its milliseconds in a million true ones.
    rate: u64,
}

impl Clock {
    pub const TRUE: Self = Self { start_ms: 0, rate: MILLION };

    pub fn seeded(seed: u64, node: i32, drift_ppm: u64) -> Self {
        let mut chance = Chance::new(seed, Purpose::Clock(node));
        let start_ms = chance.within(&(0..=LARGEST_HEAD_START_MS));
        Self { start_ms, rate: chance.within(&(MILLION - drift_ppm..=MILLION + drift_ppm)) }
    }

    pub fn reading_at(self, true_ms: u64) -> u64 {
        self.start_ms + true_ms * self.rate / MILLION
    }

    /// The first true time at which it shows `reading`.
    pub fn time_of(self, reading: u64) -> u64 {
        ((reading - self.start_ms) * MILLION).div_ceil(self.rate)
    }
}

pub struct Hardware {
    pub clock: Clock,
    pub chance: Chance,
    pub channel: Option<i32>,
    pub sensors: Vec<(Sensor, Playback)>,
    pub functions: Vec<(String, Playback)>,
}

/// A message as the runtime encodes it.
#[derive(Clone, Copy)]
pub struct Packet {
    pub to: i32,
    pub channel: Option<i32>,
    /// Counts all messages of the run, from 0.
    pub serial: u64,
    len: u8,
    bytes: [u8; MAX_LEN],
}

impl Packet {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }
}

/// What the nodes have sent and the air has yet to take.
#[derive(Default)]
pub struct Outbox {
    pub packets: Vec<Packet>,
    sent: u64,
}

/// One node's port at one moment.
pub struct Firmware<'a, O> {
    pub id: i32,
    pub now_ms: u64,
    pub hardware: &'a mut Hardware,
    pub outbox: &'a mut Outbox,
    pub observer: &'a mut O,
}

impl<O: Observer> Firmware<'_, O> {
    fn tell(&mut self, happening: Happening) {
        self.observer.observe(self.now_ms, self.id, happening);
    }
}

impl<O: Observer> Port for Firmware<'_, O> {
    fn send(&mut self, to: i32, message: Message<'_>) -> PortResult<()> {
        let (mut bytes, serial) = ([0; MAX_LEN], self.outbox.sent);
        let len = message.encode(&mut bytes).len() as u8;
        self.outbox.packets.push(Packet { to, channel: self.hardware.channel, serial, len, bytes });
        self.outbox.sent += 1;
        self.tell(Happening::Sent { to, message });
        Ok(())
    }

    fn sense(&mut self, sensor: Sensor) -> PortResult<Value> {
        let fed = self.hardware.sensors.iter_mut().find(|(fed, _)| *fed == sensor);
        Ok(fed.map_or(Value::int(0), |(_, playback)| playback.take()))
    }

    fn random(&mut self) -> PortResult<u32> {
        Ok(self.hardware.chance.bits())
    }

    /// The clock's number is the one after those of `--returns`.
    fn bind(&mut self, name: &[u8], arity: usize) -> Option<u32> {
        let functions = &self.hardware.functions;
        let is_clock = (name, arity) == (CLOCK_FUNCTION.0.as_bytes(), CLOCK_FUNCTION.1);
        let fed = functions.iter().position(|(fed, _)| fed.as_bytes() == name);
        fed.or(is_clock.then_some(functions.len())).map(|place| place as u32)
    }

    fn call(&mut self, function: u32, _: &[Value]) -> PortResult<Value> {
        Ok(match self.hardware.functions.get_mut(function as usize) {
            Some((_, playback)) => playback.take(),
            None => Value::int(self.hardware.clock.reading_at(self.now_ms) as i32),
        })
    }

    fn configure(&mut self, setting: Setting, value: i32, protocol: &[u8]) -> PortResult<()> {
        if setting == Setting::CHANNEL {
            self.hardware.channel = Some(value);
        }
        self.tell(Happening::Configured { setting, value, protocol });
        Ok(())
    }

    fn watched(&mut self, predicate: Predicate, values: &[Value]) {
        self.tell(Happening::Watched { predicate, values });
    }

    fn fault(&mut self, fault: Fault) {
        self.tell(Happening::Faulted(fault));
    }

    fn trace(&mut self, step: Trace<'_>) {
        self.tell(Happening::Step(step));
    }
}
