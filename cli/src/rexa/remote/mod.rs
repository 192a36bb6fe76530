//! `--connect`: scripts run on a device, through its message call-gate.

mod client;
mod device;
mod line;
mod repl;
mod session;
mod transcript;

use super::board::BoardOptions;
use super::machine::Stop;
use super::{interrupt, script::Script};
use crate::args::RunArgs;
use clap::Args;
use session::Session;
use std::time::{Duration, Instant};
use toolkit::failure::{Failure, Outcome};

pub use repl::repl;

#[derive(Args)]
pub struct ConnectOptions {
    /// Use the device at this serial port or HOST:PORT, in real time
    #[arg(long, value_name = "ADDRESS", conflicts_with_all = flags_of_the_simulated_board())]
    connect: Option<String>,
    /// The speed of the serial port
    #[arg(long, value_name = "N", default_value_t = 115_200, requires = "connect")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    baud: u32,
    /// How long to repeat a request that the device does not answer
    #[arg(long, value_name = "TIME", default_value = "5s", requires = "connect")]
    #[arg(value_parser = parse_timeout)]
    timeout: Duration,
    /// End the device's tasks, once the first script is known to be good
    #[arg(long, requires = "connect")]
    replace: bool,
}

fn flags_of_the_simulated_board() -> Vec<clap::Id> {
    let board = BoardOptions::augment_args(clap::Command::new("board"));
    board.get_arguments().map(|flag| flag.get_id().clone()).collect()
}

fn parse_timeout(text: &str) -> Result<Duration, String> {
    let timeout = humantime::parse_duration(text).map_err(|error| error.to_string())?;
    let allowed = Duration::from_millis(1)..=Duration::from_secs(24 * 3600);
    if allowed.contains(&timeout) { Ok(timeout) } else { Err("it is 1ms to 24h".into()) }
}

impl ConnectOptions {
    pub fn is_given(&self) -> bool {
        self.connect.is_some()
    }
}

pub fn run(
    scripts: Vec<Script>,
    args: &RunArgs,
    options: &ConnectOptions,
    max_steps: Option<u64>,
) -> Outcome {
    if args.trace || args.plot.is_some() {
        return Err(Failure::usage("--trace and --plot need the simulator, so not --connect"));
    }
    // Before the device has run any of the others.
    for script in &scripts {
        if let Script::Image { path, .. } = script {
            return Err(session::image_refusal(path));
        }
    }
    let mut session = Session::open(options)?;
    interrupt::listen();
    session.max_steps = max_steps;
    session.end = args.duration.and_then(|duration| Instant::now().checked_add(duration));
    let stop = run_in_order(&mut session, scripts)?;
    session.device.end_line();
    let has_failed = stop == Stop::Cut || session.has_faulted || session.device.has_lost_output;
    if has_failed { Err(Failure::Reported) } else { Ok(()) }
}

fn run_in_order(session: &mut Session, scripts: Vec<Script>) -> Outcome<Stop> {
    for script in scripts {
        let task = session.install(script, 0)?;
        match session.follow(Some(task))? {
            Stop::Done => {}
            stop => return Ok(stop),
        }
    }
    session.follow(None)
}
