//! Sums and CRCs. The `crc` crate takes only algorithms that are fixed when it is compiled.

use crate::abcl::format::word;

pub const SUM: u32 = 0;
/// Makes the sum of all bytes, its own too, zero.
pub const NEGATED_SUM: u32 = 1;
pub const XOR: u32 = 2;
pub const CRC: u32 = 3;
/// A CRC that takes the lowest bit first. Its polynomial and its start are stored reversed.
#[cfg(feature = "tool")]
pub const REFLECTED_CRC: u32 = 4;

/// An image holds these five as 32-bit numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checksum {
    pub method: u32,
    /// In bits, from 8 to 32.
    pub width: u32,
    pub polynomial: u32,
    pub start: u32,
    /// The bits that are inverted at the end.
    pub inverted: u32,
}

impl Checksum {
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let [method, width, polynomial, start, inverted] =
            [0, 1, 2, 3, 4].map(|at| word(bytes, at));
        (8..=32).contains(&width).then_some(Self { method, width, polynomial, start, inverted })
    }

    pub fn of(&self, bytes: impl Iterator<Item = u8>) -> u32 {
        let mut state = self.start;
        for byte in bytes.map(u32::from) {
            match self.method {
                SUM => state = state.wrapping_add(byte),
                NEGATED_SUM => state = state.wrapping_sub(byte),
                XOR => state ^= byte,
                _ => state = self.divide(state, byte),
            }
        }
        (state ^ self.inverted) & u32::MAX.wrapping_shr(32u32.wrapping_sub(self.width))
    }

    fn divide(&self, mut state: u32, byte: u32) -> u32 {
        let is_reflected = self.method != CRC;
        state ^= if is_reflected { byte } else { byte.wrapping_shl(self.width.wrapping_sub(8)) };
        for _ in 0..8 {
            let (carry, shifted) = match is_reflected {
                true => (state, state >> 1),
                false => (state.wrapping_shr(self.width.wrapping_sub(1)), state << 1),
            };
            state = shifted ^ if carry & 1 == 0 { 0 } else { self.polynomial };
        }
        state
    }
}
