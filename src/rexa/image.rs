//! Loads a compiled frame. Its code stays in flash; its data and names go to the code segment.
//!
//! The body is four 16-bit counts, then the symbols, the code and the data. The data is runs,
//! each a count of zero cells, a count of other cells, and those cells.

use super::frame::{Frame, FrameId};
use super::symbols::{LINK_CELLS, SYMBOL_HEAD_CELLS, Target, kind, name_len};
use super::verify::{require, verify_code};
use super::{Fault, Options, Vm, error};
use crate::image::{HEADER_LEN, Image, Kind};
use crate::{Result, status};

pub const FORMAT_VERSION: u8 = 1;
const COUNTS_LEN: usize = 8;

/// The parts of an image. Their contents have not been verified.
#[derive(Clone, Copy)]
pub(super) struct Parts<'a> {
    pub data_cells: usize,
    pub links: usize,
    pub symbols: &'a [u8],
    pub code: &'a [u8],
    pub data_runs: &'a [u8],
}

fn next_cell(bytes: &mut &[u8]) -> Option<usize> {
    let (cell, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(u16::from_le_bytes(*cell).into())
}

impl<'a> Parts<'a> {
    pub fn of(image: &'a [u8]) -> Result<Self> {
        let body = Image::open(image, Kind::REXA, FORMAT_VERSION)?.body;
        Self::split(body).ok_or(status::IMAGE_MALFORMED)
    }

    fn split(mut body: &'a [u8]) -> Option<Self> {
        let (data_cells, links) = (next_cell(&mut body)?, next_cell(&mut body)?);
        let (symbol_cells, code_len) = (next_cell(&mut body)?, next_cell(&mut body)?);
        let (symbols, rest) = body.split_at_checked(2 * symbol_cells)?;
        let (code, data_runs) = rest.split_at_checked(code_len)?;
        Some(Self { data_cells, links, symbols, code, data_runs })
    }

    fn cells(&self) -> usize {
        self.data_cells + LINK_CELLS * self.links + self.symbols.len() / 2
    }
}

/// The bytes of code segment that an image needs.
pub fn segment_bytes(image: &[u8]) -> Result<usize> {
    Ok(2 * Parts::of(image)?.cells())
}

impl<'m> Vm<'m> {
    /// Verifies an image, binds its imports by name and starts it; [`Vm::run`] runs it.
    /// When an import is missing, the fault's offset and detail are the place and length of its
    /// name in the image.
    pub fn load(&mut self, image: &'m [u8], options: Options) -> Result<FrameId> {
        if self.is_compiling() {
            return Err(status::STATE);
        }
        let parts = Parts::of(image)?;
        let slot = self.vacant_slot()?;
        let (data, end) = (self.used, self.used + parts.cells());
        if end > self.segment_cells() {
            return Err(error::SEGMENT_FULL);
        }
        let symbols = (end - parts.symbols.len() / 2) as u16;
        let mut frame = Frame {
            data: data as u16,
            links: (data + parts.data_cells) as u16,
            code: symbols,
            symbols,
            end: end as u16,
            flash: parts.code,
            ..Frame::FREE
        };
        self.unpack(&parts, &frame).ok_or(status::IMAGE_MALFORMED)?;
        self.bind_imports(&frame)?;
        self.install(slot, &mut frame, options)?;
        Ok(self.last_id)
    }

    #[inline(never)]
    fn unpack(&mut self, parts: &Parts, frame: &Frame) -> Option<()> {
        let (mut at, mut symbols, mut runs) =
            (usize::from(frame.data), parts.symbols, parts.data_runs);
        for at in at..frame.end.into() {
            self.set(at, if at < frame.symbols.into() { 0 } else { next_cell(&mut symbols)? });
        }
        while !runs.is_empty() {
            at += next_cell(&mut runs)?;
            let end = at + next_cell(&mut runs)?;
            require(end <= frame.links.into())?;
            while at < end {
                self.set(at, next_cell(&mut runs)?);
                at += 1;
            }
        }
        verify_code(parts.code, frame)?;
        self.verify_symbols(parts.code, frame)
    }

    #[inline(never)]
    fn bind_imports(&mut self, frame: &Frame) -> Result<()> {
        let mut symbol = usize::from(frame.symbols);
        while symbol < frame.end.into() {
            let head = self.cell(symbol);
            #[cfg(feature = "rexa-core")]
            self.note_symbol(symbol);
            if head & kind::MASK == kind::IMPORT {
                let mut target = Target::NONE;
                self.find_external(self.symbol_name(symbol), &mut target);
                if target.kind == kind::NONE {
                    let name = symbol + SYMBOL_HEAD_CELLS - usize::from(frame.symbols);
                    self.fault = Fault {
                        error: Some(error::IMPORT_MISSING),
                        offset: (HEADER_LEN + COUNTS_LEN + 2 * name) as u32,
                        detail: name_len(head) as i32,
                        ..Fault::default()
                    };
                    return Err(error::IMPORT_MISSING);
                }
                self.set_target(
                    usize::from(frame.links) + LINK_CELLS * self.cell(symbol + 1),
                    &target,
                );
            }
            symbol = self.symbol_after(symbol);
        }
        Ok(())
    }
}
