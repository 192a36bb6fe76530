//! What a selector gives and a field takes.

/// The width that a floating-point number had in the payload. It decides how many digits print.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Half,
    Single,
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'a> {
    /// JSON's null, or metadata that was not given.
    Null,
    Bool(bool),
    Int(i64),
    /// Decoding gives this only above `i64::MAX`.
    Uint(u64),
    /// Decoding gives only finite numbers.
    Float(f64, Precision),
    /// Seconds since 1970 in UTC.
    Time(i64),
    /// Meant as UTF-8, but not checked.
    Text(&'a [u8]),
    /// `$payload`, or a constant that is not text. Prints as lower-case hex.
    Bytes(&'a [u8]),
    /// A `hexstring` field. Prints as upper-case hex.
    Hex(&'a [u8]),
    /// An object or a list, as it stands in a JSON payload.
    Json(&'a [u8]),
    /// Starts an object. Its members follow as values of their own.
    Object,
    /// Starts a list. Its items follow as values of their own.
    List,
}

/// The variants of [`Value`], with the numbers that images and C use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Kind {
    Null = 0,
    Bool = 1,
    Int = 2,
    Uint = 3,
    Time = 4,
    Float = 5,
    Text = 6,
    Bytes = 7,
    Hex = 8,
    Json = 9,
    Object = 10,
    List = 11,
}

impl Kind {
    pub fn from_number(number: u32) -> Option<Self> {
        Some(match number {
            0 => Self::Null,
            1 => Self::Bool,
            2 => Self::Int,
            3 => Self::Uint,
            4 => Self::Time,
            5 => Self::Float,
            6 => Self::Text,
            7 => Self::Bytes,
            8 => Self::Hex,
            9 => Self::Json,
            10 => Self::Object,
            11 => Self::List,
            _ => return None,
        })
    }
}

impl<'a> Value<'a> {
    /// Builds a value from its stored form: `word` for numbers, `bytes` for the rest.
    #[inline]
    pub fn from_parts(kind: Kind, word: u64, bytes: &'a [u8]) -> Self {
        match kind {
            Kind::Null => Self::Null,
            Kind::Bool => Self::Bool(word != 0),
            Kind::Int => Self::Int(word as i64),
            Kind::Uint => Self::unsigned(word),
            Kind::Float => Self::Float(f64::from_bits(word), Precision::Double),
            Kind::Time => Self::Time(word as i64),
            Kind::Text => Self::Text(bytes),
            Kind::Bytes => Self::Bytes(bytes),
            Kind::Hex => Self::Hex(bytes),
            Kind::Json => Self::Json(bytes),
            Kind::Object => Self::Object,
            Kind::List => Self::List,
        }
    }

    /// The reverse of [`Value::from_parts`].
    #[inline]
    pub fn to_parts(&self) -> (Kind, u64, &'a [u8]) {
        match *self {
            Self::Null => (Kind::Null, 0, &[]),
            Self::Bool(value) => (Kind::Bool, value.into(), &[]),
            Self::Int(value) => (Kind::Int, value as u64, &[]),
            Self::Uint(value) => (Kind::Uint, value, &[]),
            Self::Float(value, _) => (Kind::Float, value.to_bits(), &[]),
            Self::Time(value) => (Kind::Time, value as u64, &[]),
            Self::Text(bytes) => (Kind::Text, 0, bytes),
            Self::Bytes(bytes) => (Kind::Bytes, 0, bytes),
            Self::Hex(bytes) => (Kind::Hex, 0, bytes),
            Self::Json(bytes) => (Kind::Json, 0, bytes),
            Self::Object => (Kind::Object, 0, &[]),
            Self::List => (Kind::List, 0, &[]),
        }
    }

    pub(crate) fn unsigned(value: u64) -> Self {
        i64::try_from(value).map_or(Self::Uint(value), Self::Int)
    }

    /// The exact value of a whole number, a time or a boolean.
    pub fn as_i64(&self) -> Option<i64> {
        let (word, negative) = self.whole()?;
        (negative == ((word as i64) < 0)).then_some(word as i64)
    }

    /// A whole number in two's complement, and whether it is negative.
    pub(crate) fn whole(&self) -> Option<(u64, bool)> {
        match *self {
            Self::Bool(value) => Some((value.into(), false)),
            Self::Int(value) | Self::Time(value) => Some((value as u64, value < 0)),
            Self::Uint(value) => Some((value, false)),
            #[cfg(feature = "abcl-float")]
            Self::Float(value, _) => super::float::whole(value),
            _ => None,
        }
    }

    /// The nearest double to a number, a time or a boolean.
    #[cfg(feature = "abcl-float")]
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Bool(value) => Some(u8::from(value).into()),
            Self::Int(value) | Self::Time(value) => Some(value as f64),
            Self::Uint(value) => Some(value as f64),
            Self::Float(value, _) => Some(value),
            _ => None,
        }
    }

    pub fn as_bytes(&self) -> Option<&'a [u8]> {
        match *self {
            Self::Text(bytes) | Self::Bytes(bytes) | Self::Hex(bytes) => Some(bytes),
            _ => None,
        }
    }
}

/// `==` on slices would link `memcmp`, which is larger than this loop.
pub(crate) fn same_bytes(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a == b)
}
