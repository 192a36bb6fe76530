//! `--connect`: scripts run on a device, through its message call-gate.

mod client;
mod device;
mod line;
mod options;
mod repl;
mod session;
mod transcript;

pub use options::ConnectOptions;
pub use session::Session;

use crate::interrupt;
use crate::terminal::Terminal;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use toolkit::failure::{Failure, Outcome};
use toolkit::run::rexa::Script;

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
    let mut session = Session::open(options, max_steps)?;
    interrupt::listen();
    session.end = duration_us.map(|us| Instant::now() + Duration::from_micros(us));
    let mut goes_on = true;
    for script in scripts {
        goes_on = goes_on && session.install(script, 0).and_then(|it| session.follow(Some(it)))?;
    }
    if goes_on {
        session.follow(None)?;
    }
    if session.has_faulted || session.device.has_lost_output {
        Err(Failure::Reported)
    } else {
        Ok(())
    }
}
