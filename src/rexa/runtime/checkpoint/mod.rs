//! Saving the whole VM to storage and restoring it. `docs/rexa-checkpoint-format.md` has the bytes.

mod fitness;
mod restore;
mod save;
mod slots;
mod stream;
mod tasks;

use crate::Error;
use crate::image::Crc;
use crate::rexa::MAX_NAME_LEN;
use arrayvec::ArrayVec;

pub use slots::discard;

pub const FORMAT_VERSION: u8 = 2;

/// What the millisecond counter has done since the checkpoint was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// It began anew, and reads this. Sleeps and deadlines keep the time that they had left.
    Restarted { now_ms: u32 },
    /// It went on, so sleeps and deadlines keep their moments.
    KeptRunning,
}

/// Why a checkpoint was not restored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub error: Error,
    name: ArrayVec<u8, MAX_NAME_LEN>,
}

impl Refusal {
    /// With [`CHECKPOINT_HOST`](crate::rexa::error::CHECKPOINT_HOST), the first registration that differs.
    pub fn name(&self) -> &[u8] {
        &self.name
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self { error, name: ArrayVec::new() }
    }
}

impl core::fmt::Display for Refusal {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let separator = if self.name.is_empty() { "" } else { ": " };
        write!(f, "{}{separator}{}", self.error, self.name.escape_ascii())
    }
}

impl core::error::Error for Refusal {}

/// Gives the n-th piece of code that frames may run outside the segment, until there are no more.
type OutsideCode<'a, 'm> = &'a dyn Fn(usize) -> Option<&'m [u8]>;

/// Stands for code that stays outside the checkpoint.
#[derive(Clone, Copy, PartialEq, Eq)]
struct CodeId {
    len: usize,
    crc: u32,
}

impl CodeId {
    fn of(code: &[u8]) -> Self {
        Self { len: code.len(), crc: Crc::default().update(code).0 }
    }

    fn find<'m>(self, outside: OutsideCode<'_, 'm>) -> Option<&'m [u8]> {
        let mut pieces = (0..usize::MAX).map_while(outside);
        pieces.find(|code| !code.is_empty() && code.len() == self.len && Self::of(code) == self)
    }
}
