//! The services between ReLog rules and their port.

use super::{Delivery, Radio, Services};
use crate::Result;
use crate::port::time::remaining_ms;
use crate::relog::wire::{MAX_LEN, Message};
use crate::relog::{Fault, Port, PortResult, Predicate, Runtime, Sensor, Setting, Value, error};

/// The port that ReLog messages travel on, as in a whole node.
pub const RULES_PORT: u8 = 219;

/// The firmware's side of rules that have services.
pub trait Host: Radio {
    fn port(&mut self) -> &mut impl Port;

    /// A service has taken a message, which the port's `send` therefore does not see.
    fn carried(&mut self, to: i32, message: Message<'_>, serial: u32);
}

/// A port that keeps what is for the services, and passes on the rest.
pub struct Served<'a, H> {
    pub services: &'a mut Services,
    pub host: &'a mut H,
}

impl<H: Host> Served<'_, H> {
    /// Polls the rules and then the services. `None` when the budget ran out, and otherwise the
    /// deadline.
    pub fn poll(&mut self, rules: &mut Runtime, now_ms: u32, budget: u32) -> Option<u32> {
        self.services.advance_to(now_ms);
        let progress = rules.work(self, now_ms, budget);
        let sleep_ms = self.services.poll(self.host);
        let rules_sleep_ms = match progress {
            crate::status::YIELDED => return None,
            crate::status::PENDING => self.services.station.beat_ms(),
            _ => rules.deadline_ms().map_or(u32::MAX, |at_ms| remaining_ms(now_ms, at_ms)),
        };
        Some(now_ms.wrapping_add(sleep_ms.min(rules_sleep_ms)))
    }

    /// Takes any packet from the air.
    pub fn receive(&mut self, rules: &mut Runtime, now_ms: u32, packet: &[u8]) -> Result<()> {
        self.services.advance_to(now_ms);
        let mut outcome = Ok(());
        self.services.receive(self.host.micros(), packet, RULES_PORT, &mut |it: &Delivery| {
            outcome = if it.port == RULES_PORT {
                rules.receive(it.payload)
            } else {
                Err(error::MESSAGE_UNEXPECTED)
            };
            outcome != Err(error::QUEUE_FULL)
        })?;
        outcome
    }
}

impl<H: Host> Port for Served<'_, H> {
    fn send(&mut self, to: i32, message: Message<'_>) -> PortResult<()> {
        let mut buffer = [0; MAX_LEN];
        match self.services.send(self.host, to, RULES_PORT, message.encode(&mut buffer)) {
            Some(taken) => taken.map(|serial| self.host.carried(to, message, serial)),
            None => self.host.port().send(to, message),
        }
    }

    fn call(&mut self, function: u32, arguments: &[Value]) -> PortResult<Value> {
        if self.host.port().bind(b"_now", 0) == Some(function)
            && let Some(now_ms) = self.services.now_ms(self.host)
        {
            return Ok(Value::int(now_ms as i32));
        }
        self.host.port().call(function, arguments)
    }

    fn configure(&mut self, setting: Setting, value: i32, protocol: &[u8]) -> PortResult<()> {
        if self.services.configure(setting, protocol) {
            Ok(())
        } else {
            self.host.port().configure(setting, value, protocol)
        }
    }

    fn sense(&mut self, sensor: Sensor) -> PortResult<Value> {
        self.host.port().sense(sensor)
    }

    fn random(&mut self) -> PortResult<u32> {
        self.host.port().random()
    }

    fn watched(&mut self, predicate: Predicate, values: &[Value]) {
        self.host.port().watched(predicate, values);
    }

    fn fault(&mut self, fault: Fault) {
        self.host.port().fault(fault);
    }

    #[cfg(feature = "tool")]
    fn trace(&mut self, step: crate::relog::Trace<'_>) {
        self.host.port().trace(step);
    }
}
