//! Moves values into and out of runs of bits. Bit 0 is the most significant of its byte.
//!
//! Every type passes through one form, its bytes from the least significant up, so that one
//! loop serves all widths, offsets and byte orders.

use super::register::Register;
use crate::abcl::format::field::*;
use crate::abcl::{Kind, error};
use crate::{Result, status};
use core::mem;

impl Field {
    /// Where the bit of the value that is worth `2^weight` stands, in a field of `width` bits.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn position(&self, weight: usize, width: usize) -> usize {
        let (first, end) = match self.0.has(LITTLE) {
            true => (weight & !7, width.min((weight | 7) + 1)),
            false => (0, width),
        };
        self.start() + first + end - 1 - weight
    }

    /// A copy takes its bytes from the front of `scratch`.
    #[cfg_attr(feature = "fast", inline(always))]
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
        let mut copy: &mut [u8] = &mut [];
        if self.needs_scratch() {
            copy = take_front(scratch, width / 8).ok_or(status::MEMORY_SHORT)?;
        } else if field_type >= TEXT {
            let rest = payload.get(self.start() / 8..).ok_or(error::PAST_END)?;
            self.set_bytes(value, rest.get(..width / 8).ok_or(error::PAST_END)?);
            return Ok(());
        }
        let word = self.read_word(payload, width, copy);
        if field_type >= TEXT {
            self.set_bytes(value, copy);
            return Ok(());
        }
        value.set_word(
            if (word as i64) < 0 && !self.0.has(SIGNED) { Kind::Uint } else { Kind::Int },
            word,
        );
        match field_type {
            BOOLEAN => value.kind = Kind::Bool,
            BCD => value.word = from_bcd(word)?,
            #[cfg(feature = "abcl-float")]
            FLOAT => *value = (&crate::abcl::format::float::from_bits(word, width)?).into(),
            _ => {}
        }
        Ok(())
    }

    #[inline(always)]
    fn set_bytes<'v>(&self, value: &mut Register<'v>, bytes: &'v [u8]) {
        value.set_bytes(if self.field_type() == HEX { Kind::Hex } else { Kind::Text }, bytes);
    }

    #[inline(always)]
    fn read_word(&self, payload: &[u8], width: usize, copy: &mut [u8]) -> u64 {
        #[cfg(feature = "fast")]
        if copy.is_empty() {
            let (end, little) = (self.start() % 8 + width, self.0.has(LITTLE) && width > 8);
            if end <= 64 && (!little || width.is_multiple_of(8)) {
                let bytes = payload.iter().skip(self.start() / 8).take(end.div_ceil(8));
                let window = bytes.fold(0, |window, &byte| window << 8 | u64::from(byte));
                let (low, spare) = (window >> (end.wrapping_neg() % 8), 64 - width as u32);
                let top = if little { low.swap_bytes() } else { low.wrapping_shl(spare) };
                return match (self.field_type(), self.0.has(SIGNED)) {
                    (BOOLEAN, _) => (top.wrapping_shr(spare) != 0).into(),
                    (_, true) => (top as i64).wrapping_shr(spare) as u64,
                    _ => top.wrapping_shr(spare),
                };
            }
        }
        self.gather(payload, width, copy)
    }

    /// Reads `width` bits as a number, and as bytes into `copy`, least significant first.
    #[cfg_attr(feature = "fast", inline(never))]
    fn gather(&self, payload: &[u8], width: usize, copy: &mut [u8]) -> u64 {
        let mut word = 0u64;
        for weight in (0..width).rev() {
            let bit = u64::from(bit_at(payload, self.position(weight, width)));
            word = match self.field_type() {
                BOOLEAN => word | bit,
                _ if weight + 1 == width && self.0.has(SIGNED) => bit.wrapping_neg(),
                _ => word << 1 | bit,
            };
            if let Some(byte) = copy.get_mut(weight / 8) {
                *byte = word as u8;
            }
        }
        word
    }

    /// The bits that `value` takes in this field. `word` holds them if the value does not.
    #[inline(always)]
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
            if value.bytes.len() > width / 8 {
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
    #[inline(always)]
    fn convert(&self, value: &mut Register<'_>) -> Result<()> {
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
        // A loop, because an M0 has no instruction that counts leading zeros.
        let (mut rest, mut digits) = (if negative { !value.word } else { value.word }, 0);
        while rest != 0 {
            (rest, digits) = (rest >> 1, digits + 1);
        }
        let fits_signed = digits < width && self.0.has(SIGNED);
        let fits_unsigned = digits <= width && !negative && self.0.has(UNSIGNED);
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
    #[inline(always)]
    pub fn end(&self) -> usize {
        (self.field.start() + self.width + 7) >> 3
    }

    /// Stores the bits in `output`, and tells whether `input` has them. One of the two is empty.
    #[cfg_attr(feature = "fast", inline(always))]
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub fn store_and_compare(&self, output: &mut [u8], input: &[u8]) -> bool {
        let mut is_same = true;
        for weight in 0..self.width {
            let (bit, position) =
                (bit_at(self.bytes, weight ^ 7), self.field.position(weight, self.width));
            is_same &= bit == bit_at(input, position);
            if let Some(byte) = output.get_mut(position / 8) {
                let mask = 0x80 >> (position % 8);
                *byte = if bit { *byte | mask } else { *byte & !mask };
            }
        }
        is_same
    }
}

/// Past the end, bits are 0.
#[cfg_attr(not(feature = "fast"), inline(never))]
pub fn bit_at(bytes: &[u8], position: usize) -> bool {
    bytes.get(position / 8).is_some_and(|byte| byte << (position % 8) >= 0x80)
}

/// Splits `len` bytes off `scratch`, which last for the rest of the run.
#[inline(never)]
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
