//! A value as the machine holds it: flat, and changed in place, which is what keeps an M0's code
//! small.

use super::bits::trim_nuls;
use crate::Result;
use crate::abcl::format::{self, value::same_bytes};
use crate::abcl::{Kind, Precision, Value, error};

/// 0000-01-01 to 9999-12-31, in seconds since 1970: what ISO 8601 writes with four digits.
pub const TIMES: core::ops::RangeInclusive<i64> = -62_167_219_200..=253_402_300_799;

/// `kind` says which of `word` and `bytes` counts.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Register<'a> {
    pub kind: Kind,
    pub precision: Precision,
    pub bytes: &'a [u8],
    pub word: u64,
}

impl<'a> From<&Value<'a>> for Register<'a> {
    #[inline]
    fn from(value: &Value<'a>) -> Self {
        let (kind, word, bytes) = value.to_parts();
        let precision = if let Value::Float(_, width) = *value { width } else { Precision::Double };
        Self { kind, precision, bytes, word }
    }
}

impl<'a> Register<'a> {
    /// A constant would be copied from flash.
    pub fn null() -> Self {
        Self { kind: Kind::Null, precision: Precision::Double, bytes: &[], word: 0 }
    }

    #[inline]
    pub fn value(&self) -> Value<'a> {
        match self.kind {
            Kind::Float => Value::Float(f64::from_bits(self.word), self.precision),
            kind => Value::from_parts(kind, self.word, self.bytes),
        }
    }

    pub fn set_word(&mut self, kind: Kind, word: u64) {
        (self.kind, self.word) = (kind, word);
        if cfg!(feature = "abcl-float") {
            self.precision = Precision::Double;
        }
    }

    /// Text loses its trailing NULs.
    pub fn set_bytes(&mut self, kind: Kind, bytes: &'a [u8]) {
        (self.kind, self.bytes) = (kind, if kind == Kind::Text { trim_nuls(bytes) } else { bytes });
    }

    pub fn is_whole(&self) -> bool {
        matches!(self.kind, Kind::Bool | Kind::Int | Kind::Uint | Kind::Time)
    }

    pub fn is_bytes(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Bytes | Kind::Hex)
    }

    pub fn is_negative(&self) -> bool {
        self.kind != Kind::Uint && (self.word as i64) < 0
    }

    /// Turns a float that is a whole number into an integer.
    pub fn settle(&mut self) {
        #[cfg(feature = "abcl-float")]
        if self.kind == Kind::Float
            && let Some((word, negative)) = format::float::whole(f64::from_bits(self.word))
        {
            self.set_word(if negative { Kind::Int } else { Kind::Uint }, word);
        }
    }

    /// The equality of `switch` for settled values: numbers by value, with true as 1, and text
    /// by its bytes.
    pub fn matches(&self, other: &Register<'_>) -> bool {
        if self.is_bytes() {
            return other.is_bytes() && same_bytes(self.bytes, other.bytes);
        }
        if self.is_whole() {
            return other.is_whole()
                && self.word == other.word
                && self.is_negative() == other.is_negative();
        }
        let is_same_float =
            cfg!(feature = "abcl-float") && self.kind == Kind::Float && self.word == other.word;
        self.kind == other.kind && (self.kind == Kind::Null || is_same_float)
    }

    /// Applies the modifier `code` with its `flags`, whose bytes in the pool are `operand`.
    #[inline(always)]
    #[cfg_attr(not(feature = "abcl-calc"), expect(unused_variables))]
    pub fn modify(&mut self, code: u8, flags: u8, operand: &[u8]) -> Result<()> {
        match (code, self.kind) {
            #[cfg(feature = "abcl-calc")]
            (format::CALC, _) => {
                let is_decimal = flags & format::DECIMAL != 0;
                *self = (&super::calc::evaluate(operand, &self.value(), is_decimal)?).into();
            }
            (_, Kind::Null) => {}
            (format::TO_TIME, _) => {
                self.word =
                    self.seconds().filter(|seconds| TIMES.contains(seconds)).ok_or(error::TIME)?
                        as u64;
                self.kind = Kind::Time;
            }
            (format::TO_NUMBER, Kind::Time) => self.kind = Kind::Int,
            #[cfg(feature = "abcl-json")]
            (format::TO_NUMBER, Kind::Text) => {
                *self = (&super::json::number_in(self.bytes)?).into()
            }
            #[cfg(feature = "abcl-float")]
            (format::ROUND, Kind::Float) => {
                self.word = libm::round(f64::from_bits(self.word)).to_bits()
            }
            _ => {}
        }
        Ok(())
    }

    fn seconds(&self) -> Option<i64> {
        match self.kind {
            Kind::Int | Kind::Time => Some(self.word as i64),
            Kind::Uint => self.word.try_into().ok(),
            #[cfg(feature = "abcl-float")]
            Kind::Float => {
                let seconds = f64::from_bits(self.word);
                seconds.is_finite().then(|| libm::floor(seconds) as i64)
            }
            #[cfg(feature = "abcl-json")]
            Kind::Text => super::time::parse(self.bytes),
            _ => None,
        }
    }
}
