//! `mote run` for a node: the library's own runtime on a simulated device, in virtual time.

mod faults;
mod options;

pub use options::NodeRunOptions;

use crate::args::RunArgs;
use crate::relog::RelogRunOptions;
use crate::terminal::{Terminal, note};
use crate::{files, update::key_file};
use motekit::image::Header;
use motekit::node::bundle::Sink;
use motekit::node::update::{Key, MAX_IMAGE_LEN};
use motekit::node::{Bundle, Fault, Progress};
use options::{Event, milliseconds};
use serde_json::json;
use std::collections::VecDeque;
use std::io::{self, Write};
use toolkit::failure::{Failure, Outcome};
use toolkit::hex;
use toolkit::node::gateway::Gateway;
use toolkit::node::parts::path_from;
use toolkit::node::project::{Loaded, Project};
use toolkit::run::node::port::{Device, Flash, Output};
use toolkit::run::node::running::Running;
use toolkit::world::buses::{self as board, Board};
use toolkit::world::feeds::Playback;

/// Without `--for`, a run with no recording lasts this long after its last event.
const DEFAULT_MS: u64 = 10_000;
/// Without `--for`, a run ends when its recording has not been read for this long.
const PATIENCE_MS: u64 = 24 * 3_600_000;

struct Simulation<'a> {
    loaded: &'a Loaded,
    gateway: Gateway<'a>,
    device: Device,
    events: VecDeque<(u64, Event)>,
    now_ms: u64,
    end_ms: u64,
    /// Whether the run ends with its recording, and not at a given time.
    follows_recording: bool,
    is_traced: bool,
    has_failed: bool,
    /// Each fault is explained once.
    shown: Vec<Fault>,
}

pub fn run(args: &RunArgs) -> Outcome {
    let loaded = Loaded::read(&Terminal, args.only_file()?)?;
    let earlier =
        args.node.from.as_deref().map(|path| Loaded::read(&Terminal, path)).transpose()?;
    let built_in = earlier.as_ref().unwrap_or(&loaded);
    let key = args.node.key.as_deref().map(key_file::read).transpose()?;
    let (events, recording) = (args.node.events()?, recording(args, loaded.project.as_ref())?);
    let follows_recording = args.duration.is_none() && recording.is_some();
    let last_event_ms = events.last().map_or(0, |event| event.0);
    let mut simulation = Simulation {
        loaded: &loaded,
        gateway: Gateway::new(&Terminal, &loaded)?,
        device: Device::new(recording.unwrap_or_default(), args.relog.seed),
        events: events.into(),
        now_ms: 0,
        end_ms: match args.duration {
            Some(duration) => milliseconds(duration),
            None if follows_recording => PATIENCE_MS,
            None => last_event_ms.saturating_add(DEFAULT_MS),
        },
        follows_recording,
        is_traced: args.trace,
        has_failed: false,
        shown: Vec::new(),
    };

    feed(
        &mut simulation.device,
        &args.relog,
        &Bundle::open(&loaded.bundle).map_err(Failure::input)?,
    )?;

    let spare = if key.is_some() { 4 * MAX_IMAGE_LEN } else { 0 };
    let (mut memory, mut flash) =
        (Box::new_uninit_slice((built_in.ram + spare).div_ceil(8)), Flash::default());
    while simulation.power_on(&mut memory, &mut flash, &built_in.bundle, key.clone())? {}
    if let Some((at_ms, _)) = simulation.events.front() {
        note(format_args!("warning: the run ended before the event at {at_ms} ms"));
    }
    if simulation.has_failed { Err(Failure::Reported) } else { Ok(()) }
}

/// A board that answers from `--reads`, or else from the manifest's recording.
fn recording(args: &RunArgs, project: Option<&Project>) -> Outcome<Option<Board>> {
    if args.htdl.reads.is_some() {
        return args.htdl.board().map(Some);
    }
    let path = project.and_then(|project| {
        Some(path_from(&project.origin, project.manifest.simulation.reads.as_ref()?))
    });
    let Some(path) = path else { return Ok(None) };
    let reads = hex::parse(&motekit::text::decode(&files::read(&path)?));
    Ok(Some(Board::new(reads.map_err(|why| Failure::in_file(&path, why))?, &[])))
}

