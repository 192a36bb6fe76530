//! The real runtime on every node of a simulated radio network, in virtual time.

mod air;
mod firmware;
mod node;

pub use air::Traffic;
pub use firmware::{CLOCK_FUNCTION, Clock, Hardware};
pub use node::{Memory, Node};
pub use toolkit::world::chance::{Chance, Purpose};
pub use toolkit::world::topology::{DEFAULT_RANGE, Layout, Position, Topology};

use super::plan::Plan;
use air::{Air, Flight};
use firmware::{Firmware, Outbox};
use motekit::relog::wire::Message;
use motekit::relog::{Config, Fault, Predicate, Program, Progress, Runtime, Setting, Trace, Value};
use toolkit::failure::{Failure, Outcome};
use toolkit::world::agenda::Agenda;

/// Steps between looks at the limits and at the observer.
const BUDGET: u32 = 10_000;
const MAX_IN_FLIGHT: usize = 1_000_000;

#[derive(Clone, Copy)]
pub enum Happening<'a> {
    Sent {
        to: i32,
        message: Message<'a>,
    },
    /// `serial` counts the messages of the run, from 0.
    Heard {
        from: i32,
        serial: u64,
        refusal: Option<motekit::Error>,
    },
    Configured {
        setting: Setting,
        value: i32,
        protocol: &'a [u8],
    },
    Watched {
        predicate: Predicate,
        values: &'a [Value],
    },
    Faulted(Fault),
    Step(Trace<'a>),
    Died,
}

pub trait Observer {
    fn observe(&mut self, now_ms: u64, node: i32, happening: Happening<'_>);

    /// A failure ends the run.
    fn keep_up(&mut self, now_ms: u64) -> Outcome;
}

enum Entry {
    Wake {
        node: usize,
    },
    Land {
        ticket: usize,
    },
    /// A place in [`Plan::insertions`].
    Insert {
        insertion: usize,
    },
    Kill {
        node: usize,
    },
}

pub struct Network<'a, O> {
    pub nodes: Vec<Node<'a>>,
    pub observer: O,
    pub now_ms: u64,
    plan: &'a Plan,
    agenda: Agenda<Entry>,
    air: Air,
    outbox: Outbox,
}

impl<'a, O: Observer> Network<'a, O> {
    pub fn new(
        program: &Program<'a>,
        plan: &'a Plan,
        memory: &'a mut Memory,
        mut observer: O,
    ) -> Outcome<Self> {
        let (mut nodes, mut outbox, mut agenda) =
            (Vec::new(), Outbox::default(), Agenda::default());
        plan.deaths.iter().for_each(|&(ms, node)| agenda.add(ms, Entry::Kill { node }));
        for (&id, memory) in plan.topology.ids.iter().zip(memory.shares()) {
            let mut hardware = plan.hardware(id);
            let (outbox, observer) = (&mut outbox, &mut observer);
            let mut port = Firmware { id, now_ms: 0, hardware: &mut hardware, outbox, observer };
            let config = Config { node_id: id, ..Config::default() };
            let mut runtime =
                Runtime::new(program, memory, config, &mut port).map_err(Failure::input)?;
            for &predicate in &plan.watched {
                runtime.watch(predicate, true).map_err(Failure::input)?;
            }
            agenda.add(0, Entry::Wake { node: nodes.len() });
            nodes.push(Node::new(id, runtime, hardware));
        }
        for (insertion, (ms, _)) in plan.insertions.iter().enumerate() {
            agenda.add(*ms, Entry::Insert { insertion });
        }
        let air = Air::new(&plan.topology, plan.delay_ms.clone(), plan.seed);
        Ok(Self { nodes, observer, now_ms: 0, plan, agenda, air, outbox })
    }

    /// Whatever is due at `end_ms` still happens.
    pub fn run_until(&mut self, end_ms: u64) -> Outcome {
        let mut due = Vec::new();
        while let Some(now_ms) = self.agenda.take_soonest(end_ms, &mut due) {
            self.now_ms = now_ms;
            due.drain(..).try_for_each(|entry| self.handle(entry))?;
            self.observer.keep_up(now_ms)?;
        }
        Ok(())
    }

