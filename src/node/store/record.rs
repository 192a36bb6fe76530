//! One record of the log: its kind and length, an id, the data and a CRC.

use super::Halves;
use crate::Result;
use crate::image::Crc;
use crate::port::Storage;
use crate::port::flash::{self, Writer};

/// The most bytes in a kept value or an uplink.
pub const MAX_RECORD_LEN: usize = (1 << KIND_SHIFT) - 1;

const KIND_SHIFT: u32 = 13;
const HEAD_LEN: u32 = 6;
const CRC_LEN: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind(u8);

impl Kind {
    /// The updater's journal and key. The newest with an id counts.
    pub const SYSTEM: Self = Self(0);
    /// A value. The newest with an id counts.
    pub const KEPT: Self = Self(1);
    /// A part of the update that is arriving.
    pub const SEGMENT: Self = Self(2);
    /// Its id is its serial number.
    pub const UPLINK: Self = Self(3);
    /// Its id is the serial number of the next uplink to send, and its data the count of losses.
    pub const MARK: Self = Self(4);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub kind: Kind,
    pub id: u32,
}

/// A record as its head describes it. It may be torn.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub name: Name,
    pub len: u32,
    pub(super) offset: u32,
}

impl Halves {
    /// The room that a record with `len` bytes of data takes.
    #[inline(never)]
    pub fn record_size(&self, len: u32) -> u32 {
        self.round_to_units(HEAD_LEN + len + CRC_LEN)
    }
}

impl Record {
    /// `None` where nothing is written. `blank` is what an erased byte reads as.
    pub(super) fn read(storage: &mut dyn Storage, offset: u32, blank: u8) -> Result<Option<Self>> {
        let head = flash::unless_damaged(flash::read_array(storage, offset))?;
        let Some([low, high, id @ ..]): Option<[u8; HEAD_LEN as usize]> = head else {
            return Ok(None);
        };
        let shape = u16::from_le_bytes([low ^ !blank, high ^ !blank]);
        let name = Name { kind: Kind((shape >> KIND_SHIFT) as u8), id: u32::from_le_bytes(id) };
        let len = u32::from(shape) & MAX_RECORD_LEN as u32;
        Ok((shape != u16::MAX).then_some(Self { name, len, offset }))
    }

    /// A bit of the length that a cut left erased reads as 1, whatever flash erases to. So a torn
    /// length is never too short, and the walk never takes data for a head.
    pub(super) fn write(writer: &mut Writer, name: Name, parts: &[&[u8]], blank: u8) -> Result<()> {
        let shape = u16::from(name.kind.0) << KIND_SHIFT | total_len(parts) as u16;
        let ([low, high], [a, b, c, d]) = (shape.to_le_bytes(), name.id.to_le_bytes());
        let head = [low ^ !blank, high ^ !blank, a, b, c, d];
        let mut crc = Crc::default().update(&head);
        writer.push(&head)?;
        for part in parts {
            crc = crc.update(part);
            writer.push(part)?;
        }
        writer.push(&crc.0.to_le_bytes())
    }

    #[inline(never)]
    pub(super) fn is_intact(&self, storage: &mut dyn Storage) -> Result<bool> {
        /// The CRC of any bytes that are followed by their own.
        const RESIDUE: Crc = Crc(0x2144_DF1C);
        let crc = flash::crc(storage, Crc::default(), self.offset, self.unpadded_size());
        Ok(flash::unless_damaged(crc)? == Some(RESIDUE))
    }

    pub(super) fn unpadded_size(&self) -> u32 {
        HEAD_LEN + self.len + CRC_LEN
    }

    pub(super) fn data_offset(&self) -> u32 {
        self.offset + HEAD_LEN
    }
}

#[inline(never)]
pub(super) fn total_len(parts: &[&[u8]]) -> usize {
    parts.iter().map(|part| part.len()).sum()
}
