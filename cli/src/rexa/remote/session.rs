//! Runs frames on a device, and shows its faults in their source.

use super::device::{Device, Faults, Refusal, Report};
use super::options::ConnectOptions;
use crate::interrupt;
use crate::terminal::{Terminal, note};
use motekit::rexa::error;
use motekit::rexa::tool::Upload;
use motekit::status;
use std::collections::HashMap;
use std::time::{Duration, Instant};
use toolkit::failure::{Failure, Outcome};
use toolkit::run::rexa::{Frames, Script};

/// The options of a frame, as the gate numbers them.
pub const PERSISTENT: u8 = 1;
const REPLACE: u8 = 2;

/// How long a waiting device goes unasked, since an event may wake it at any time.
const LONGEST_PAUSE_MS: u32 = 50;

pub struct Session {
    pub device: Device,
    /// When to leave the scripts to themselves.
    pub end: Option<Instant>,
    max_steps: Option<u64>,
    pub steps: u64,
    pub has_faulted: bool,
    /// Whether the next frame ends the tasks that the device has.
    replaces: bool,
    /// The device's count of steps, which wraps.
    counter: u32,
    frames: Frames<'static>,
}

impl Session {
    pub fn open(options: &ConnectOptions, max_steps: Option<u64>) -> Outcome<Self> {
        let elsewhere = ", which was on the device before";
        Ok(Self {
            device: Device::connect(options)?,
            end: None,
            max_steps,
            steps: 0,
            has_faulted: false,
            replaces: options.replace,
            counter: 0,
            frames: Frames {
                frontend: &Terminal,
                scripts: HashMap::new(),
                on_node: String::new(),
                elsewhere,
            },
        })
    }

    /// Compiles a script on the device, and gives the task that runs it.
    pub fn install(&mut self, mut script: Script, options: u8) -> Outcome<u8> {
        let (source, map) = match &mut script {
            Script::Text { source, map, .. } => (source, map),
            Script::Image { path, .. } => return Err(image_refusal(path)),
        };
        self.counter = self.device.steps()?;
        let upload = Upload::new(&source.text, self.device.longest_piece());
        let options = if self.replaces { options | REPLACE } else { options };
        let started = match self.device.compile(&upload, options)? {
            Ok(started) => started,
            Err(Refusal { error, offset: Some(offset) }) => {
                let names = self.device.names()?;
                let names = names.iter().map(String::as_str).collect();
                let diagnostic = upload.explain(error, offset, self.device.config, names);
                return Err(source.refuse(&Terminal, &[diagnostic]));
            }
            Err(Refusal { error, offset: None }) => {
                let why = match error {
                    error::BUSY => "the device has no free task; --replace ends those it runs",
                    status::NOT_IN_BUILD => "the device has no compiler",
                    _ => error.message(),
                };
                return Err(self.device.failure(why));
            }
        };
        self.replaces = false;
        *map = upload.map(&started.code_lens);
        self.frames.scripts.insert(started.frame, script);
        Ok(started.task)
    }

    /// Follows the device until `task` has ended, or without one until all have. False if the run
    /// ended first.
    pub fn follow(&mut self, task: Option<u8>) -> Outcome<bool> {
        loop {
            let report = self.poll(task)?;
            if report.status == status::OK {
                return Ok(true);
            }
            if interrupt::take() {
                return self.cut("interrupted");
            }
            if let Some(most) = self.max_steps.filter(|&most| self.steps > most) {
                return self.cut(&format!("stopped after {most} steps (--max-steps)"));
            }
            if self.end.is_some_and(|end| Instant::now() >= end) {
                return Ok(false);
            }
            std::thread::sleep(Duration::from_millis(report.wait_ms.min(LONGEST_PAUSE_MS).into()));
        }
    }

    /// Lets the device run once, and shows its output and its faults.
    pub fn poll(&mut self, task: Option<u8>) -> Outcome<Report> {
        // One step more than is allowed tells a script that needs more from one that just fits.
        let allowed = self.max_steps.map_or(u64::MAX, |most| most.saturating_sub(self.steps));
        let budget = allowed.saturating_add(1).try_into().unwrap_or(u32::MAX);
        let report = self.device.run(task, budget)?;
        self.steps += u64::from(report.steps.wrapping_sub(self.counter));
        self.counter = report.steps;
        self.show(&report.faults);
        Ok(report)
    }

    fn cut(&mut self, why: &str) -> Outcome<bool> {
        self.device.abort()?;
        self.poll(None)?;
        note(format_args!("error: {why}; the device's tasks have been ended"));
        self.has_faulted = true;
        Ok(false)
    }

    fn show(&mut self, &Faults { count, first }: &Faults) {
        if count == 0 {
            return;
        }
        self.has_faulted = true;
        self.frames.report_fault(first, self.device.config);
        if count > 1 {
            note(format_args!("and {} more", count - 1));
        }
    }
}

pub fn image_refusal(path: &std::path::Path) -> Failure {
    let why = "is an image; the gate takes source, and `mote update` sends images";
    Failure::usage(format!("{} {why}", path.display()))
}
