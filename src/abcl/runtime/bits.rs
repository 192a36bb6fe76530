//! Moves values into and out of runs of bits. Bit 0 is the most significant of its byte.
//!
//! Every type passes through one form, its bytes from the least significant up, so that one
//! loop serves all widths, offsets and byte orders. `bitvec` would add 600 bytes and a panic.

use super::register::Register;
use crate::abcl::format::field::*;
use crate::abcl::{Kind, error};
use crate::{Result, status};
use core::mem;

/// Bits of a value that lie in one of its bytes and in one byte of the payload.
struct Piece {
    /// The byte of the payload, and how far the bits stand from its low end.
    index: usize,
    shift: usize,
    count: usize,
}

impl Piece {
    #[inline(always)]
    fn mask(&self) -> u32 {
        ((1 << self.count) - 1) << self.shift
    }
}

impl Field {
    /// The piece that starts with the bit worth `2^weight`, in a field of `width` bits.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn piece(&self, weight: usize, width: usize) -> Piece {
        let byte_end = width.min((weight | 7) + 1);
        let end = if self.0.has(LITTLE) { byte_end + (weight & !7) } else { width };
        let last = self.start() + end - weight - 1;
        let shift = !last % 8;
        Piece { index: last / 8, shift, count: (8 - shift).min(byte_end - weight) }
    }

    /// A copy takes its bytes from the front of `scratch`.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub fn read<'v>(
        &self,
        payload: &'v [u8],
        scratch: &mut &'v mut [u8],
        value: &mut Register<'v>,
    ) -> Result<()> {
        let (field_type, mut width) = (self.field_type(), self.width());
        // No field reaches further, and the product cannot overflow.
        let available = (payload.len().min(4 * MAX_BYTES) * 8).saturating_sub(self.start());
        if field_type >= TEXT {
            width = width.min(available & !7);
        }
        if width == 0 || width > available {
            return Err(error::PAST_END);
        }
        if field_type >= TEXT {
            let bytes = if self.needs_scratch() {
                let copy = take_front(scratch, width / 8).ok_or(status::MEMORY_SHORT)?;
                self.gather(payload, width, copy);
                copy
            } else {
                let start = self.start() / 8;
                payload.get(start..start + width / 8).ok_or(error::PAST_END)?
            };
            value.set_bytes(if field_type == HEX { Kind::Hex } else { Kind::Text }, bytes);
            return Ok(());
        }
        let mut bytes = [0; 8];
        let has_ones = self.gather(payload, width, &mut bytes);
        let mut word = u64::from_le_bytes(bytes);
        if self.0.has(SIGNED) {
            let sign = top_bit(width);
            word = (word ^ sign).wrapping_sub(sign);
        }
        value.set_word(
            if (word as i64) < 0 && !self.0.has(SIGNED) { Kind::Uint } else { Kind::Int },
            word,
        );
        match field_type {
            BOOLEAN => value.set_word(Kind::Bool, has_ones.into()),
            BCD => value.word = from_bcd(word)?,
            #[cfg(feature = "abcl-float")]
            FLOAT => *value = (&crate::abcl::format::float::from_bits(word, width)?).into(),
            _ => {}
        }
        Ok(())
    }

    /// Reads `width` bits into as much of `bytes` as there is, and tells whether any is set.
    #[inline]
    fn gather(&self, payload: &[u8], width: usize, bytes: &mut [u8]) -> bool {
        let (mut all, mut weight) = (0, 0);
        while weight < width {
            let piece = self.piece(weight, width);
            let bits = byte_at(payload, piece.index) & piece.mask();
            all |= bits;
            if let Some(byte) = bytes.get_mut(weight / 8) {
                let below = if weight % 8 == 0 { 0 } else { *byte };
                *byte = below | (bits >> piece.shift << (weight % 8)) as u8;
            }
            weight += piece.count;
        }
        all != 0
    }

    /// The bits that `value` takes in this field. `word` holds them if the value does not.
    pub fn prepare<'v, 'r: 'v>(
        &'v self,
        value: &mut Register<'r>,
        word: &'v mut [u8; 8],
    ) -> Result<Bits<'v>> {
        let mut width = self.width();
        let bytes = if self.field_type() >= TEXT {
            if !value.is_bytes() {
                return Err(error::TYPE);
            }
            let is_short = self.0.has(WHOLE) && value.bytes.len() < width / 8;
            if is_short || value.bytes.len() > width / 8 {
                return Err(error::RANGE);
            }
            if self.field_type() == HEX {
                // Padding would read back as more digits.
                width = value.bytes.len() * 8;
            }
            value.bytes
        } else {
            self.convert(value)?;
            *word = value.word.to_le_bytes();
            word
        };
        Ok(Bits { field: self, bytes, width })
    }

    /// Whether `value` fits.
    #[cfg(feature = "tool")]
    pub fn check(&self, value: &crate::abcl::Value<'_>) -> Result<()> {
        self.prepare(&mut value.into(), &mut [0; 8]).map(drop)
    }

    /// Leaves the field's bits in `value.word`.
    pub(super) fn convert(&self, value: &mut Register<'_>) -> Result<()> {
        let mut width = self.width();
        #[cfg(feature = "abcl-float")]
        if self.field_type() == FLOAT {
            value.word = crate::abcl::format::float::to_bits(
                value.value().as_f64().ok_or(error::TYPE)?,
                width,
            )?;
            return Ok(());
        }
        value.settle();
        if !value.is_whole() {
            let is_number = cfg!(feature = "abcl-float") && value.kind == Kind::Float;
            return Err(if is_number { error::RANGE } else { error::TYPE });
        }
        let negative = value.is_negative();
        match self.field_type() {
            BOOLEAN => width = 1,
            BCD => value.word = to_bcd(value.word)?,
            _ => {}
        }
        let (digits, top) = (if negative { !value.word } else { value.word }, top_bit(width));
        let fits_signed = digits < top && self.0.has(SIGNED);
        let fits_unsigned = digits >> 1 < top && !negative && self.0.has(UNSIGNED);
        if fits_signed || fits_unsigned { Ok(()) } else { Err(error::RANGE) }
    }
}

