//! A compiled frame. Its code stays in flash; its data and names go to the code segment.
//!
//! The body is four 16-bit counts, then the symbols, the code and the data. The data is runs,
//! each a count of zero cells, a count of other cells, and those cells.

use super::{Cells, Code, LINK_CELLS, Layout, SYMBOL_HEAD_CELLS, Verified, require};
use crate::image::{HEADER_LEN, Image, Kind};
use crate::{Result, status};

pub const FORMAT_VERSION: u8 = super::VERSION;
const COUNTS_LEN: usize = 8;

/// The parts of an image. Their contents have not been verified.
pub(crate) struct Parts<'a> {
    pub layout: Layout,
    pub code: Code<'a>,
    symbols: &'a [u8],
    data_runs: &'a [u8],
}

#[inline(never)]
fn next_cell(bytes: &mut &[u8]) -> Option<usize> {
    let (cell, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(u16::from_le_bytes(*cell).into())
}

impl<'a> Parts<'a> {
    #[inline(always)]
    pub fn of(image: &'a [u8]) -> Result<Self> {
        let Image { header, body } = Image::open(image, Kind::REXA, FORMAT_VERSION)?;
        Self::split(body, header.version).ok_or(status::IMAGE_MALFORMED)
    }

    #[inline(always)]
    fn split(mut body: &'a [u8], version: u8) -> Option<Self> {
        let data_end = next_cell(&mut body)?;
        let links_end = data_end + LINK_CELLS * next_cell(&mut body)?;
        let (symbol_cells, code_len) = (next_cell(&mut body)?, next_cell(&mut body)?);
        let (symbols, rest) = body.split_at_checked(2 * symbol_cells)?;
        let (bytes, data_runs) = rest.split_at_checked(code_len)?;
        let symbols_end = links_end + symbol_cells;
        let layout = Layout { data_end, links_end, code_end: links_end, symbols_end };
        Some(Self { layout, code: Code { bytes, version }, symbols, data_runs })
    }

    /// Lays the frame out in `space`, with no link bound yet, and verifies it.
    #[inline(always)]
    pub fn unpack(&self, space: &mut Cells) -> Option<Verified<'a>> {
        let (layout, mut symbols, mut runs) = (&self.layout, self.symbols, self.data_runs);
        for at in 0..layout.symbols_end {
            space.set(at, if at < layout.code_end { 0 } else { next_cell(&mut symbols)? });
        }
        let mut at = 0;
        while !runs.is_empty() {
            at += next_cell(&mut runs)?;
            let end = at + next_cell(&mut runs)?;
            require(end <= layout.data_end)?;
            while at < end {
                space.set(at, next_cell(&mut runs)?);
                at += 1;
            }
        }
        Verified::check(space.0, layout, self.code.bytes, self.code.version)
    }

    /// The offset in the image of the name of the symbol that `unpack` has put at `at`.
    pub fn offset_of_name(&self, at: usize) -> usize {
        HEADER_LEN + COUNTS_LEN + 2 * (at + SYMBOL_HEAD_CELLS - self.layout.code_end)
    }
}

/// The bytes of code segment that an image needs.
pub fn segment_bytes(image: &[u8]) -> Result<usize> {
    Ok(2 * Parts::of(image)?.layout.symbols_end)
}
