//! A machine on every node, joined by `send` and `receive`.

use super::board::Equipment;
use super::machine::{Machine, Next, Stop, Until, Watcher};
use crate::failure::Outcome;
use crate::frontend::Frontend;
use crate::show::log::Log;
use crate::world::notation::US_PER_MS;
use crate::world::{Scenario, Turn, World};
use bumpalo::Bump;

/// In a deadlock, the tasks of so many nodes are shown.
const MOST_NODES_SHOWN: usize = 10;

pub struct Mesh<'a> {
    pub world: World<()>,
    pub machines: Vec<Machine<'a>>,
    /// The last millisecond that runs.
    pub end_ms: Option<u64>,
    frontend: &'a dyn Frontend,
}

impl<'a> Mesh<'a> {
    /// The VMs live in `arena`. Each will take `more_bytes` of it later.
    pub fn new(
        frontend: &'a dyn Frontend,
        arena: &'a Bump,
        equipment: &'a Equipment,
        scenario: &Scenario,
        more_bytes: usize,
    ) -> Outcome<Self> {
        let world = World::new(scenario, equipment.bytes() + more_bytes)?;
        let machine = |board| {
            Machine::new(Log::new(frontend, scenario.topology.is_network), arena, equipment, board)
        };
        let machines = world.boards.iter().map(machine).collect::<Outcome<_>>()?;
        Ok(Self { world, machines, end_ms: None, frontend })
    }

    pub fn run(&mut self, until: Until, mut watcher: Option<&mut Watcher>) -> Outcome<Stop> {
        let end_us = self.end_ms.map_or(u64::MAX, |end_ms| (end_ms + 1) * US_PER_MS - 1);
        let (mut is_done, mut running) = (vec![false; self.machines.len()], self.machines.len());
        for (place, machine) in self.machines.iter().enumerate() {
            self.world.rest(place, Some(machine.ready_us))?;
        }
        while (running > 0 || self.world.air.traffic.in_flight > 0)
            && let Some((place, turn)) = self.world.next_turn(end_us)
        {
            let (machine, board) = (&mut self.machines[place], &mut self.world.boards[place]);
            if is_done[place] {
                continue;
            } else if let Turn::Hear(flight) = &turn {
                machine.console.hear(flight)?;
            }
            let next = match turn {
                Turn::Die => Next::Stop(Stop::Done),
                _ => machine.take_turn(board, until, watcher.as_deref_mut())?,
            };
            match next {
                Next::Rest(_) if self.frontend.is_interrupted() => {
                    return Ok(machine.report_cut("interrupted".into()));
                }
                Next::Rest(wake_us) => self.world.rest(place, wake_us)?,
                Next::Stop(Stop::Done) => {
                    (is_done[place], running) = (true, running - 1);
                    self.world.rest(place, None)?;
                }
                Next::Stop(stop) => return Ok(stop),
            }
        }
        if running == 0 {
            return Ok(Stop::Done);
        } else if !self.world.is_quiet() {
            return Ok(Stop::TimeUp);
        }
        self.frontend.note("error: deadlock: every task waits for something that cannot happen");
        let stuck = self.machines.iter_mut().zip(is_done).filter(|(_, is_done)| !is_done);
        stuck.take(MOST_NODES_SHOWN).for_each(|(machine, _)| machine.report_waiting_tasks());
        Ok(Stop::Cut)
    }
}
