//! Little-endian fields, to and from storage. A failure is kept until the end, so that the code
//! that lists the fields has nothing else to do.

use crate::image::Crc;
use crate::port::Storage;
use crate::slices::prefix_mut;
use crate::{Result, status};

const PIECE: usize = 32;

pub(super) struct Fields<'a>(pub &'a mut dyn FnMut(u8));

impl Fields<'_> {
    #[inline(never)]
    pub fn bytes(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.0(byte));
    }

    #[inline(never)]
    pub fn byte(&mut self, value: usize) {
        self.0(value as u8);
    }

    #[inline(never)]
    pub fn cell(&mut self, value: usize) {
        self.bytes(&(value as u16).to_le_bytes());
    }

    #[inline(never)]
    pub fn long(&mut self, value: u32) {
        self.bytes(&value.to_le_bytes());
    }
}

/// Reads a range of the storage. Past its end, and after a failure, every field is 0.
pub(super) struct Reader<'a> {
    storage: &'a mut dyn Storage,
    offset: u32,
    left: u32,
    piece: [u8; PIECE],
    taken: usize,
    /// Of the bytes that have been fetched.
    pub crc: Crc,
    pub outcome: Result<()>,
}

impl<'a> Reader<'a> {
    pub fn new(storage: &'a mut dyn Storage, offset: u32, len: u32, crc: Crc) -> Self {
        Self { storage, offset, left: len, piece: [0; PIECE], taken: PIECE, crc, outcome: Ok(()) }
    }

    pub fn is_at_end(&self) -> bool {
        self.left == 0 || self.outcome.is_err()
    }

    #[inline(never)]
    pub fn byte(&mut self) -> usize {
        if self.left == 0 {
            self.outcome = self.outcome.and(Err(status::IMAGE_MALFORMED));
        }
        if self.taken == PIECE && self.outcome.is_ok() {
            let piece = prefix_mut(&mut self.piece, self.left as usize);
            self.outcome = self.storage.read(self.offset, piece);
            self.crc = self.crc.update(piece);
            (self.offset, self.taken) = (self.offset + piece.len() as u32, 0);
        }
        if self.outcome.is_err() {
            return 0;
        }
        (self.left, self.taken) = (self.left - 1, self.taken + 1);
        self.piece[(self.taken - 1) % PIECE].into()
    }

    #[inline(never)]
    pub fn cell(&mut self) -> usize {
        self.byte() | self.byte() << 8
    }

    #[inline(never)]
    pub fn long(&mut self) -> u32 {
        self.cell() as u32 | (self.cell() as u32) << 16
    }
}
