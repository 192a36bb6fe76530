//! The part of an update that has one tag. Only a segment whose tag is right reaches the flash.

use super::{Key, error};
use crate::Result;
use crate::image::Crc;
use crate::slices::prefix;
use core::hint::black_box;

pub use motekit_ascon::TAG_LEN;

/// The longest, and so the RAM that gathering or opening one takes.
pub(super) const MAX_LEN: usize = 248;
/// Tells apart updates that were given the same counter, so that they share no nonce.
pub(super) const ID_LEN: usize = 6;

/// The first byte of a segment is its format plus flags. Format 1 is authenticated only.
const PLAIN: u8 = 0x10;
pub(super) const ENCRYPTED: u8 = 0x20;
pub(super) const DELTA: u8 = 1;
pub(super) const SIGNED: u8 = 2;
pub(super) const SEVERAL: u8 = 4;
pub(super) const COMMAND: u8 = 8;

/// What all segments of one update have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Download {
    pub counter: u32,
    pub id: u32,
    pub segments: u16,
    /// The first byte of each.
    pub flags: u8,
}

impl Download {
    pub fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}

pub(super) struct Segment<'a> {
    pub download: Download,
    pub index: u16,
    /// The CRC of the image that a delta starts from, if this segment tells it.
    pub base_crc: Option<u32>,
    pub data: &'a [u8],
}

impl<'a> Segment<'a> {
    /// Checks the tag, and leaves the data in `room`.
    #[inline(never)]
    pub fn open(bytes: &[u8], key: &Key, room: &'a mut [u8; MAX_LEN]) -> Result<Self> {
        let (message, tag) = bytes.split_last_chunk::<TAG_LEN>().ok_or(error::PACKET)?;
        let mut rest = message;
        let [flags] = take(&mut rest)?;
        let counter = u32::from_le_bytes(take(&mut rest)?);
        let [i0, i1, n0, n1] = if flags & SEVERAL != 0 { take(&mut rest)? } else { [0, 0, 1, 0] };
        let (index, segments) = (u16::from_le_bytes([i0, i1]), u16::from_le_bytes([n0, n1]));

        let is_encrypted = flags & 0xF0 == ENCRYPTED;
        if !is_encrypted && flags & 0xF8 != PLAIN {
            return Err(error::PACKET);
        }
        // The start of the id, or in format 1 the CRC of the base.
        let field = if is_encrypted || flags & DELTA != 0 { take(&mut rest)? } else { [0; 4] };
        if is_encrypted {
            take::<{ ID_LEN - 4 }>(&mut rest)?;
        }
        let data = room.get_mut(..rest.len()).ok_or(error::PACKET)?;
        data.iter_mut().zip(rest).for_each(|(to, from)| *to = *from);

        let (is_genuine, id, base_crc) = if is_encrypted {
            let nonce = nonce(prefix(message, message.len() - data.len()));
            let is_genuine = motekit_ascon::decrypt(&key.cipher_key(), &nonce, data, tag);
            let base_crc = data.first_chunk().filter(|_| index == 0).copied();
            (is_genuine, u32::from_le_bytes(field), base_crc)
        } else {
            let shape = Crc(counter).update(&[flags, n0, n1, data.len() as u8]).update(&field);
            (starts_with(&key.mac(&[message]), tag), shape.0, Some(field))
        };
        if !is_genuine {
            return Err(error::FORGED);
        }
        if index >= segments || data.is_empty() {
            return Err(error::PACKET);
        }
        let base_crc = base_crc.filter(|_| flags & DELTA != 0).map(u32::from_le_bytes);
        Ok(Self { download: Download { counter, id, segments, flags }, index, base_crc, data })
    }
}

/// All bytes of a segment before its data, followed by zeros.
pub(super) fn nonce(head: &[u8]) -> [u8; 16] {
    let mut nonce = [0; 16];
    nonce.iter_mut().zip(head).for_each(|(to, from)| *to = *from);
    nonce
}

/// In a time that tells nothing of where they differ.
fn starts_with(mac: &[u8], tag: &[u8; TAG_LEN]) -> bool {
    mac.iter().zip(tag).fold(0, |sum, (ours, theirs)| black_box(sum | (ours ^ theirs))) == 0
}

#[inline(always)]
fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk().ok_or(error::PACKET)?;
    *bytes = rest;
    Ok(*first)
}
