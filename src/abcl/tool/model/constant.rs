//! Values that a conversion spells out.

use crate::abcl::{Precision, Value};
use alloc::vec::Vec;

/// A [`Value`] that owns its bytes. Equal numbers have equal constants.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Constant {
    Null,
    Bool(bool),
    Int(i64),
    Uint(u64),
    /// The bits of a double that is no 64-bit integer.
    Float(u64),
    Time(i64),
    Text(Vec<u8>),
    Bytes(Vec<u8>),
    Hex(Vec<u8>),
    Object,
    List,
}

impl Constant {
    pub fn value(&self) -> Value<'_> {
        match self {
            Self::Null => Value::Null,
            Self::Bool(value) => Value::Bool(*value),
            Self::Int(value) => Value::Int(*value),
            Self::Uint(value) => Value::Uint(*value),
            Self::Float(bits) => Value::Float(f64::from_bits(*bits), Precision::Double),
            Self::Time(seconds) => Value::Time(*seconds),
            Self::Text(bytes) => Value::Text(bytes),
            Self::Bytes(bytes) => Value::Bytes(bytes),
            Self::Hex(bytes) => Value::Hex(bytes),
            Self::Object => Value::Object,
            Self::List => Value::List,
        }
    }

    /// The same for all constants that a `switch` finds equal.
    pub fn identity(&self) -> Self {
        match self {
            Self::Bool(value) => Self::Int((*value).into()),
            Self::Time(seconds) => Self::Int(*seconds),
            Self::Bytes(bytes) | Self::Hex(bytes) => Self::Text(bytes.clone()),
            other => other.clone(),
        }
    }
}

impl From<&Value<'_>> for Constant {
    fn from(value: &Value<'_>) -> Self {
        match *value {
            Value::Null => Self::Null,
            Value::Bool(value) => Self::Bool(value),
            Value::Int(value) => Self::Int(value),
            Value::Uint(value) => Self::Uint(value),
            Value::Float(number, _) => match value.whole() {
                Some((word, true)) => Self::Int(word as i64),
                Some((word, false)) => Self::from(&Value::unsigned(word)),
                None => Self::Float(number.to_bits()),
            },
            Value::Time(seconds) => Self::Time(seconds),
            Value::Text(bytes) | Value::Json(bytes) => Self::Text(bytes.into()),
            Value::Bytes(bytes) => Self::Bytes(bytes.into()),
            Value::Hex(bytes) => Self::Hex(bytes.into()),
            Value::Object => Self::Object,
            Value::List => Self::List,
        }
    }
}

/// Pairs of digits in either case, with or without `0x`, spaces and colons.
pub fn parse_hex(text: &[u8]) -> Option<Vec<u8>> {
    let digits = text.strip_prefix(b"0x").unwrap_or(text).iter().filter(|c| !b" :".contains(c));
    let nibbles: Vec<u32> = digits.map(|&c| char::from(c).to_digit(16)).collect::<Option<_>>()?;
    let (pairs, []) = nibbles.as_chunks() else { return None };
    Some(pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect())
}