/// A value that is ready for its field.
pub struct Bits<'v> {
    field: &'v Field,
    bytes: &'v [u8],
    width: usize,
}

impl Bits<'_> {
    /// The length of a payload that ends with this field.
    pub fn end(&self) -> usize {
        (self.field.start() + self.width + 7) >> 3
    }

    /// Stores the bits in `output`, or if that is empty tells whether `input` has them.
    #[inline(never)]
    pub fn store_and_compare(&self, output: &mut [u8], input: &[u8]) -> bool {
        let mut weight = 0;
        while weight < self.width {
            let piece = self.field.piece(weight, self.width);
            let bits = byte_at(self.bytes, weight / 8) >> (weight % 8) << piece.shift;
            match output.get_mut(piece.index) {
                Some(byte) => *byte ^= ((u32::from(*byte) ^ bits) & piece.mask()) as u8,
                None if (byte_at(input, piece.index) ^ bits) & piece.mask() != 0 => return false,
                None => {}
            }
            weight += piece.count;
        }
        true
    }
}

#[inline(always)]
pub(super) fn top_bit(width: usize) -> u64 {
    let bit = u64::from(1u32 << (width.wrapping_sub(1) % 32));
    if width > 32 { bit << 32 } else { bit }
}

/// Past the end, bytes are 0.
#[inline(always)]
fn byte_at(bytes: &[u8], index: usize) -> u32 {
    bytes.get(index).map_or(0, |&byte| byte.into())
}

/// Splits `len` bytes off `scratch`, which last for the rest of the run.
pub fn take_front<'v>(scratch: &mut &'v mut [u8], len: usize) -> Option<&'v mut [u8]> {
    let (front, rest) = mem::take(scratch).split_at_mut_checked(len)?;
    *scratch = rest;
    Some(front)
}

pub fn trim_nuls(mut bytes: &[u8]) -> &[u8] {
    while let [rest @ .., 0] = bytes {
        bytes = rest;
    }
    bytes
}

fn from_bcd(mut word: u64) -> Result<u64> {
    let mut number = [0u8; 8];
    for _ in 0..16 {
        let mut carry = (word >> 60) as u32;
        if carry > 9 {
            return Err(error::BCD_DIGIT);
        }
        // Byte by byte, because a 64-bit product would link a helper on an M0.
        for byte in &mut number {
            carry += u32::from(*byte) * 10;
            (*byte, carry) = (carry as u8, carry >> 8);
        }
        word <<= 4;
    }
    Ok(u64::from_le_bytes(number))
}

/// By doubling in decimal, because a 64-bit division costs an M0 hundreds of bytes.
fn to_bcd(mut number: u64) -> Result<u64> {
    let mut digits = [0u8; 8];
    for _ in 0..64 {
        let mut carry = (number >> 63) as u32;
        for pair in &mut digits {
            let mut sum = u32::from(*pair);
            sum += if sum & 15 >= 5 { 3 } else { 0 };
            sum += if sum >= 0x50 { 0x30 } else { 0 };
            sum = sum * 2 + carry;
            (*pair, carry) = (sum as u8, sum >> 8);
        }
        if carry != 0 {
            return Err(error::RANGE);
        }
        number <<= 1;
    }
    Ok(u64::from_le_bytes(digits))
}
