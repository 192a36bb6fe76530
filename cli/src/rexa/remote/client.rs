//! Requests to a gate, each repeated until it is answered.

use super::line::Line;
use super::transcript::Transcript;
use motekit::rexa::error;
use motekit::rexa::gate::message::{OUTPUT, REPLY_BIT, REPLY_HEAD_LEN, REPORT_LEN, Reader};
use motekit::rexa::gate::{self, framing};
use std::fmt::Display;
use std::time::{Duration, Instant};
use toolkit::failure::{Failure, Outcome};

/// The silence after which a request is repeated, on a line that has not proved to be slower.
const SHORTEST_RETRY: Duration = Duration::from_millis(200);

pub struct Reply {
    pub status: i32,
    pub data: Vec<u8>,
}

pub struct Client {
    address: String,
    line: Line,
    patience: Duration,
    /// Repeats that come faster than the line carries them would pile up in it, so this grows.
    retry_after: Duration,
    number: u32,
    /// When the open request was made, or output last came instead of its reply.
    heard: Instant,
    receiver: framing::Receiver,
    message: Vec<u8>,
    /// Whether the line still seems to lead to the session.
    pub is_up: bool,
    pub transcript: Transcript,
}

impl Client {
    pub fn open(address: &str, baud: u32, patience: Duration) -> Outcome<Self> {
        let line = Line::open(address, baud)
            .map_err(|error| Failure::input(format!("cannot connect to {address}: {error}")))?;
        Ok(Self {
            address: address.into(),
            line,
            patience,
            retry_after: SHORTEST_RETRY,
            // A gate must not take this client's first request for a repeat of another's.
            number: getrandom::u32().map_err(Failure::input)?,
            heard: Instant::now(),
            receiver: framing::Receiver::default(),
            message: vec![0; REPLY_HEAD_LEN + REPORT_LEN + gate::MAX_CAPACITY],
            is_up: true,
            transcript: Transcript::default(),
        })
    }

    pub fn failure(&self, why: impl Display) -> Failure {
        Failure::input(format!("{}: {why}", self.address))
    }

    pub fn ask(&mut self, command: u8, arguments: &[u8]) -> Outcome<Reply> {
        let outcome = self.exchange(command, arguments);
        self.is_up = outcome.is_ok();
        outcome
    }

    fn exchange(&mut self, command: u8, arguments: &[u8]) -> Outcome<Reply> {
        self.number = self.number.wrapping_add(1);
        let mut frame = Vec::new();
        let parts = [&[command], self.number.to_le_bytes().as_slice(), arguments].concat();
        framing::send(&[&parts], &mut |bytes| frame.extend(bytes));
        let transit = self.line.transit_time(frame.len());
        let (start, mut wait) = (Instant::now(), self.retry_after);
        self.heard = start;
        while self.heard.elapsed() < self.patience + transit {
            self.line.send(&frame).map_err(|error| self.failure(error))?;
            let Some(reply) = self.await_reply(command, wait.min(self.patience) + transit)? else {
                wait += self.retry_after / 2;
                continue;
            };
            if reply.status == error::GATE_SESSION.code() {
                return Err(self.failure(
                    "the device has restarted, or another client has connected; \
                     the last request may or may not have acted",
                ));
            }
            if start.elapsed() < self.retry_after / 4 {
                self.retry_after = (self.retry_after * 7 / 8).max(SHORTEST_RETRY);
            }
            return Ok(reply);
        }
        Err(self.failure(format!(
            "no answer within {}; check the baud rate, and that the firmware runs the gate",
            humantime::format_duration(self.patience)
        )))
    }

    fn await_reply(&mut self, command: u8, wait: Duration) -> Outcome<Option<Reply>> {
        let (start, mut reply, mut received) = (Instant::now(), None, 0);
        // A reply that is still arriving is not late, but endless noise is no reply.
        while reply.is_none()
            && start.elapsed() < wait + self.line.transit_time(received.min(self.message.len()))
        {
            let mut buffer = [0; 1024];
            let bytes = self.line.receive(&mut buffer).map_err(|error| self.failure(error))?;
            received += bytes.len();
            for &byte in bytes {
                if let Some(arrival) = self.receiver.push(byte, &mut self.message) {
                    reply = reply.or(self.read_message(command, arrival.len).ok().flatten());
                }
            }
        }
        Ok(reply)
    }

    /// `None` for output, for an echo and for another copy of an earlier reply.
    fn read_message(&mut self, command: u8, len: usize) -> motekit::Result<Option<Reply>> {
        let mut message = Reader(self.message.get(..len).unwrap_or_default());
        let (kind, number) = (message.u8()?, message.u32()?);
        if kind == OUTPUT {
            self.transcript.add(number, message.0);
            self.heard = Instant::now();
        } else if kind & REPLY_BIT != 0 && number == self.number.wrapping_sub(1) {
            // A second reply to the request before: its repeat came too early.
            self.retry_after = (self.retry_after * 3 / 2).min(self.patience.max(SHORTEST_RETRY));
        }
        if (kind, number) != (command | REPLY_BIT, self.number) {
            return Ok(None);
        }
        Ok(Some(Reply { status: message.status()?, data: message.0.to_vec() }))
    }
}
