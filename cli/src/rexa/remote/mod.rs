//! `--connect`: scripts run on a device, through its message call-gate.

mod client;
mod device;
mod line;
mod options;
mod repl;
mod session;
mod transcript;

pub use options::ConnectOptions;
pub use repl::repl;

use crate::interrupt;
use crate::terminal::Terminal;
use session::Session;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use toolkit::failure::{Failure, Outcome};
use toolkit::run::rexa::{Script, Stop};

pub fn run(
    paths: &[PathBuf],
    duration_us: Option<u64>,
    options: &ConnectOptions,
    max_steps: Option<u64>,
) -> Outcome {
    let scripts = paths.iter().map(|path| Script::read(&Terminal, path));
    let scripts: Vec<Script> = scripts.collect::<Outcome<_>>()?;
    // Before the device has run any of the others.
    for script in &scripts {
        if let Script::Image { path, .. } = script {
            return Err(session::image_refusal(path));
        }
    }
    let mut session = Session::open(options)?;
    interrupt::listen();
    session.max_steps = max_steps;
    session.end = duration_us.map(|us| Instant::now() + Duration::from_micros(us));
    let stop = run_in_order(&mut session, scripts)?;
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
