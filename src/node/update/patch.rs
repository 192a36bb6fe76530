//! Makes the new image from the joined segments and the confirmed image.

use super::segment::{DELTA, Download, ENCRYPTED};
use super::shifts::Shifts;
use super::{Place, error};
use crate::Result;
use crate::image::{HEADER_LEN, Header, Kind};
use crate::node::store::{Record, Store};
use crate::slices::prefix_mut;
use sha2::{Digest, Sha256};

pub const MAX_SIGNATURE_LEN: usize = 256;

/// The low two bits of an instruction; the rest is a count.
pub(super) const COPY: u32 = 0;
#[cfg(feature = "tool")]
pub(super) const REPLACE: u32 = 1;
pub(super) const INSERT: u32 = 2;
pub(super) const SEEK: u32 = 3;
/// In place of a seek by 0.
pub(super) const SHIFTS: u32 = SEEK;

/// What a signature covers, once the image or the command has been added.
pub(super) fn start_digest(counter: u32) -> Sha256 {
    Sha256::new_with_prefix(counter.to_le_bytes())
}

/// A place in the data of all segments, which read as one stream followed by zeros.
#[derive(Clone, Copy)]
pub(super) struct Patch {
    download: Download,
    /// The segment that is being read, and how much of it has been.
    index: u16,
    done: u32,
    /// Where that was found. A write to the store may move it.
    segment: Option<Record>,
}

/// Makes a body, a piece at a time. It must not outlast a write to the store.
pub(super) struct Body<'b> {
    patch: Patch,
    base: Place<'b>,
    /// In the base's body.
    cursor: u32,
    /// Bytes of the body, and of the instruction that is under way.
    left: u32,
    count: u32,
    operation: u32,
    /// Those that are left of the last byte of them, under a 1.
    bits: u32,
    shifts: Shifts,
}

impl Patch {
    pub fn new(download: Download) -> Self {
        Self { download, index: 0, segment: None, done: 0 }
    }

    /// The new image's header. Only format 1 sends its CRC; otherwise the node works it out.
    pub fn header(&mut self, store: &mut Store, base: Option<Header>) -> Result<Header> {
        let mut header = match base.filter(|_| self.download.has(DELTA)) {
            Some(base) => base,
            None => {
                let [version, kind] = self.array(store)?;
                Header { version, kind: Kind(kind), body_len: 0, crc: 0 }
            }
        };
        header.body_len = header.body_len.wrapping_add(unfold(self.number(store)?));
        if !self.download.has(ENCRYPTED) {
            header.crc = u32::from_le_bytes(self.array(store)?);
        }
        Ok(header)
    }

    pub fn body<'b>(&self, len: u32, base: Place<'b>) -> Body<'b> {
        let base = if self.download.has(DELTA) { base } else { Place::BuiltIn(&[]) };
        let patch = Self { segment: None, ..*self };
        Body {
            patch,
            base,
            cursor: 0,
            left: len,
            count: 0,
            operation: COPY,
            bits: 1,
            shifts: Shifts::default(),
        }
    }

    /// Seven bits a byte, the low ones first.
    #[inline(never)]
    pub fn number(&mut self, store: &mut Store) -> Result<u32> {
        let mut number = 0;
        for group in 0..4 {
            let [byte] = self.array(store)?;
            number |= u32::from(byte & 0x7F) << (7 * group);
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(error::PATCH)
    }

    #[inline(always)]
    pub fn array<const N: usize>(&mut self, store: &mut Store) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read(store, &mut bytes).map(|()| bytes)
    }

    #[inline(never)]
    pub fn read(&mut self, store: &mut Store, mut to: &mut [u8]) -> Result<()> {
        to.fill(0);
        while !to.is_empty() && self.index != self.download.segments {
            if self.segment.is_none() {
                self.segment = self.download.find(store, self.index)?;
            }
            let segment = self.segment.as_ref().ok_or(error::PATCH)?;
            store.read(segment, self.done, to)?;
            let len = to.len().min(segment.len.saturating_sub(self.done) as usize);
            to = to.get_mut(len..).unwrap_or_default();
            self.done += len as u32;
            if self.done >= segment.len {
                (self.index, self.done, self.segment) = (self.index + 1, 0, None);
            }
        }
        Ok(())
    }
}

impl Body<'_> {
    /// The next bytes, in `room`; none at the end.
    #[inline(never)]
    pub fn next<'r>(&mut self, store: &mut Store, room: &'r mut [u8]) -> Result<&'r [u8]> {
        while self.count == 0 && self.left != 0 {
            let instruction = self.patch.number(store)?;
            let count = instruction >> 2;
            self.operation = instruction & 3;
            if instruction == SHIFTS {
                let len = self.patch.number(store)? as usize;
                self.patch.read(store, prefix_mut(&mut self.shifts.rules, len))?;
            } else if self.operation == SEEK {
                self.cursor = self.cursor.wrapping_add(unfold(count));
            } else {
                self.count = if instruction == COPY { self.left } else { count };
                self.left = self.left.checked_sub(self.count).ok_or(error::PATCH)?;
            }
        }
        let piece = prefix_mut(room, self.count as usize);
        let len = piece.len() as u32;
        if self.operation != COPY {
            self.patch.read(store, piece)?;
        } else if len != 0 {
            let at = self.cursor.saturating_add(HEADER_LEN as u32);
            if at.saturating_add(len) as usize > self.base.len() {
                return Err(error::PATCH);
            }
            self.copy(store, at, piece)?;
        }
        if self.operation != INSERT {
            self.cursor = self.cursor.wrapping_add(len);
        }
        self.count -= len;
        Ok(piece)
    }

    fn copy(&mut self, store: &mut Store, at: u32, piece: &mut [u8]) -> Result<()> {
        let mut before = [0; 2];
        self.base.read(store.storage(), at - 2, &mut before)?;
        self.base.read(store.storage(), at, piece)?;
        let [mut far, mut near] = before;
        for byte in piece {
            let shifted = self.shifts.apply(*byte, [near, far], |_| {
                if self.bits == 1 {
                    self.bits = 0x100 | u32::from(self.patch.array::<1>(store)?[0]);
                }
                let bit = self.bits & 1 != 0;
                self.bits >>= 1;
                Ok(bit)
            })?;
            (far, near, *byte) = (near, *byte, shifted);
        }
        Ok(())
    }
}

/// 0, 1, 2, 3, 4 stand for 0, -1, 1, -2, 2.
fn unfold(number: u32) -> u32 {
    (number >> 1) ^ (number & 1).wrapping_neg()
}
