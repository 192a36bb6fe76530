//! Runs a program whole and in slices, and checks that the two agree.

use motekit::relog::wire::{MAX_LEN, Message};
use motekit::relog::*;
use std::{collections::HashSet, ops::ControlFlow};

const FACTS: u16 = 24;
const STEPS_PER_POLL: u32 = 420;
/// They cross the wrap of the clock.
const TIMES_MS: [u32; 5] = [0, 1000, 60_000, 0x7FFF_0000, 5];

#[derive(Debug, Default, PartialEq)]
struct Recorder {
    sent: Vec<(i32, Vec<u8>)>,
    facts: Vec<Vec<Value>>,
    faults: Vec<Fault>,
    answers: u32,
}

impl Recorder {
    fn answer(&mut self) -> PortResult<Value> {
        self.answers += 1;
        match self.answers % 8 {
            1 => Ok(Value::int(i32::MIN)),
            2 => Ok(Value::float(1.5)),
            3 => Err(PortError::Pending),
            4 => Err(PortError::Failed(-1)),
            5 => Ok(Value::float(f32::NAN)),
            other => Ok(Value::int(other as i32 * 20)),
        }
    }
}

impl Port for Recorder {
    fn send(&mut self, to: i32, message: Message<'_>) -> PortResult<()> {
        let bytes = message.encode(&mut [0; MAX_LEN]).to_vec();
        assert_eq!(Message::decode(&bytes, &mut [Value::default(); MAX_ARITY]), Ok(message));
        self.sent.push((to, bytes));
        Ok(())
    }

    fn sense(&mut self, _: Sensor) -> PortResult<Value> {
        self.answer()
    }

    fn random(&mut self) -> PortResult<u32> {
        self.answer().map(|value| value.bits() as u32)
    }

    fn bind(&mut self, _: &[u8], _: usize) -> Option<u32> {
        Some(0)
    }

    fn call(&mut self, _: u32, _: &[Value]) -> PortResult<Value> {
        self.answer()
    }

    fn watched(&mut self, _: Predicate, values: &[Value]) {
        self.facts.push(values.into());
    }

    fn fault(&mut self, fault: Fault) {
        self.faults.push(fault);
    }
}

/// The program also gets `messages`, and one message or fact for each of its declarations.
pub fn exercise(program: &Program, messages: &[&[u8]]) {
    assert_eq!(run(program, messages, STEPS_PER_POLL), run(program, messages, 3));
}

fn run(program: &Program, messages: &[&[u8]], budget: u32) -> (Recorder, Stats) {
    let size = program.memory_needed(FACTS, Config::DEFAULT_QUEUE).unwrap();
    let (mut words, mut port) = (vec![u32::MAX; size.div_ceil(4)], Recorder::default());
    let memory = &mut bytemuck::cast_slice_mut(&mut words)[..size];
    let mut runtime = Runtime::new(program, memory, Config::default(), &mut port).unwrap();
    for (round, now_ms) in TIMES_MS.into_iter().enumerate() {
        let share = messages.iter().skip(round).step_by(TIMES_MS.len());
        share.for_each(|bytes| _ = runtime.receive(bytes));
        stimulate(&mut runtime, program, round);
        let last_step = runtime.stats().steps + STEPS_PER_POLL;
        while runtime.stats().steps < last_step {
            let budget = budget.min(last_step - runtime.stats().steps);
            if let Progress::Idle { .. } = runtime.poll(&mut port, now_ms, budget) {
                break;
            }
        }
        assert!(runtime.stats().steps <= last_step);
        check_store(&runtime, program);
    }
    (port, *runtime.stats())
}

fn stimulate(runtime: &mut Runtime, program: &Program, round: usize) {
    let declarations: Vec<_> = program.declarations().enumerate().collect();
    for (place, declaration) in declarations.into_iter().rev().skip(2 * round) {
        let values = &vec![Value::int(round as i32); declaration.arity];
        let predicate = Predicate(place as u8);
        _ = match declaration.kind {
            Kind::Message { message_type } => {
                runtime.receive(Message { message_type, values }.encode(&mut [0; MAX_LEN]))
            }
            _ => runtime.watch(predicate, round == 1).and(runtime.insert(predicate, values)),
        };
    }
}

/// No fact is held twice, and the count is right.
fn check_store(runtime: &Runtime, program: &Program) {
    let mut held = HashSet::new();
    for place in 0..program.declarations().count() {
        _ = runtime.query(Predicate(place as u8), &mut |values| {
            assert!(held.insert((place, Vec::from_iter(values.iter().map(|it| it.canonical())))));
            ControlFlow::Continue(())
        });
    }
    assert_eq!(held.len(), runtime.stats().facts as usize);
}
