//! `mote run`: tasks on a simulated board, in virtual time.

use super::vcd::Waveform;
use super::{Loaded, json_members, trace};
use crate::args::RunArgs;
use crate::files;
use crate::terminal::{Terminal, note};
use motekit::htdl::{self, Engine, Fault, Program, Report, Resources, Step, error};
use motekit::text::{self, Diagnostic};
use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use toolkit::failure::{Failure, Outcome};
use toolkit::hex;
use toolkit::world::buses::{Board, PinChange};

/// Bytes of a waveform, which is kept in memory until the run ends.
const LARGEST_WAVEFORM: usize = 256 << 20;

#[derive(clap::Args)]
pub struct HtdlRunOptions {
    /// The bytes that the buses answer reads with, in order; @FILE takes them from a file
    #[arg(long, value_name = "HEX")]
    pub reads: Option<String>,
    /// How often to run each task
    #[arg(long, value_name = "N", default_value_t = 1)]
    times: u32,
    /// Run only this task; may be repeated
    #[arg(long = "task", value_name = "NAME")]
    tasks: Vec<String>,
    /// Hold a pin at a level from a time on, as in 3=1 or 3=0@8ms; may be repeated
    #[arg(long = "pin", value_name = "PIN=LEVEL[@TIME]")]
    pins: Vec<PinChange>,
    /// Let no chip answer at this 7-bit I2C address, in hex; may be repeated
    #[arg(long = "nack", value_name = "ADDRESS", value_parser = seven_bit_address)]
    absent: Vec<u8>,
    /// Write the buses and pins as a value change dump, for a waveform viewer
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
}

impl HtdlRunOptions {
    /// The board that the flags describe.
    pub fn board(&self) -> Outcome<Board> {
        let given = self.reads.as_deref().unwrap_or_default();
        let reads = match given.strip_prefix('@').map(Path::new) {
            Some(path) => hex::parse(&text::decode(&files::read(path)?))
                .map_err(|why| Failure::in_file(path, why))?,
            None => hex::parse(given).map_err(|why| Failure::usage(format!("--reads: {why}")))?,
        };
        let mut board = Board::new(reads, &self.pins);
        board.absent.clone_from(&self.absent);
        Ok(board)
    }

    fn chosen_tasks(&self, program: &Program) -> Outcome<Vec<u8>> {
        let all = 0..program.task_count() as u8;
        if self.tasks.is_empty() {
            return Ok(all.collect());
        }
        let known: Vec<String> = all.map(|task| program.task_name(task)).collect();
        let unknown = |name| format!("there is no task `{name}`; there are: {}", known.join(", "));
        let find = |name: &String| program.find_task(name.as_bytes());
        self.tasks
            .iter()
            .map(|name| find(name).ok_or_else(|| Failure::usage(unknown(name))))
            .collect()
    }
}

fn seven_bit_address(text: &str) -> Result<u8, String> {
    match hex::parse(text)?[..] {
        [address @ 0..=0x7F] => Ok(address),
        _ => Err("a 7-bit address is 00 to 7f, half the byte that `write` sends".into()),
    }
}

#[repr(align(8))]
struct Memory([u8; htdl::MAX_TASKS * htdl::TASK_SIZE]);

struct Simulation<'a> {
    loaded: &'a Loaded,
    engine: Engine<'a>,
    board: Board,
    now_us: u64,
    is_traced: bool,
    waveform: Option<Waveform>,
    /// A `wait` that times out is warned of once, however often it does.
    stuck_waits: HashSet<u32>,
}

pub fn run(args: &RunArgs) -> Outcome {
    let (path, options) = (args.only_file()?, &args.htdl);
    let loaded = Loaded::read(path)?;
    let program = loaded.program();
    if program.task_count() == 0 {
        return Err(Failure::in_file(path, "there is no task to run; add one that calls a sensor"));
    }
    let tasks = options.chosen_tasks(&program)?;
    let mut memory = Memory([0; _]);
    let mut simulation = Simulation {
        loaded: &loaded,
        engine: Engine::new(program, &Resources::ALL, &mut memory.0).map_err(Failure::input)?,
        board: options.board()?,
        now_us: 0,
        is_traced: args.trace,
        waveform: options.vcd.as_ref().map(|_| Waveform::default()),
        stuck_waits: HashSet::new(),
    };
    let outcome = simulation.run_rounds(&tasks, options.times);
    // A run that failed is the one that most needs looking at.
    if let (Some(path), Some(waveform)) = (&options.vcd, simulation.waveform) {
        files::write(path, waveform.finish(simulation.now_us).as_bytes())?;
    }
    outcome
}

impl Simulation<'_> {
    fn run_rounds(&mut self, tasks: &[u8], times: u32) -> Outcome {
        let (mut out, mut outcome) = (io::stdout().lock(), Ok(()));
        for &task in (0..times).flat_map(|_| tasks) {
            let report = self.run_task(task)?;
            if let (Some(fault), Some((wanted, left))) = (report.fault(), self.board.shortfall) {
                let cause =
                    format!("--reads is used up: this reads {wanted} bytes, with {left} left");
                self.explain(task, fault, &cause);
                return Err(Failure::Reported);
            }
            if let Some(fault) = report.fault() {
                self.explain(task, fault, fault.error.message());
                if fault.error != error::PIN_STUCK {
                    outcome = Err(Failure::Reported);
                    continue;
                }
            }
            let uplink = match report.uplink() {
                [] => "null".into(),
                bytes => format!("\"{}\"", hex::format(bytes)),
            };
            let members = json_members(self.engine.program(), &report.reading);
            writeln!(out, "{{{members},\"uplink\":{uplink}}}")?;
        }
        outcome
    }

    fn run_task(&mut self, task: u8) -> Outcome<Report> {
        self.engine.start(task).map_err(Failure::input)?;
        let mut report = Report::default();
        loop {
            let step = self.engine.poll(&mut self.board, self.now_us, u32::MAX, &mut report);
            self.show_events()?;
            match step {
                Step::Finished => return Ok(report),
                Step::Yielded => {}
                Step::Waiting { deadline_us } => {
                    self.now_us = self.board.next_change_us().unwrap_or(u64::MAX).min(deadline_us);
                    self.board.advance_to(self.now_us);
                }
            }
        }
    }

    fn show_events(&mut self) -> Outcome {
        for (at_us, event) in self.board.events.drain(..) {
            if self.is_traced {
                note(trace::line(self.engine.program(), at_us, &event));
            }
            if let Some(waveform) = &mut self.waveform {
                waveform.draw(self.engine.program(), at_us, &event);
                if waveform.len() > LARGEST_WAVEFORM {
                    return Err(Failure::input("the waveform passes 256 MiB; lower --times"));
                }
            }
        }
        Ok(())
    }

    fn explain(&mut self, task: u8, fault: Fault, cause: &str) {
        let is_warning = fault.error == error::PIN_STUCK;
        if is_warning && !self.stuck_waits.insert(fault.position) {
            return;
        }
        let message = format!("task `{}`: {cause}", self.engine.program().task_name(task));
        let Some((source, compiled)) = &self.loaded.origin else {
            let level = if is_warning { "warning" } else { "error" };
            return note(format_args!("{level}: {message} (at bit {})", fault.position));
        };
        let span = compiled.span_at(fault.position).unwrap_or_default();
        let diagnostic = if is_warning {
            Diagnostic::warning(span, message).with_help("set the pin with --pin PIN=LEVEL@TIME")
        } else {
            Diagnostic::error(span, message)
        };
        // The caller decides what a fault does to the exit status.
        let _ = source.report(&Terminal, &[diagnostic]);
    }
}
