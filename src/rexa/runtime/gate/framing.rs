//! Messages on a byte stream. A frame is a flag, the message and its CRC-32 with flags and escapes
//! escaped, and a flag. Noise therefore spoils no more than the frame that it hits.

use crate::image::Crc;
use arrayvec::ArrayVec;

const FLAG: u8 = 0x7E;
const ESCAPE: u8 = 0x7D;
const ESCAPED_BIT: u8 = 0x20;
const CRC_LEN: usize = 4;
const PIECE_LEN: usize = 32;

/// Writes the message that `parts` make together as one frame, in short pieces.
pub fn send(parts: &[&[u8]], write: &mut dyn FnMut(&[u8])) {
    let crc = parts.iter().fold(Crc::default(), |crc, part| crc.update(part)).0.to_le_bytes();
    let mut piece = ArrayVec::<u8, PIECE_LEN>::new();
    let mut put = |byte: u8| {
        while piece.try_push(byte).is_err() {
            write(&piece);
            piece.clear();
        }
    };
    put(FLAG);
    for &byte in parts.iter().copied().flatten().chain(&crc) {
        let is_special = byte == FLAG || byte == ESCAPE;
        if is_special {
            put(ESCAPE);
        }
        put(if is_special { byte ^ ESCAPED_BIT } else { byte });
    }
    put(FLAG);
    write(&piece);
}

/// A frame that has arrived whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arrival {
    /// The message's bytes. Those that the buffer had no room for are lost.
    pub len: usize,
    pub crc: u32,
}

/// Finds frames in a stream, a byte at a time.
#[derive(Clone, Copy, Default)]
pub struct Receiver {
    len: usize,
    /// The last four bytes, which are the CRC if a flag comes next, and the CRC of those before.
    tail: u32,
    crc: Crc,
    is_escaped: bool,
}

impl Receiver {
    /// The message gathers at the start of `buffer`, which is the same in every call.
    pub fn push(&mut self, byte: u8, buffer: &mut [u8]) -> Option<Arrival> {
        if byte == FLAG {
            let Self { len, tail, crc, is_escaped } = core::mem::take(self);
            let is_whole = len > CRC_LEN && tail == crc.0 && !is_escaped;
            return is_whole.then(|| Arrival { len: len - CRC_LEN, crc: tail });
        }
        let was_escaped = core::mem::replace(&mut self.is_escaped, byte == ESCAPE);
        if self.is_escaped {
            return None;
        }
        if let Some(index) = self.len.checked_sub(CRC_LEN) {
            let oldest = self.tail as u8;
            self.crc = self.crc.update(&[oldest]);
            if let Some(place) = buffer.get_mut(index) {
                *place = oldest;
            }
        }
        let byte = if was_escaped { byte ^ ESCAPED_BIT } else { byte };
        self.tail = self.tail >> 8 | u32::from(byte) << 24;
        self.len = self.len.saturating_add(1);
        None
    }
}
