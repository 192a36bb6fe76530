//! Where the log's two halves lie.

use crate::port::{Geometry, Storage};
use crate::{Result, status};
use core::ops::Range;

/// Room for the header, the journal, a key and a packet or a few values.
const MIN_HALF_LEN: u32 = 192;
const MIN_HALF_UNITS: u32 = 8;

/// The first and the last blocks of a storage, with a gap for the updater's slots left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Halves {
    /// Bytes in each.
    pub len: u32,
    pub(super) write_size: u32,
    /// Where the second starts, with the gap left out.
    second: u32,
    pub(super) gap: Gap,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Gap {
    start: u32,
    len: u32,
}

impl Halves {
    /// `gap` is whole erase blocks. `STORAGE_FULL` if what is left cannot hold a log.
    pub fn around(geometry: Geometry, gap: Range<u32>) -> Result<Self> {
        let Geometry { size, erase_size, write_size } = geometry;
        let gap_len = gap.end - gap.start;
        let size = size.saturating_sub(gap_len);
        let len = size.checked_div(erase_size).unwrap_or(0) / 2 * erase_size;
        if !geometry.is_valid() || len < MIN_HALF_LEN.max(MIN_HALF_UNITS * write_size) {
            return Err(status::STORAGE_FULL);
        }
        Ok(Self {
            len,
            write_size,
            second: size - len,
            gap: Gap { start: gap.start, len: gap_len },
        })
    }

    /// Odd sequence numbers are in the second half. So the first log spares the journal of
    /// version 1, which is in the first two blocks.
    pub(super) fn start_of(&self, sequence: u32) -> u32 {
        if sequence & 1 == 1 { self.second } else { 0 }
    }

    pub(super) fn round_to_units(&self, len: u32) -> u32 {
        (len + self.write_size - 1) & !(self.write_size - 1)
    }
}

impl Gap {
    /// Where `offset` lies, and how many of `len` bytes from there come before any gap.
    #[inline(never)]
    fn place(&self, offset: u32, len: usize) -> (u32, usize) {
        match self.start.checked_sub(offset) {
            None | Some(0) => (offset + self.len, len),
            Some(before) => (offset, len.min(before as usize)),
        }
    }
}

/// The storage without its gap.
pub(super) struct Area<'a> {
    pub storage: &'a mut dyn Storage,
    pub gap: Gap,
}

impl Storage for Area<'_> {
    fn geometry(&self) -> Geometry {
        let geometry = self.storage.geometry();
        Geometry { size: geometry.size - self.gap.len, ..geometry }
    }

    fn read(&mut self, mut offset: u32, mut bytes: &mut [u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (place, len) = self.gap.place(offset, bytes.len());
            self.storage.read(place, bytes.split_off_mut(..len).unwrap_or_default())?;
            offset += len as u32;
        }
        Ok(())
    }

    fn write(&mut self, mut offset: u32, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (place, len) = self.gap.place(offset, bytes.len());
            self.storage.write(place, bytes.split_off(..len).unwrap_or_default())?;
            offset += len as u32;
        }
        Ok(())
    }

    fn erase(&mut self, offset: u32) -> Result<()> {
        self.storage.erase(self.gap.place(offset, 0).0)
    }
}
