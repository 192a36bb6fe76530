//! The storage's two halves. A save goes to the one that does not hold the newest checkpoint, so
//! that one is never touched until there is a newer.

use super::stream::Reader;
use crate::image::{HEADER_LEN, Header, Kind};
use crate::port::{Storage, flash};
use crate::{Result, status};

/// A checkpoint whose CRC is right.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub offset: u32,
    pub header: Header,
    pub sequence: u32,
}

impl Found {
    pub fn body<'a>(&self, storage: &'a mut dyn Storage) -> Reader<'a> {
        let offset = self.offset + HEADER_LEN as u32;
        Reader::new(storage, offset, self.header.body_len, self.header.start_crc())
    }
}

/// The bytes in a half, which is whole erase blocks.
pub(super) fn slot_size(storage: &dyn Storage) -> Result<u32> {
    let geometry = storage.geometry();
    if !geometry.is_valid() {
        return Err(status::ARGUMENT);
    }
    let size =
        geometry.size.checked_div(geometry.erase_size).unwrap_or(0) / 2 * geometry.erase_size;
    if size > HEADER_LEN as u32 { Ok(size) } else { Err(status::STORAGE_FULL) }
}

fn examine(storage: &mut dyn Storage, offset: u32, size: u32) -> Result<Option<Found>> {
    let header = flash::unless_damaged(flash::intact_image(storage, offset, size))?;
    let is_checkpoint = |header: &Header| header.kind == Kind::CHECKPOINT && header.body_len >= 4;
    let Some(header) = header.filter(is_checkpoint) else { return Ok(None) };
    let mut sequence = [0; 4];
    storage.read(offset + HEADER_LEN as u32, &mut sequence)?;
    Ok(Some(Found { offset, header, sequence: u32::from_le_bytes(sequence) }))
}

pub(super) fn newest(storage: &mut dyn Storage) -> Result<Option<Found>> {
    let size = slot_size(storage)?;
    Ok(match (examine(storage, 0, size)?, examine(storage, size, size)?) {
        (Some(first), Some(second)) if second.sequence.wrapping_sub(first.sequence) as i32 > 0 => {
            Some(second)
        }
        (first, second) => first.or(second),
    })
}

/// Removes the checkpoints from the storage. A power cut leaves the newest one or none.
pub fn discard(storage: &mut dyn Storage) -> Result<()> {
    let size = slot_size(storage)?;
    let Some(newest) = newest(storage)? else { return Ok(()) };
    flash::erase(storage, size - newest.offset, HEADER_LEN as u32)?;
    flash::erase(storage, newest.offset, HEADER_LEN as u32)
}
