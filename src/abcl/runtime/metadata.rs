//! What is known about a payload besides its bytes.

use super::register::Register;
use crate::abcl::{Kind, Meta, Value};

/// Laid out as `abcl_metadata_t`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Metadata {
    struct_size: u32,
    /// A bit for each [`Meta`] that is known, and `SKIP_MISSING`.
    flags: u32,
    /// Integers up to [`Meta::Received`], then the bits of doubles.
    words: [u64; Meta::COUNT],
}

impl Metadata {
    pub(crate) const SKIP_MISSING: u32 = 1 << 16;
    pub const NONE: Self = Self { struct_size: 0, flags: 0, words: [0; Meta::COUNT] };

    /// Makes encoding leave out a field whose value is missing, instead of failing.
    pub fn skip_missing(&mut self) {
        self.flags |= Self::SKIP_MISSING;
    }

    pub fn set_port(&mut self, port: u8) {
        self.set(Meta::Port, port.into());
    }

    /// The start of the conversion, in seconds since 1970.
    pub fn set_now(&mut self, seconds: i64) {
        self.set(Meta::Now, seconds as u64);
    }

    /// When the network received the payload, in seconds since 1970.
    pub fn set_received(&mut self, seconds: i64) {
        self.set(Meta::Received, seconds as u64);
    }

    pub fn set_rssi(&mut self, dbm: f64) {
        self.set(Meta::Rssi, dbm.to_bits());
    }

    pub fn set_snr(&mut self, db: f64) {
        self.set(Meta::Snr, db.to_bits());
    }

    pub fn set_latitude(&mut self, degrees: f64) {
        self.set(Meta::Latitude, degrees.to_bits());
    }

    pub fn set_longitude(&mut self, degrees: f64) {
        self.set(Meta::Longitude, degrees.to_bits());
    }

    fn set(&mut self, meta: Meta, word: u64) {
        self.flags |= 1 << meta as u32;
        self.words[meta as usize] = word;
    }

    /// [`Value::Null`] for what was not set.
    pub fn get(&self, meta: Meta) -> Value<'static> {
        let mut value = Register::null();
        Known::from(self).load(meta as usize, &mut value);
        value.value()
    }
}

/// Metadata as a run reads it. Having none takes no table in flash.
#[derive(Clone, Copy, Default)]
pub struct Known<'a> {
    flags: u32,
    words: Option<&'a [u64; Meta::COUNT]>,
}

impl<'a> From<&'a Metadata> for Known<'a> {
    fn from(metadata: &'a Metadata) -> Self {
        Self { flags: metadata.flags, words: Some(&metadata.words) }
    }
}

impl Known<'_> {
    pub(super) fn skips_missing(&self) -> bool {
        self.flags & Metadata::SKIP_MISSING != 0
    }

    /// -1 if it was not set.
    pub(super) fn port(&self) -> i32 {
        self.word(Meta::Port as usize).map_or(-1, |port| (port as u8).into())
    }

    fn word(&self, number: usize) -> Option<u64> {
        self.words?.get(number).copied().filter(|_| self.flags >> number & 1 != 0)
    }

    /// Tells whether the value is known. A double that is not finite is not.
    #[inline(never)]
    pub(super) fn load(&self, number: usize, value: &mut Register<'_>) -> bool {
        const EXPONENT: u64 = 0x7FF << 52;
        value.kind = Kind::Null;
        match self.word(number) {
            Some(word) if number <= Meta::Received as usize => value.set_word(Kind::Int, word),
            Some(word) if !word & EXPONENT != 0 => value.set_word(Kind::Float, word),
            _ => return false,
        }
        true
    }
}
