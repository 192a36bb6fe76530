//! Values by name.

use super::record::{Kind, MAX_RECORD_LEN, Name};
use super::{Halves, Store};
use crate::image::Crc;
use crate::{Result, status};

/// What stands for a name in the store.
pub fn key(name: &[u8]) -> u32 {
    Crc::default().update(name).0
}

impl Halves {
    /// The room for kept values. The rest is sure to be there for an update.
    pub fn room_for_values(&self) -> u32 {
        self.len / 2
    }
}

impl Store<'_> {
    /// Writes a value now, even if it has not changed. A power cut leaves the old one or the new.
    pub fn keep(&mut self, key: u32, value: &[u8]) -> Result<()> {
        let (name, halves) = (Name { kind: Kind::KEPT, id: key }, self.state.halves);
        let size = halves.record_size(value.len().min(MAX_RECORD_LEN) as u32);
        let mut others = self.state.kept_size;
        if others + size > halves.room_for_values() {
            others = self.usage(name, &mut |_| true)?.kept;
        }
        if others + size > halves.room_for_values() {
            return Err(status::STORAGE_FULL);
        }
        self.append(name, &[value])?;
        self.state.kept_size = others + size;
        self.state.wear.values.charge(size, self.state.heading.room);
        Ok(())
    }

    /// Copies as much of a value as fits, and gives its whole length. It walks the log.
    pub fn recall(&mut self, key: u32, buffer: &mut [u8]) -> Result<Option<usize>> {
        self.fetch(Name { kind: Kind::KEPT, id: key }, buffer)
    }

    /// Forgets the values whose keys are not `wanted`. It costs an erase of half the log.
    pub fn retain(&mut self, wanted: &mut dyn FnMut(u32) -> bool) -> Result<()> {
        self.compact(Name { kind: Kind::MARK, id: 0 }, None, wanted)
    }

    /// How long a value that keeps changing should wait for its next [`keep`](Self::keep), so that
    /// the flash lasts. That is also the most that a power cut loses of it.
    pub fn rest_ms(&mut self, now_ms: u32) -> u32 {
        self.state.wear.pass_time(now_ms);
        self.state.wear.rest_of_values_ms()
    }
}
