//! A simulated board as ReLog's firmware.

use super::happening::Happening;
use crate::run::mesh::Journeys;
use crate::world::Board;
use motekit::relog::services::{Host, Radio};
use motekit::relog::wire::{MAX_LEN, Message};
use motekit::relog::{Fault, Port, PortResult, Predicate, Sensor, Setting, Trace, Value};

/// The one function that needs no `--returns`.
pub const CLOCK_FUNCTION: (&[u8], usize) = (b"_now", 0);

pub struct Firmware<'a, O> {
    pub board: &'a mut Board,
    pub journeys: &'a mut Journeys,
    pub observe: O,
}

impl<O: FnMut(&Board, Happening)> Firmware<'_, O> {
    fn note_sent(&mut self, to: i32, message: Message<'_>) {
        self.board.radio.label += 1;
        (self.observe)(self.board, Happening::Sent { to, message });
    }
}

impl<O> Radio for Firmware<'_, O> {
    fn transmit(&mut self, to: i32, frame: &[u8]) -> PortResult<()> {
        self.board.transmit(to, frame)
    }

    fn micros(&mut self) -> Option<u32> {
        self.board.micros()
    }
}

impl<O: FnMut(&Board, Happening)> Host for Firmware<'_, O> {
    fn port(&mut self) -> &mut impl Port {
        self
    }

    fn carried(&mut self, to: i32, message: Message<'_>, serial: u32) {
        self.journeys.begin(self.board, serial);
        self.note_sent(to, message);
    }
}

impl<O: FnMut(&Board, Happening)> Port for Firmware<'_, O> {
    fn send(&mut self, to: i32, message: Message<'_>) -> PortResult<()> {
        self.transmit(to, message.encode(&mut [0; MAX_LEN]))?;
        self.note_sent(to, message);
        Ok(())
    }

    fn sense(&mut self, sensor: Sensor) -> PortResult<Value> {
        Ok(self.board.sense(sensor).unwrap_or(Value::int(0)))
    }

    fn random(&mut self) -> PortResult<u32> {
        Ok(self.board.chance.bits())
    }

    /// The clock's number is the one after those of `--returns`.
    fn bind(&mut self, name: &[u8], arity: usize) -> Option<u32> {
        let functions = &self.board.functions;
        let fed = functions.iter().position(|feed| Some(feed.name.as_bytes()) == name.get(1..));
        fed.or(((name, arity) == CLOCK_FUNCTION).then_some(functions.len())).map(|it| it as u32)
    }

    fn call(&mut self, function: u32, _: &[Value]) -> PortResult<Value> {
        Ok(match self.board.functions.get_mut(function as usize) {
            Some(feed) => feed.take(),
            None => Value::int(self.board.counter_ms() as i32),
        })
    }

    fn configure(&mut self, setting: Setting, value: i32, protocol: &[u8]) -> PortResult<()> {
        self.board.radio.configure(self.board.now_us, setting, value);
        (self.observe)(self.board, Happening::Configured { setting, value, protocol });
        Ok(())
    }

    fn watched(&mut self, predicate: Predicate, values: &[Value]) {
        (self.observe)(self.board, Happening::Watched { predicate, values });
    }

    fn fault(&mut self, fault: Fault) {
        (self.observe)(self.board, Happening::Faulted(fault));
    }

    fn trace(&mut self, step: Trace<'_>) {
        (self.observe)(self.board, Happening::Step(step));
    }
}
