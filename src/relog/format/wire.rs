//! Messages on the air. Addresses and checksums belong to the link layer.

use super::value::HAS_FLOATS;
use crate::Result;
use crate::relog::{MAX_ARITY, Value, error};
use crate::slices::prefix;

/// The longest encoded message: head, type, float mask and values.
pub const MAX_LEN: usize = 1 + 5 + 3 + 5 * MAX_ARITY;

/// The top three bits of the head: the wire format's version, 1.
const VERSION_BITS: u8 = 0x20;
const FLOATS_FOLLOW: u8 = 0x10;
const COUNT_BITS: u8 = 0x0F;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    pub message_type: i32,
    /// At most [`MAX_ARITY`].
    pub values: &'a [Value],
}

impl<'a> Message<'a> {
    pub fn encode<'b>(&self, buffer: &'b mut [u8; MAX_LEN]) -> &'b [u8] {
        let values = self.values.get(..MAX_ARITY).unwrap_or(self.values);
        let floats = Value::float_mask(values);
        let mut writer = Writer { buffer, len: 0 };
        writer
            .byte(VERSION_BITS | if floats == 0 { 0 } else { FLOATS_FOLLOW } | values.len() as u8);
        writer.signed(self.message_type);
        if floats != 0 {
            writer.unsigned(floats.into());
        }
        for value in values {
            if value.is_float() {
                value.bits().to_le_bytes().into_iter().for_each(|byte| writer.byte(byte));
            } else {
                writer.signed(value.bits());
            }
        }
        let len = writer.len;
        prefix(buffer, len)
    }

    /// Takes exactly one message. A build without floats finds one with floats malformed.
    pub fn decode(bytes: &[u8], values: &'a mut [Value; MAX_ARITY]) -> Result<Self> {
        Reader(bytes).message(values).ok_or(error::MESSAGE_MALFORMED)
    }
}

struct Writer<'a> {
    buffer: &'a mut [u8; MAX_LEN],
    len: usize,
}

impl Writer<'_> {
    fn byte(&mut self, byte: u8) {
        if let Some(place) = self.buffer.get_mut(self.len) {
            *place = byte;
            self.len += 1;
        }
    }

    fn unsigned(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.byte(number as u8 | 0x80);
            number >>= 7;
        }
        self.byte(number as u8);
    }

    fn signed(&mut self, number: i32) {
        self.unsigned((number << 1 ^ number >> 31) as u32);
    }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn message(mut self, values: &mut [Value; MAX_ARITY]) -> Option<Message<'_>> {
        let head = *self.0.split_off_first()?;
        let has_floats = HAS_FLOATS && head & FLOATS_FOLLOW != 0;
        if head & !COUNT_BITS != VERSION_BITS | if has_floats { FLOATS_FOLLOW } else { 0 } {
            return None;
        }
        let values = values.get_mut(..usize::from(head & COUNT_BITS))?;
        let message_type = self.signed()?;
        let mut floats = if has_floats { self.unsigned().filter(|&mask| mask != 0)? } else { 0 };
        for value in values.iter_mut() {
            *value = if floats & 1 != 0 { self.float()? } else { Value::int(self.signed()?) };
            floats >>= 1;
        }
        (self.0.is_empty() && floats == 0).then_some(Message { message_type, values })
    }

    /// Only the shortest form of a number is taken, so a message has one encoding.
    fn unsigned(&mut self) -> Option<u32> {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = u32::from(*self.0.split_off_first()?);
            if (shift == 28 && byte > 0xF) || (shift > 0 && byte == 0) {
                return None;
            }
            number |= (byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(number);
            }
            shift += 7;
        }
    }

    fn signed(&mut self) -> Option<i32> {
        self.unsigned().map(|zigzag| (zigzag >> 1) as i32 ^ -((zigzag & 1) as i32))
    }

    fn float(&mut self) -> Option<Value> {
        let (bytes, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Value::float(f32::from_le_bytes(*bytes)).checked().ok()
    }
}