    pub fn is_quiet(&self) -> bool {
        self.agenda.is_empty()
    }

    pub fn traffic(&self) -> &Traffic {
        &self.air.traffic
    }

    pub fn in_flight(&self) -> usize {
        self.air.in_flight()
    }

    fn handle(&mut self, entry: Entry) -> Outcome {
        match entry {
            Entry::Wake { node } if self.nodes[node].wake_ms == Some(self.now_ms) => {
                self.nodes[node].wake_ms = None;
                self.settle(node)
            }
            Entry::Wake { .. } => Ok(()),
            Entry::Land { ticket } => {
                let flight = self.air.land(ticket);
                flight.links.clone().try_for_each(|link| self.deliver(&flight, link))
            }
            Entry::Insert { insertion } => self.insert(insertion),
            Entry::Kill { node } => {
                let node = &mut self.nodes[node];
                (node.is_alive, node.wake_ms) = (false, None);
                self.observer.observe(self.now_ms, node.id, Happening::Died);
                Ok(())
            }
        }
    }

    fn insert(&mut self, insertion: usize) -> Outcome {
        let (_, fact) = &self.plan.insertions[insertion];
        for place in 0..self.nodes.len() {
            let node = &mut self.nodes[place];
            if node.is_alive && fact.node.is_none_or(|id| id == node.id) {
                node.runtime.insert(fact.predicate, &fact.values).map_err(Failure::input)?;
                self.settle(place)?;
            }
        }
        Ok(())
    }

    fn deliver(&mut self, Flight { from, packet, .. }: &Flight, place: usize) -> Outcome {
        let link = self.plan.topology.links[*from][place];
        let node = &mut self.nodes[link.to];
        if !node.is_alive {
            self.air.traffic.to_dead_node += 1;
        } else if node.hardware.channel != packet.channel {
            self.air.traffic.on_other_channel += 1;
        } else if self.air.loses(link.loss) {
            self.air.traffic.lost += 1;
        } else {
            self.air.traffic.delivered += 1;
            self.air.traffic.by_link[*from][place] += 1;
            let refusal = node.runtime.receive(packet.bytes()).err();
            let from = self.plan.topology.ids[*from];
            let heard = Happening::Heard { from, serial: packet.serial, refusal };
            self.observer.observe(self.now_ms, node.id, heard);
            return self.settle(link.to);
        }
        Ok(())
    }

    /// Polls a node until it is idle. That takes no virtual time.
    fn settle(&mut self, place: usize) -> Outcome {
        loop {
            let (now_ms, node) = (self.now_ms, &mut self.nodes[place]);
            let progress = node.poll(now_ms, BUDGET, &mut self.outbox, &mut self.observer);
            for packet in self.outbox.packets.drain(..) {
                if let Some((ms, ticket)) =
                    self.air.launch(&self.plan.topology, now_ms, place, packet)
                {
                    self.agenda.add(ms, Entry::Land { ticket });
                }
            }
            self.check_limits(place)?;
            let Progress::Idle { deadline_ms } = progress else {
                self.observer.keep_up(now_ms)?;
                continue;
            };
            if let Some(ms) = deadline_ms.and_then(|it| self.nodes[place].wake_by(now_ms, it)) {
                self.agenda.add(ms, Entry::Wake { node: place });
            }
            return Ok(());
        }
    }

    fn check_limits(&self, place: usize) -> Outcome {
        let (Node { id, recent_steps, .. }, ms) = (&self.nodes[place], self.now_ms);
        if *recent_steps > self.plan.step_limit {
            return Err(Failure::input(format!(
                "node {id} is still busy after {} steps at {ms} ms: its rules or statements may \
                 go on for ever. --trace shows what it does, and --step-limit allows more",
                self.plan.step_limit
            )));
        }
        if self.air.in_flight() > MAX_IN_FLIGHT {
            return Err(Failure::input(format!(
                "more than {MAX_IN_FLIGHT} messages are in the air at {ms} ms: the nodes may be \
                 answering each other without end"
            )));
        }
        Ok(())
    }
}