impl Simulation<'_> {
    /// Runs until the end, or until a reset, for which it returns true.
    fn power_on(
        &mut self,
        memory: &mut [std::mem::MaybeUninit<u64>],
        flash: &mut Flash,
        bundle: &[u8],
        key: Option<Key>,
    ) -> Outcome<bool> {
        let mut running =
            Running::start(memory, flash, bundle, key, &mut self.device).map_err(Failure::input)?;
        loop {
            self.device.board.advance_to(self.now_ms.saturating_mul(1000));
            let (crc_before, progress) =
                (running.crc(), running.poll(&mut self.device, self.now_ms as u32));
            if let Some((wanted, left)) = self.device.board.shortfall {
                return self.end_with_recording(wanted, left).map(|()| false);
            }
            self.show_bus();
            self.show_outputs(crc_before)?;
            let Progress::Waiting { deadline_ms } = progress else { continue };

            let wake_ms = self.now_ms + u64::from(deadline_ms.wrapping_sub(self.now_ms as u32));
            // What is due at the same moment as an event comes first.
            let event = self.events.pop_front_if(|event| {
                event.0 <= self.end_ms && (event.0 < wake_ms || event.0 == self.now_ms)
            });
            let next_ms = event.as_ref().map_or(wake_ms, |event| event.0);
            if next_ms > self.end_ms {
                return Ok(false);
            }
            self.now_ms = next_ms;
            match event {
                Some((_, Event::Reset)) => return Ok(true),
                Some((_, Event::Receive(packet))) => {
                    if let Err(error) = running.receive(packet.port, &packet.payload) {
                        note(format_args!(
                            "error: at {} ms, a packet for port {} was refused: {error}",
                            self.now_ms, packet.port
                        ));
                        self.has_failed = true;
                    }
                }
                None => {}
            }
        }
    }

    fn end_with_recording(&self, wanted: usize, left: usize) -> Outcome {
        if self.follows_recording && left == 0 && self.now_ms != 0 {
            return Ok(());
        }
        Err(Failure::input(format!(
            "at {} ms a task reads {wanted} bytes, and the recording has {left} left; \
             give more with --reads, or shorten --for",
            self.now_ms
        )))
    }

    fn show_bus(&mut self) {
        for (at_us, event) in self.device.board.events.drain(..) {
            let has_read = matches!(&event, board::Event::I2c { read, .. } | board::Event::Spi { read, .. } if !read.is_empty());
            if has_read && self.follows_recording {
                self.end_ms = self.now_ms + PATIENCE_MS;
            }
            if let Some(program) = self.gateway.names.htdl.filter(|_| self.is_traced) {
                note(crate::htdl::trace::line(&program, at_us, &event));
            }
        }
    }

    fn show_outputs(&mut self, running_crc: u32) -> Outcome {
        let ms = self.now_ms;
        for output in std::mem::take(&mut self.device.outputs) {
            let members = match output {
                Output::Sent { to, packet } => self.describe(to, &packet),
                Output::Called { name, arguments } => {
                    format!("\"call\":{},\"arguments\":{}", json!(name), json!(arguments))
                }
                Output::Printed(text) => {
                    format!("\"print\":{}", json!(String::from_utf8_lossy(&text)))
                }
                Output::Faulted(fault) => {
                    self.show_fault(fault, running_crc);
                    continue;
                }
            };
            writeln!(io::stdout().lock(), "{{\"ms\":{ms},{members}}}")?;
        }
        Ok(())
    }

    fn describe(&mut self, to: i32, packet: &toolkit::world::packet::Packet) -> String {
        let address = if to == 0 { String::new() } else { format!("\"to\":{to},") };
        let head = format!(
            "{address}\"port\":{},\"payload\":\"{}\"",
            packet.port,
            hex::format(&packet.payload)
        );
        match self.gateway.can_decode(packet.port).then(|| self.gateway.decode(packet)) {
            None => head,
            Some(Ok(members)) => format!("{head},{members}"),
            Some(Err(why)) => {
                note(format_args!(
                    "error: at {} ms, an uplink cannot be decoded: {why}",
                    self.now_ms
                ));
                self.has_failed = true;
                head
            }
        }
    }

    fn show_fault(&mut self, fault: Fault, running_crc: u32) {
        self.has_failed = true;
        if !self.shown.contains(&fault) && self.shown.len() < 100 {
            self.shown.push(fault);
            let is_from_sources =
                Header::parse(&self.loaded.bundle).is_ok_and(|header| header.crc == running_crc);
            faults::show(
                &fault,
                self.now_ms,
                self.loaded.project.as_ref().filter(|_| is_from_sources),
            );
        }
    }
}

/// Takes `--sense` and `--returns`, and refuses those that `bundle` would never ask for.
fn feed(device: &mut Device, options: &RelogRunOptions, bundle: &Bundle) -> Outcome {
    let mut nodes = options
        .sense
        .iter()
        .map(|feed| feed.node)
        .chain(options.returns.iter().map(|feed| feed.node));
    if nodes.any(|node| node.is_some()) {
        return Err(Failure::usage("a manifest describes one node, so leave out NODE:"));
    }
    for feed in options.sense.iter().map(|feed| &feed.what) {
        if bundle.wires().any(|wire| wire.sink == Sink::Sense && wire.target == feed.name.0) {
            let name = feed.name.name();
            return Err(Failure::usage(format!(
                "a task feeds {name}; give its chip's bytes with --reads"
            )));
        }
        device.sensors.insert(feed.name, Playback::new(feed.values(&Terminal)?));
    }
    for feed in options.returns.iter().map(|feed| &feed.what) {
        let (name, values) =
            (feed.name.strip_prefix('_').unwrap_or(&feed.name), feed.values(&Terminal)?);
        if !bundle
            .wires()
            .any(|wire| wire.sink == Sink::Firmware && wire.name.to_bytes() == name.as_bytes())
        {
            return Err(Failure::usage(format!("no program calls `{name}` in the firmware")));
        }
        if values.iter().any(|value| value.is_float()) {
            return Err(Failure::usage(format!("the firmware's `{name}` returns whole numbers")));
        }
        device.results.insert(name.into(), Playback::new(values));
    }
    Ok(())
}
