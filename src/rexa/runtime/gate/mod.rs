//! The message call-gate: the operations of `vmsys` over any byte stream.
//!
//! Requests are numbered, and the last reply is kept. A client that hears nothing sends the same
//! request again and gets that reply, so nothing runs twice. Scripts run only in [`Gate::run`],
//! within the firmware's budget.

pub mod framing;
pub mod message;
mod operations;
mod outbox;
mod running;

use crate::rexa::{Vm, error};
use crate::{Result, status};
use framing::{Arrival, Receiver};
use message::{
    COMMAND_LIMIT, MAGIC, REPLY_BIT, REPORT_LEN, REQUEST_HEAD_LEN, Reader, VERSION, Writer, command,
};
use outbox::Outbox;
pub use running::{Console, Runner};

/// A request's arguments must have room for a name and a few cells.
pub const MIN_CAPACITY: usize = 48;
pub const MAX_CAPACITY: usize = 4096;

/// The bytes that [`Gate::new`] needs to take arguments of `capacity` bytes.
pub const fn memory_size(capacity: usize) -> usize {
    3 * capacity + REQUEST_HEAD_LEN + REPORT_LEN
}

/// What tells one request from another.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Ticket {
    command: u8,
    number: u32,
    crc: u32,
}

impl Ticket {
    fn answer(self, status: i32, data: &[u8], write: &mut dyn FnMut(&[u8])) {
        let [a, b, c, d] = self.number.to_le_bytes();
        let [low, high] = (status as i16).to_le_bytes();
        framing::send(&[&[self.command | REPLY_BIT, a, b, c, d, low, high], data], write);
    }
}

/// How far the last request has come.
#[derive(Clone, Copy)]
enum Stage {
    /// There has been none.
    Fresh,
    /// It is answered by the next run. `task` is the one whose end it asks about.
    AwaitsRun {
        budget: u32,
        task: Option<u8>,
    },
    Answered(i32),
}

/// The device's end of the gate.
pub struct Gate<'m> {
    receiver: Receiver,
    request: &'m mut [u8],
    reply: Writer<'m>,
    outbox: Outbox<'m>,
    last: Ticket,
    stage: Stage,
    in_session: bool,
    /// When the client was last heard, unless it has gone.
    heard_ms: Option<u32>,
    runs_on_request: bool,
}

impl<'m> Gate<'m> {
    /// The capacity follows from the size of `memory`. With `runs_on_request`, scripts take no
    /// step that a client has not asked for.
    pub fn new(memory: &'m mut [u8], runs_on_request: bool) -> Result<Self> {
        let capacity = (memory.len().saturating_sub(memory_size(0)) / 3).min(MAX_CAPACITY);
        if capacity < MIN_CAPACITY {
            return Err(status::MEMORY_SHORT);
        }
        let mut rest = memory;
        let mut take = |len: usize| rest.split_off_mut(..len).ok_or(status::MEMORY_SHORT);
        Ok(Self {
            receiver: Receiver::default(),
            request: take(REQUEST_HEAD_LEN + capacity)?,
            reply: Writer::new(take(REPORT_LEN + capacity)?),
            outbox: Outbox::new(take(capacity)?),
            last: Ticket::default(),
            stage: Stage::Fresh,
            in_session: false,
            heard_ms: None,
            runs_on_request,
        })
    }

    /// Takes bytes from the stream, cut anywhere, and acts on each request that they complete.
    /// Call [`Gate::run`] afterwards.
    pub fn receive(
        &mut self,
        vm: &mut Vm,
        bytes: &[u8],
        now_ms: u32,
        write: &mut dyn FnMut(&[u8]),
    ) {
        for &byte in bytes {
            if let Some(arrival) = self.receiver.push(byte, self.request) {
                self.admit(vm, arrival, now_ms, write);
            }
        }
    }

    fn admit(&mut self, vm: &mut Vm, arrival: Arrival, now_ms: u32, write: &mut dyn FnMut(&[u8])) {
        let mut head = Reader(self.request.get(..arrival.len).unwrap_or(self.request));
        // A line that echoes brings the gate's own messages back.
        let (Ok(command @ ..COMMAND_LIMIT), Ok(number)) = (head.u8(), head.u32()) else { return };
        let ticket = Ticket { command, number, crc: arrival.crc };
        let is_repeat = ticket == self.last && !matches!(self.stage, Stage::Fresh);
        if !is_repeat {
            let is_next = self.in_session && number == self.last.number.wrapping_add(1);
            if !is_next && command != command::HELLO {
                return ticket.answer(error::GATE_SESSION.code(), &[], write);
            }
            self.last = ticket;
            self.reply.clear();
            self.stage =
                self.act(vm, arrival.len).unwrap_or_else(|error| Stage::Answered(error.code()));
        }
        self.heard_ms = self.in_session.then_some(now_ms);
        self.send_reply(write);
    }

    fn act(&mut self, vm: &mut Vm, len: usize) -> Result<Stage> {
        let capacity = self.request.len() - REQUEST_HEAD_LEN;
        let arguments = self.request.get(REQUEST_HEAD_LEN..len).ok_or(error::GATE_TOO_LONG)?;
        let mut arguments = Reader(arguments);
        match self.last.command {
            command::HELLO => {
                arguments.end()?;
                self.in_session = true;
                self.outbox.restart();
                self.reply.u32(MAGIC);
                self.reply.u8(VERSION);
                self.reply.u16(capacity as u16);
                self.reply.config(vm.config());
            }
            command::BYE => {
                arguments.end()?;
                self.in_session = false;
                self.outbox.move_to(&mut self.reply);
            }
            command::RUN | command::LOOP => {
                let budget = arguments.u32()?;
                let task = (self.last.command == command::RUN).then(|| arguments.u8());
                let task = task.transpose()?;
                return arguments.end().map(|()| Stage::AwaitsRun { budget, task });
            }
            command => operations::perform(vm, command, arguments, &mut self.reply)?,
        }
        Ok(Stage::Answered(status::OK))
    }

    fn send_reply(&self, write: &mut dyn FnMut(&[u8])) {
        if let Stage::Answered(status) = self.stage {
            self.last.answer(status, self.reply.written(), write);
        }
    }
}
