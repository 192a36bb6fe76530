//! REXA alone: each file is a frame, which starts when the top level of the one before has ended.

mod board;
mod check;
mod checkpoint;
mod converters;
pub mod fault;
mod machine;
mod mesh;
mod plot;
mod port;
pub(super) mod profile;
pub mod recording;
mod script;

pub(super) use board::aligned;
pub use board::{Equipment, ROOMY};
pub use bumpalo::Bump as Arena;
pub use check::Checker;
pub use machine::{Machine, Stop, Until, Watcher};
pub use mesh::Mesh;
pub use script::Script;

use super::request::Request;
use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use crate::show::summary::{counted, summary};
use crate::world::notation::US_PER_MS;
use motekit::rexa::{Options, profile::Detail};
use std::ops::ControlFlow;

pub fn run(
    frontend: &dyn Frontend,
    request: &Request,
    equipment: &Equipment,
    max_steps: Option<u64>,
) -> Outcome {
    if request.is_network() && equipment.checkpoint.is_some() {
        return Err(Failure::usage("--checkpoint is the file of one node, so not for a network"));
    }
    let scripts = request.files.iter().map(|path| Script::read(frontend, path));
    let (scripts, arena) = (scripts.collect::<Outcome<Vec<Script>>>()?, Arena::new());
    // The energy scheduler estimates run times from a profile.
    let detail = match request.is_profiled {
        true => Some(Detail::Words),
        false => request.scenario.battery.map(|_| Detail::Tasks),
    };
    let profile_bytes = detail.map_or(0, |_| profile::BYTES);
    let mut mesh = Mesh::new(frontend, &arena, equipment, &request.scenario, profile_bytes)?;
    mesh.end_ms = request.duration_us.map(|us| us / US_PER_MS);
    for machine in &mut mesh.machines {
        let options = if request.is_profiled || request.is_traced {
            Options::KEEP_NAMES
        } else {
            Options::NONE
        };
        machine.waiting = scripts.iter().map(|script| (script.clone(), options)).collect();
        machine.max_steps = max_steps;
        machine.console.plot =
            (request.plot.is_some() && !request.is_network()).then(Default::default);
        if let Some(detail) = detail {
            machine
                .vm
                .start_profile(aligned(&arena, profile_bytes), detail)
                .map_err(Failure::input)?;
        }
    }
    let mut trace = |machine: &mut Machine, position| {
        frontend.note(&machine.describe(position));
        Ok(ControlFlow::Continue(()))
    };
    let stop = mesh.run(Until::AllEnd, request.is_traced.then_some(&mut trace as &mut Watcher))?;
    if let (Stop::TimeUp, Some(end_us)) = (stop, request.duration_us) {
        mesh.world.now_us = end_us;
    }
    show_results(frontend, request, &mut mesh)?;
    let has_failed = stop == Stop::Cut || mesh.machines.iter().any(|machine| machine.has_faulted);
    if has_failed { Err(Failure::Reported) } else { Ok(()) }
}

fn show_results(frontend: &dyn Frontend, request: &Request, mesh: &mut Mesh) -> Outcome {
    for (machine, board) in mesh.machines.iter().zip(&mut mesh.world.boards) {
        let on_node = machine.console.log.on_node(board.id);
        if request.is_profiled {
            profile::report(frontend, &machine.vm, &on_node, |frame| machine.script(frame));
        }
        if let Some(store) = &mut board.store {
            store.pass(mesh.world.now_us, false);
            frontend.note(&format!(
                "energy{on_node}: {store}; ran low {}",
                counted(machine.lows, "time")
            ));
        }
    }
    match mesh.machines[0].console.plot.as_ref().zip(request.plot.as_ref()) {
        Some((plot, path)) => plot.write(frontend, path),
        None => {
            request.show_network(frontend, &mesh.world, &summary(&mesh.world), |_| String::new())
        }
    }
}
