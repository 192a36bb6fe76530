//! What a node tells about its updates, to its firmware and over the air.

use super::{Phase, Updater};
use crate::port::Storage;
use crate::slices::{prefix, prefix_mut};
use crate::{Error, Result, status};

/// Either part of a report fits this.
pub const MIN_REPORT_LEN: usize = 11;
/// The first byte of the first part, less the phase, and of the second.
const STATE: u8 = 0x10;
const MISSING: u8 = 0x18;
/// The arriving update's counter, its number of packets and the first that is missing.
const ARRIVING_LEN: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status {
    pub phase: Phase,
    /// Why the last update was rolled back or refused.
    pub cause: Option<Error>,
    /// Of the last update that went on trial, or command that was obeyed. The next must have a higher one.
    pub counter: u32,
    /// From the header of the running image, which a delta must start from.
    pub image_crc: u32,
    /// This and the next are 0 until the first tag of an arriving update has been checked.
    pub arriving_counter: u32,
    pub packets: u16,
    pub received: u16,
}

impl<S: Storage> Updater<'_, S> {
    #[inline(never)]
    pub fn status(&self) -> Status {
        let (download, shares) = (self.journal.download, u16::from(self.journal.shares));
        let stored = self.received.min(download.segments).saturating_mul(shares);
        Status {
            phase: self.journal.phase,
            cause: self.journal.cause,
            counter: self.journal.counter,
            image_crc: self.running().map_or(0, |header| header.crc),
            arriving_counter: if download.segments != 0 { download.counter } else { 0 },
            packets: download.segments.saturating_mul(shares),
            received: stored.saturating_add(self.group.fresh.count_ones() as u16),
        }
    }

    /// Writes the first part of the report, and as much about missing packets as `buffer` holds.
    pub fn write_report<'b>(&mut self, buffer: &'b mut [u8]) -> Result<&'b [u8]> {
        let status = self.status();
        let (fixed, rest) = buffer.split_first_chunk_mut().ok_or(status::BUFFER_SHORT)?;
        let [e0, e1, ..] = (-status.cause.map_or(0, Error::code)).to_le_bytes();
        let [n0, n1, n2, n3] = status.counter.to_le_bytes();
        let [c0, c1, c2, c3] = status.image_crc.to_le_bytes();
        *fixed = [STATE | status.phase as u8, e0, e1, n0, n1, n2, n3, c0, c1, c2, c3];
        let len = MIN_REPORT_LEN + self.list_missing(rest)?;
        Ok(prefix(buffer, len))
    }

    /// Writes the second part, which names the packets to send next. It is empty if there are none.
    pub fn write_missing<'b>(&mut self, buffer: &'b mut [u8]) -> Result<&'b [u8]> {
        let part: &mut [u8; MIN_REPORT_LEN] =
            buffer.first_chunk_mut().ok_or(status::BUFFER_SHORT)?;
        let [first, rest @ ..] = part;
        *first = MISSING;
        let len = self.list_missing(rest)?;
        Ok(prefix_mut(part, if len == 0 { 0 } else { 1 + len }))
    }

    #[inline(never)]
    fn list_missing(&mut self, room: &mut [u8]) -> Result<usize> {
        let Some((arriving, bitmap)) = room.split_first_chunk_mut::<ARRIVING_LEN>() else {
            return Ok(0);
        };
        let Some(first) = self.next_missing(0)? else { return Ok(0) };
        let status = self.status();
        let [n0, n1, n2, n3] = status.arriving_counter.to_le_bytes();
        let ([p0, p1], [f0, f1]) = (status.packets.to_le_bytes(), first.to_le_bytes());
        *arriving = [n0, n1, n2, n3, p0, p1, f0, f1];
        bitmap.fill(0);
        let (mut last, mut len) = (first, ARRIVING_LEN);
        while let Some(index) = self.next_missing(last.saturating_add(1))?
            && index > last
            && let bit = usize::from(index - first - 1)
            && let Some(byte) = bitmap.get_mut(bit / 8)
        {
            *byte |= 1 << (bit % 8);
            (last, len) = (index, ARRIVING_LEN + bit / 8 + 1);
        }
        Ok(len)
    }
}

/// A report as the host reads it.
#[cfg(feature = "tool")]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub phase: Phase,
    pub cause: Option<Error>,
    pub counter: u32,
    pub image_crc: u32,
    pub arriving: Option<Arriving>,
}

#[cfg(feature = "tool")]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arriving {
    /// This and `packets` are 0 until the node has checked a tag of the update.
    pub counter: u32,
    pub packets: u16,
    /// The earliest ones, if the report had no room for all.
    pub missing: alloc::vec::Vec<usize>,
}

#[cfg(feature = "tool")]
impl Report {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (&[first, e0, e1, n0, n1, n2, n3, c0, c1, c2, c3], rest) = bytes.split_first_chunk()?;
        Some(Self {
            phase: Phase::from_number(first ^ STATE)?,
            cause: Error::from_code(-i32::from(u16::from_le_bytes([e0, e1]))),
            counter: u32::from_le_bytes([n0, n1, n2, n3]),
            image_crc: u32::from_le_bytes([c0, c1, c2, c3]),
            arriving: if rest.is_empty() { None } else { Some(Arriving::parse_list(rest)?) },
        })
    }
}

#[cfg(feature = "tool")]
impl Arriving {
    /// Reads the second part of a report.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        Self::parse_list(bytes.strip_prefix(&[MISSING])?)
    }

    fn parse_list(bytes: &[u8]) -> Option<Self> {
        let (&[n0, n1, n2, n3, p0, p1, f0, f1], bitmap) = bytes.split_first_chunk()?;
        let first = usize::from(u16::from_le_bytes([f0, f1]));
        let later = (0..bitmap.len() * 8).filter(|bit| bitmap[bit / 8] >> (bit % 8) & 1 != 0);
        Some(Self {
            counter: u32::from_le_bytes([n0, n1, n2, n3]),
            packets: u16::from_le_bytes([p0, p1]),
            missing: [first].into_iter().chain(later.map(|bit| first + 1 + bit)).collect(),
        })
    }
}
