//! ReLog in a node: its sensors, functions and messages lead to the other engines.

use super::arena::{Arena, padded};
use super::engines::Shared;
use super::links::Link;
use super::turn::{Effort, Turn};
use super::{Config, Fault, Number, Origin, Reply, Setback, ports};
use crate::Result;
use crate::node::bundle::{Bundle, MAX_VALUES, Setting, Sink, Source};
use crate::node::error;
use crate::port::time::reached;
use crate::relog::wire::{MAX_LEN, Message};
use crate::relog::{
    self, PortError, PortResult, Predicate, Program, Progress, Runtime, Sensor, Value,
};
use crate::slices::prefix;

/// The data of one task.
const MOST_PICKED: usize = 3;

pub struct Rules<'a> {
    effort: Effort,
    /// Rules cannot be aborted halfway, so a runaway is paused instead and lets the node sleep.
    paused_until_ms: Option<u32>,
    pause_ms: u32,
    pub runtime: Runtime<'a>,
}

fn store_size(bundle: &Bundle, program: &Program) -> Result<usize> {
    program
        .memory_needed(bundle.setting(Setting::Facts) as u16, bundle.setting(Setting::Queue) as u16)
}

impl<'a> Rules<'a> {
    pub fn memory_needed(bundle: &Bundle, image: &[u8]) -> Result<usize> {
        Ok(padded(size_of::<Self>()) + padded(store_size(bundle, &Program::open(image)?)?))
    }

    #[inline(always)]
    pub fn new(
        bundle: &Bundle,
        image: &'a [u8],
        config: &Config,
        arena: &mut Arena<'a>,
    ) -> Result<Self> {
        let program = Program::open(image)?;
        let memory = arena.bytes(store_size(bundle, &program)?)?;
        let config =
            relog::Config { node_id: config.node_id, queue: bundle.setting(Setting::Queue) as u16 };
        Ok(Self {
            effort: Effort::new(bundle.setting(Setting::Steps)),
            paused_until_ms: None,
            pause_ms: bundle.setting(Setting::CallTimeoutMs),
            runtime: Runtime::new(&program, memory, config, &mut Binder(bundle))?,
        })
    }

    pub fn poll(&mut self, turn: &mut Turn, shared: &mut Shared) {
        self.paused_until_ms.take_if(|until_ms| reached(turn.now_ms, *until_ms));
        if let Some(until_ms) = self.paused_until_ms {
            return turn.wake_at(until_ms);
        }
        let (before, now_ms, budget) =
            (self.runtime.stats().steps, turn.now_ms, self.effort.allow(turn.budget));
        let progress = self.runtime.poll(&mut Wired { turn, shared }, now_ms, budget);
        turn.has_more |= progress == Progress::Yielded;
        if let Progress::Idle { deadline_ms: Some(deadline_ms) } = progress {
            turn.wake_at(deadline_ms);
        }
        if matches!(progress, Progress::Idle { .. }) || !turn.has_more {
            self.effort.rest();
        } else if self.effort.exhausts(self.runtime.stats().steps.wrapping_sub(before)) {
            turn.fault(&Fault::new(Origin::Relog, error::RUNAWAY));
            self.paused_until_ms = Some(turn.now_ms.wrapping_add(self.pause_ms));
        }
    }

    /// Inserts the values that `link` picks, unless one of them is absent.
    pub fn insert(&mut self, link: &Link, values: &[Number]) -> Result<()> {
        let mut fact = [Value::default(); MOST_PICKED];
        let fact = fact.get_mut(..link.wire.items.len()).ok_or(error::WIRING)?;
        for (index, place) in fact.iter_mut().enumerate() {
            let Some(value) = to_value(link.pick(index, values)) else { return Ok(()) };
            *place = value;
        }
        self.runtime.insert(Predicate(link.wire.target), fact)
    }
}

fn to_value(number: Number) -> Option<Value> {
    match number {
        Number::Absent => None,
        Number::Int(value) => Some(Value::int(value)),
        Number::Float(value) => Some(Value::float(value)),
    }
}

fn to_number(value: Value) -> Number {
    value.to_int().map_or(Number::Float(f32::from_bits(value.bits() as u32)), Number::Int)
}

/// Gives each function the number of its wire.
struct Binder<'b, 'a>(&'b Bundle<'a>);

