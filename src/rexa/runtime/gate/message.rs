//! The numbers and fields of the gate's messages, for both ends. All are little-endian.

use crate::rexa::{Config, Fault, error};
use crate::{Error, Result, status};

pub const MAGIC: u32 = 0xEFAC_32BA;
pub const VERSION: u8 = 1;

/// A request starts with its command and its number.
pub const REQUEST_HEAD_LEN: usize = 5;
/// A reply starts with the same, and a status.
pub const REPLY_HEAD_LEN: usize = 7;
/// Set in the command of a reply.
pub const REPLY_BIT: u8 = 0x80;
/// Commands are below this one, whose reply would look like [`OUTPUT`].
pub const COMMAND_LIMIT: u8 = OUTPUT - REPLY_BIT;
/// In place of a command: console output that could not wait for a request.
pub const OUTPUT: u8 = 0xFF;
/// What the reply to `RUN` and `LOOP` has before its console output.
pub const REPORT_LEN: usize = 30;

/// Numbered as those of `rexa_vmsys`. The ones that pass pointers are left out.
pub mod command {
    pub const MAGIC: u8 = 1;
    pub const GET: u8 = 2;
    pub const SET: u8 = 3;
    pub const COMPILE: u8 = 4;
    pub const RUN: u8 = 5;
    pub const LOOP: u8 = 6;
    pub const RESET: u8 = 7;
    pub const HELLO: u8 = 11;
    pub const START: u8 = 12;
    pub const ABORT: u8 = 13;
    pub const BYE: u8 = 0x40;
}

/// The first argument of `GET` and `SET`.
pub mod key {
    pub const STEPS: u8 = 0;
    pub const FREE_BYTES: u8 = 1;
    pub const DEPTH: u8 = 2;
    /// `GET` pops and `SET` pushes.
    pub const TOP: u8 = 3;
    pub const DATA: u8 = 4;
    pub const FAULT: u8 = 5;
    pub const NAMES: u8 = 0x40;
    pub const STACK: u8 = 0x41;
}

/// The first argument of `COMPILE`.
pub mod compile {
    /// The bits of [`Options`](crate::rexa::Options).
    pub const OPTIONS: u8 = 0x07;
    pub const FIRST: u8 = 0x40;
    pub const LAST: u8 = 0x80;
}

/// Takes fields from the front of a message.
#[derive(Clone, Copy)]
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (field, rest) = self.0.split_first_chunk().ok_or(error::GATE_REQUEST)?;
        self.0 = rest;
        Ok(*field)
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn status(&mut self) -> Result<i32> {
        Ok((self.u16()? as i16).into())
    }

    /// A length byte, and that many bytes.
    pub fn counted(&mut self) -> Result<&'a [u8]> {
        let len = self.u8()?.into();
        let (field, rest) = self.0.split_at_checked(len).ok_or(error::GATE_REQUEST)?;
        self.0 = rest;
        Ok(field)
    }

    /// All that is left.
    pub fn cells(self) -> Result<impl ExactSizeIterator<Item = i16> + 'a> {
        let (cells, odd) = self.0.as_chunks();
        Reader(odd).end().map(|()| cells.iter().map(|&cell| i16::from_le_bytes(cell)))
    }

    pub fn end(self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(error::GATE_REQUEST) }
    }

    pub fn fault(&mut self) -> Result<Fault> {
        Ok(Fault {
            error: Error::from_code(self.status()?),
            frame: self.u16()?,
            offset: self.u32()?,
            line: self.u32()?,
            detail: self.u32()? as i32,
            task: self.u8()?.into(),
        })
    }

    pub fn config(&mut self) -> Result<Config> {
        Ok(Config {
            code_bytes: self.u16()?,
            data_cells: self.u16()?,
            loop_cells: self.u16()?,
            return_cells: self.u16()?,
            frames: self.u16()?,
            hosts: self.u16()?,
            tasks: self.u16()?,
        })
    }
}

/// Bytes that gather in borrowed memory. Whoever appends has made sure of the room.
pub(super) struct Writer<'m> {
    memory: &'m mut [u8],
    len: usize,
}

impl<'m> Writer<'m> {
    pub fn new(memory: &'m mut [u8]) -> Self {
        Self { memory, len: 0 }
    }

    pub fn written(&self) -> &[u8] {
        self.memory.get(..self.len).unwrap_or_default()
    }

    pub fn room(&self) -> usize {
        self.memory.len() - self.len
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(never)]
    pub fn bytes(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let Some(place) = self.memory.get_mut(self.len) else { return };
            (*place, self.len) = (byte, self.len + 1);
        }
    }

    pub fn u8(&mut self, value: u8) {
        self.bytes(&[value]);
    }

    #[inline(never)]
    pub fn u16(&mut self, value: u16) {
        self.bytes(&value.to_le_bytes());
    }

    #[inline(never)]
    pub fn u32(&mut self, value: u32) {
        self.bytes(&value.to_le_bytes());
    }

    pub fn fault(&mut self, fault: &Fault) {
        self.u16(fault.error.map_or(status::OK, Error::code) as u16);
        self.u16(fault.frame);
        self.u32(fault.offset);
        self.u32(fault.line);
        self.u32(fault.detail as u32);
        self.u8(fault.task as u8);
    }

    pub fn config(&mut self, c: Config) {
        let sizes =
            [c.code_bytes, c.data_cells, c.loop_cells, c.return_cells, c.frames, c.hosts, c.tasks];
        sizes.iter().for_each(|&size| self.u16(size));
    }
}
