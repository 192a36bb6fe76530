//! Where the log's two halves lie.

use crate::port::{Geometry, Storage};
use crate::slices::{prefix, prefix_mut};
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
    gap_start: u32,
    gap_len: u32,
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
        Ok(Self { len, write_size, second: size - len, gap_start: gap.start, gap_len })
    }

    /// Odd sequence numbers are in the second half. So the first log spares the journal of
    /// version 1, which is in the first two blocks.
    pub(super) fn start_of(&self, sequence: u32) -> u32 {
        if sequence & 1 == 1 { self.second } else { 0 }
    }

    pub(super) fn round_to_units(&self, len: u32) -> u32 {
        (len + self.write_size - 1) & !(self.write_size - 1)
    }

    fn place(&self, offset: u32) -> u32 {
        if offset < self.gap_start { offset } else { offset + self.gap_len }
    }

    fn len_before_gap(&self, offset: u32) -> usize {
        self.gap_start.saturating_sub(offset) as usize
    }
}

/// The storage without its gap.
pub(super) struct Area<'a> {
    pub storage: &'a mut dyn Storage,
    pub halves: Halves,
}

impl Storage for Area<'_> {
    fn geometry(&self) -> Geometry {
        let geometry = self.storage.geometry();
        Geometry { size: geometry.size - self.halves.gap_len, ..geometry }
    }

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<()> {
        let before = prefix_mut(bytes, self.halves.len_before_gap(offset));
        let done = before.len();
        if done != 0 {
            self.storage.read(offset, before)?;
        }
        match bytes.get_mut(done..) {
            None | Some([]) => Ok(()),
            Some(rest) => self.storage.read(self.halves.place(offset + done as u32), rest),
        }
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<()> {
        let before = prefix(bytes, self.halves.len_before_gap(offset));
        let done = before.len();
        if done != 0 {
            self.storage.write(offset, before)?;
        }
        match bytes.get(done..) {
            None | Some([]) => Ok(()),
            Some(rest) => self.storage.write(self.halves.place(offset + done as u32), rest),
        }
    }

    fn erase(&mut self, offset: u32) -> Result<()> {
        self.storage.erase(self.halves.place(offset))
    }
}