impl relog::Port for Binder<'_, '_> {
    fn bind(&mut self, name: &[u8], arity: usize) -> Option<u32> {
        let place = self.0.wires().position(|wire| {
            let is_named = name.iter().skip(1).eq(wire.name.to_bytes());
            wire.source == Source::Function && wire.key as usize == arity && is_named
        });
        place.map(|place| place as u32)
    }
}

/// Drops an action whose cause is another engine's fault, or no fault at all.
const QUIET_FAILURE: PortError = PortError::Failed(error::NO_READING.code());

struct Wired<'w, 't, 'a> {
    turn: &'w mut Turn<'t>,
    shared: &'w mut Shared<'a>,
}

impl Wired<'_, '_, '_> {
    fn pass_on<T>(&mut self, reply: Reply<T>) -> PortResult<T> {
        self.turn.heed(reply).map_err(|setback| match setback {
            Setback::Busy => PortError::Pending,
            Setback::Failed(code) => PortError::Failed(code),
        })
    }
}

impl relog::Port for Wired<'_, '_, '_> {
    fn send(&mut self, to: i32, message: Message<'_>) -> PortResult<()> {
        let Shared { links, radio, .. } = self.shared;
        let link = Link::all_from(links, Source::Message, message.message_type as u32).next();
        let reply = match link.filter(|_| to == relog::ROOT) {
            Some(link) => {
                let mut numbers = [Number::Absent; MAX_VALUES];
                numbers
                    .iter_mut()
                    .zip(message.values)
                    .for_each(|(place, &value)| *place = to_number(value));
                radio.send_assets(self.turn, &link.wire, prefix(&numbers, message.values.len()))
            }
            None => radio.send(
                self.turn,
                Origin::Relog,
                to,
                ports::MESSAGES,
                message.encode(&mut [0; MAX_LEN]),
            ),
        };
        self.pass_on(reply)
    }

    fn sense(&mut self, sensor: Sensor) -> PortResult<Value> {
        let Some(link) = self.shared.links.iter().find(|link| link.is_to(Sink::Sense, sensor.0))
        else {
            let reply = self.turn.port.sense(sensor.0);
            return to_value(self.pass_on(reply)?).ok_or(QUIET_FAILURE);
        };
        if link.is_awaited.get() {
            return Err(PortError::Pending);
        }
        if link.is_full.get() { Ok(Value::int(link.value.get())) } else { Err(QUIET_FAILURE) }
    }

    fn call(&mut self, function: u32, arguments: &[Value]) -> PortResult<Value> {
        let link = self.shared.links.get(function as usize).ok_or(error::WIRING)?;
        let count = arguments.len();
        #[cfg(feature = "rexa-image")]
        if let (Sink::Word, Some(script)) = (link.wire.sink, &mut self.shared.script) {
            let mut cells = [0; MAX_VALUES];
            for (cell, &argument) in cells.iter_mut().zip(arguments) {
                *cell = super::mailbox::to_cell(to_number(argument))?;
            }
            let answer =
                script.call(self.turn, link, prefix(&cells, count)).ok_or(PortError::Pending)?;
            return answer.map(|cell| Value::int(cell.into())).map_err(|_| QUIET_FAILURE);
        }
        let mut whole = [0; MAX_VALUES];
        for (place, argument) in whole.iter_mut().zip(arguments) {
            *place = argument.to_int().ok_or(relog::error::NOT_WHOLE)?;
        }
        let reply = self.turn.port.call(link.wire.name, prefix(&whole, count));
        self.pass_on(reply).map(Value::int)
    }

    fn random(&mut self) -> PortResult<u32> {
        let reply = self.turn.port.random();
        self.pass_on(reply)
    }

    fn configure(
        &mut self,
        setting: relog::Setting,
        value: i32,
        protocol: &[u8],
    ) -> PortResult<()> {
        let reply = self.turn.port.configure(setting.0, value, protocol);
        self.pass_on(reply)
    }

    #[cfg(feature = "tool")]
    fn trace(&mut self, step: relog::Trace<'_>) {
        self.turn.port.trace(step);
    }

    fn fault(&mut self, fault: relog::Fault) {
        let relog::Fault { error, offset: position, driver_code: detail } = fault;
        if PortError::Failed(detail) != QUIET_FAILURE {
            let error = if detail == error::CELL_RANGE.code() { error::CELL_RANGE } else { error };
            self.turn.fault(&Fault { origin: Origin::Relog, error, unit: 0, position, detail });
        }
    }
}
