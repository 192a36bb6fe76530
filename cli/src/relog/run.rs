//! `mote run`: simulates, and then says what came of it.

use super::Rules;
use super::network::{Memory, Network};
use super::options::MAX_TIME_MS;
use super::plan::Plan;
use super::report::{Reporter, plot, summary};
use crate::args::RunArgs;
use crate::files;
use crate::terminal::{Terminal, note};
use motekit::relog::Program;
use std::ops::ControlFlow;
use toolkit::failure::{Failure, Outcome};
use toolkit::source::Source;

/// Without `--for`, counted from the last `--insert` or `--kill`.
const DEFAULT_TIME_MS: u64 = 60_000;

pub fn run(args: &RunArgs) -> Outcome {
    let path = args.only_file()?;
    let rules = Rules::of(&Source::read(&Terminal, path)?)?;
    let program = Program::open(&rules.compiled.image).map_err(Failure::input)?;
    let plan = Plan::new(&args.relog, &program, &rules)?;
    let end_ms = end_ms(args, &plan)?;
    let mut memory = Memory::new(&program, plan.facts, plan.topology.ids.len())?;
    let reporter = Reporter::new(&program, &rules, &plan, end_ms, args.trace)?;
    let mut network = Network::new(&program, &plan, &mut memory, reporter)?;

    let ran = network.run_until(end_ms);
    network.observer.end_progress();
    if ran.is_ok() && (args.duration.is_some() || !network.is_quiet()) {
        network.now_ms = end_ms;
    }
    query(&mut network, &plan);
    let printed = network.observer.flush();
    let faultless = network.observer.report_faults();
    if matches!(ran, Err(Failure::PipeClosed)) {
        return faultless;
    }
    if ran.is_ok() && args.duration.is_none() && !network.is_quiet() {
        note(format_args!("stopped after {}; --for sets another time", summary::time(end_ms)));
    }
    if plan.is_network {
        note(summary::summary(&network, &plan.topology));
    }
    if let Some(out) = &args.plot {
        let title = path.file_name().unwrap_or_default().to_string_lossy();
        files::write(out, plot::draw(&title, &network, &plan.topology).as_bytes())?;
    }
    let explained = network.observer.explain();
    ran.and(faultless).and(printed).and(explained)
}

fn end_ms(args: &RunArgs, plan: &Plan) -> Outcome<u64> {
    let Some(duration) = args.duration else {
        let times = plan.insertions.iter().map(|it| it.0).chain(plan.deaths.iter().map(|it| it.0));
        return Ok(times.max().unwrap_or(0) + DEFAULT_TIME_MS);
    };
    let end_ms = u64::try_from(duration.as_millis()).ok().filter(|&ms| ms <= MAX_TIME_MS);
    end_ms.ok_or_else(|| Failure::usage("--for is at most 100 years"))
}

fn query(network: &mut Network<Reporter>, plan: &Plan) {
    for node in network.nodes.iter().filter(|node| node.is_alive) {
        for &predicate in &plan.queried {
            let visited = node.runtime.query(predicate, &mut |values| {
                network.observer.print_fact(network.now_ms, node.id, predicate, values);
                ControlFlow::Continue(())
            });
            visited.expect("the plan names only the program's predicates");
        }
    }
}
