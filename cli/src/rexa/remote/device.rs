//! The VM of a device, as its gate offers it.

use super::client::{Client, Reply};
use super::options::ConnectOptions;
use super::transcript::Output;
use crate::terminal::{note, print};
use motekit::rexa::gate::MIN_CAPACITY;
use motekit::rexa::gate::message::{MAGIC, Reader, VERSION, command, compile, key};
use motekit::rexa::tool::Upload;
use motekit::rexa::{Config, Fault, FrameId, error};
use motekit::{Error, status};
use toolkit::failure::{Failure, Outcome};

/// A frame that the device has compiled and started.
pub struct Started {
    pub frame: FrameId,
    pub task: u8,
    /// As [`Upload::map`] takes them.
    pub code_lens: Vec<u16>,
}

/// Why the device did not take a frame, and where in the pieces if the text is at fault.
pub struct Refusal {
    pub error: Error,
    pub offset: Option<u32>,
}

/// What the device says after a run.
pub struct Report {
    pub status: i32,
    pub steps: u32,
    pub wait_ms: u32,
    pub faults: Faults,
}

pub struct Faults {
    pub count: u8,
    pub first: Fault,
}

/// Dropping it ends the session.
pub struct Device {
    client: Client,
    capacity: usize,
    pub config: Config,
    pub has_lost_output: bool,
}

impl Device {
    pub fn connect(options: &ConnectOptions) -> Outcome<Self> {
        let address = options.connect.as_deref().unwrap_or_default();
        let client = Client::open(address, options.baud, options.timeout)?;
        let mut device =
            Self { client, capacity: 0, config: Config::DEFAULT, has_lost_output: false };
        let (magic, version, capacity, config) = device.call(command::HELLO, &[], |data| {
            Ok((data.u32()?, data.u8()?, usize::from(data.u16()?), data.config()?))
        })?;
        if magic != MAGIC || version != VERSION || capacity < MIN_CAPACITY {
            let why = format!("its gate has version {version}, and this mote knows {VERSION}");
            return Err(device.client.failure(why));
        }
        (device.capacity, device.config) = (capacity, config);
        Ok(device)
    }

    /// The longest piece that fits a request beside the flags and its own length.
    pub fn longest_piece(&self) -> usize {
        (self.capacity - 2).min(u8::MAX.into())
    }

    /// `options` are the bits of the frame's options.
    pub fn compile(&mut self, upload: &Upload, options: u8) -> Outcome<Result<Started, Refusal>> {
        let mut pieces = upload.pieces().peekable();
        let (mut flags, mut code_lens) = (compile::FIRST | options, Vec::new());
        loop {
            let (mut request, mut count) = (vec![flags], 0);
            while let Some(piece) =
                pieces.next_if(|piece| request.len() + piece.len() < self.capacity)
            {
                request.push(piece.len() as u8);
                request.extend(piece);
                count += 1;
            }
            let is_last = pieces.peek().is_none();
            request[0] |= if is_last { compile::LAST } else { 0 };
            let reply = self.client.ask(command::COMPILE, &request)?;
            if let Some(error) = Error::from_code(reply.status) {
                let offset = Reader(&reply.data).fault().ok().map(|fault| fault.offset);
                return Ok(Err(Refusal { error, offset: offset.filter(|_| error != error::BUSY) }));
            }
            let started = self.parse(&reply, |data| {
                for _ in 0..count + usize::from(is_last) {
                    code_lens.push(data.u16()?);
                }
                is_last.then(|| Ok((data.u16()?, data.u8()?))).transpose()
            })?;
            if let Some((frame, task)) = started {
                return Ok(Ok(Started { frame, task, code_lens }));
            }
            flags = 0;
        }
    }

    /// Lets the device run, and prints its output. The status is `OK` once `task` has ended, or
    /// without one once all have.
    pub fn run(&mut self, task: Option<u8>, budget: u32) -> Outcome<Report> {
        let command = if task.is_some() { command::RUN } else { command::LOOP };
        let arguments = [budget.to_le_bytes().as_slice(), task.as_slice()].concat();
        let reply = self.client.ask(command, &arguments)?;
        let (steps, wait_ms, faults, offset, text) = self.parse(&reply, |data| {
            let (steps, wait_ms) = (data.u32()?, data.u32()?);
            let faults = Faults { count: data.u8()?, first: data.fault()? };
            Ok((steps, wait_ms, faults, data.u32()?, data.0.to_vec()))
        })?;
        for output in self.client.transcript.settle(offset, &text) {
            match output {
                Output::Text(text) => print(&text)?,
                Output::Lost(len) => {
                    note(format_args!("error: {len} bytes of output were lost to noise"));
                    self.has_lost_output = true;
                }
            }
        }
        Ok(Report { status: reply.status, steps, wait_ms, faults })
    }

    pub fn abort(&mut self) -> Outcome {
        self.call(command::ABORT, &[], |_| Ok(()))
    }

    pub fn reset(&mut self) -> Outcome {
        self.call(command::RESET, &[], |_| Ok(()))
    }

    pub fn steps(&mut self) -> Outcome<u32> {
        self.call(command::GET, &[key::STEPS], |data| data.u32())
    }

    /// What frames export and the firmware has registered.
    pub fn names(&mut self) -> Outcome<Vec<String>> {
        self.list(key::NAMES, |data| Ok(String::from_utf8_lossy(data.counted()?).into()))
    }

    /// The main task's data stack, deepest first.
    pub fn stack(&mut self) -> Outcome<Vec<i16>> {
        self.list(key::STACK, |data| Ok(data.u16()? as i16))
    }

    /// False once a request has gone unanswered or the session has been lost.
    pub fn is_up(&self) -> bool {
        self.client.is_up
    }

    fn list<T>(
        &mut self,
        key: u8,
        read_item: impl Fn(&mut Reader) -> motekit::Result<T>,
    ) -> Outcome<Vec<T>> {
        let mut items = Vec::new();
        while let Ok(first) = u16::try_from(items.len()) {
            let [low, high] = first.to_le_bytes();
            self.call(command::GET, &[key, low, high], |data| {
                while !data.0.is_empty() {
                    items.push(read_item(data)?);
                }
                Ok(())
            })?;
            if items.len() == usize::from(first) {
                break;
            }
        }
        Ok(items)
    }

    pub fn failure(&self, why: impl std::fmt::Display) -> Failure {
        self.client.failure(why)
    }

    fn call<T>(
        &mut self,
        command: u8,
        arguments: &[u8],
        read: impl FnOnce(&mut Reader) -> motekit::Result<T>,
    ) -> Outcome<T> {
        let reply = self.client.ask(command, arguments)?;
        self.parse(&reply, read)
    }

    fn parse<T>(
        &self,
        reply: &Reply,
        read: impl FnOnce(&mut Reader) -> motekit::Result<T>,
    ) -> Outcome<T> {
        if reply.status < status::OK {
            let error = Error::from_code(reply.status).unwrap_or(error::GATE_REQUEST);
            return Err(self.failure(error));
        }
        read(&mut Reader(&reply.data)).map_err(|_| self.failure("its reply is malformed"))
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        if self.client.is_up {
            // Without it the device gives up on the session by itself, a little later.
            let _ = self.client.ask(command::BYE, &[]);
        }
    }
}
