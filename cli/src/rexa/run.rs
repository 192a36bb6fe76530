//! `mote run`: each file is a frame, which starts when the top level of the one before has ended.

use super::board::{Board, BoardOptions};
use super::machine::{Machine, Stop, Until, Watcher};
use super::remote::{self, ConnectOptions};
use super::script::Script;
use super::signals::Plot;
use super::{interrupt, profile};
use crate::args::RunArgs;
use crate::files;
use motekit::rexa::{Options, Position};
use std::io::{self, Write};
use std::ops::ControlFlow;
use toolkit::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct RexaRunOptions {
    /// Fail after this many steps; a step is a call, a return or a round of a loop
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Show on standard error what each word has cost
    #[arg(long, conflicts_with = "connect")]
    profile: bool,
    #[command(flatten)]
    board: BoardOptions,
    #[command(flatten)]
    remote: ConnectOptions,
}

pub fn run(args: &RunArgs) -> Outcome {
    let scripts: Outcome<Vec<Script>> = args.files.iter().map(|path| Script::read(path)).collect();
    if args.rexa.remote.is_given() {
        return remote::run(scripts?, args, &args.rexa.remote, args.rexa.max_steps);
    }
    let mut machine = Machine::new(Board::new(&args.rexa.board)?);
    machine.max_steps = args.rexa.max_steps;
    machine.end_ms = args.duration.map(|time| time.as_millis().try_into().unwrap_or(u64::MAX));
    if let Some(path) = &args.plot {
        files::refuse_to_overwrite(
            path,
            args.files.iter().chain(&args.rexa.board.signals.samples),
        )?;
        machine.board.console.plot = Some(Plot::default());
    }
    if args.rexa.profile {
        profile::start(&mut machine.board.vm)?;
    }
    // These have something to show even of a run that is cut short.
    if args.rexa.profile || args.plot.is_some() {
        interrupt::listen();
    }
    let stop = run_in_order(&mut machine, scripts?, args)?;
    machine.board.console.end_line();
    if args.rexa.profile {
        profile::report(&machine);
    }
    if let Some((plot, path)) = machine.board.console.plot.zip(args.plot.as_ref()) {
        plot.write(path)?;
    }
    if stop == Stop::Cut || machine.has_faulted { Err(Failure::Reported) } else { Ok(()) }
}

fn run_in_order(machine: &mut Machine, scripts: Vec<Script>, args: &RunArgs) -> Outcome<Stop> {
    let run = |machine: &mut Machine, until| {
        machine.run(until, args.trace.then_some(&mut trace as &mut Watcher))
    };
    for script in scripts {
        machine
            .install(script, if args.rexa.profile { Options::KEEP_NAMES } else { Options::NONE })?;
        match run(machine, Until::MainEnds)? {
            Stop::Done => {}
            stop => return Ok(stop),
        }
    }
    run(machine, Until::AllEnd)
}

fn trace(machine: &mut Machine, position: Position) -> Outcome<ControlFlow<()>> {
    machine.board.console.end_line();
    io::stderr().write_all((machine.describe(position) + "\n").as_bytes())?;
    Ok(ControlFlow::Continue(()))
}
