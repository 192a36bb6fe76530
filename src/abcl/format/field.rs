//! Where a field lies in a payload, and its type. Bit 0 is the most significant of its byte.

use super::Record;
use super::verify::require;
use crate::{Result, status};

pub const INTEGER: u8 = 0;
pub const BCD: u8 = 1;
pub const FLOAT: u8 = 2;
pub const BOOLEAN: u8 = 3;
pub const TEXT: u8 = 4;
pub const HEX: u8 = 5;
const TYPE_MASK: u8 = 0x0F;
/// The first byte is the least significant. For text and hex: the bytes keep their order.
pub const LITTLE: u8 = 0x10;
/// Reads as two's complement, and takes the signed range.
pub const SIGNED: u8 = 0x20;
/// Takes the unsigned range.
pub const UNSIGNED: u8 = 0x40;
/// For hex: it takes no shorter value.
pub const WHOLE: u8 = SIGNED;
/// In `SPLIT` and `JOINED`: the first bit is the sign, and the others are the magnitude.
pub const MAGNITUDE: u8 = 0x80;
/// No field is longer.
pub const MAX_BYTES: usize = 65_536;

/// A `FIELD` record: `short` is the byte, and `long` is 8 times the width plus the first bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field(pub Record);

impl Field {
    pub fn field_type(self) -> u8 {
        self.0.flags() & TYPE_MASK
    }

    /// In bits from the start of the payload.
    pub fn start(self) -> usize {
        usize::from(self.0.short()) * 8 + (self.0.long & 7) as usize
    }

    /// In bits.
    pub fn width(self) -> usize {
        (self.0.long >> 3) as usize
    }

    /// The length of a payload that ends with this field.
    pub fn end(self) -> usize {
        (self.start() + self.width()).div_ceil(8)
    }

    /// The same field, `bytes` later.
    pub fn moved(self, bytes: u16) -> Self {
        Self(Record { head: self.0.head.wrapping_add(u32::from(bytes) << 16), ..self.0 })
    }

    pub fn verify(self) -> Result<()> {
        let width = self.width();
        require((1..=MAX_BYTES * 8).contains(&width))?;
        match self.field_type() {
            INTEGER | BCD => require(width <= 64),
            FLOAT if cfg!(feature = "abcl-float") => require(matches!(width, 16 | 32 | 64)),
            FLOAT => Err(status::NOT_IN_BUILD),
            BOOLEAN => Ok(()),
            field_type => require(field_type <= HEX && width.is_multiple_of(8)),
        }
    }

    /// Whether text or hex must be copied to scratch memory to be read.
    pub fn needs_scratch(self) -> bool {
        self.field_type() >= TEXT && !(self.start().is_multiple_of(8) && self.0.has(LITTLE))
    }
}
