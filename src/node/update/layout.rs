//! How the storage is divided.

use super::error;
use crate::Result;
use crate::node::store::Halves;
use crate::port::Geometry;

/// Two erase blocks, two slots and the rest, in that order. The log has all but the slots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    /// The largest image that an update can bring, in bytes.
    pub slot_size: u32,
    pub log: Halves,
    first_slot: u32,
}

impl Layout {
    const MIN_BLOCKS: u32 = 5;

    pub fn of(geometry: Geometry) -> Result<Self> {
        let blocks = geometry.size.checked_div(geometry.erase_size).unwrap_or(0);
        if blocks < Self::MIN_BLOCKS {
            return Err(error::GEOMETRY);
        }
        // Nodes in the field have their images here, so the slots can never move.
        let first_slot = 2 * geometry.erase_size;
        let slot_size = ((blocks - 2) / 4).max(1) * geometry.erase_size;
        let log = Halves::around(geometry, first_slot..first_slot + 2 * slot_size);
        Ok(Self { slot_size, log: log.map_err(|_| error::GEOMETRY)?, first_slot })
    }

    /// Slots are numbered 1 and 2.
    pub fn slot_offset(&self, slot: u8) -> u32 {
        self.first_slot + if slot == 2 { self.slot_size } else { 0 }
    }

    /// Whether the packets of `update` fit the log while it holds no kept values.
    #[cfg(feature = "tool")]
    pub fn has_room_for(&self, update: &super::Update) -> bool {
        let size = u64::from(self.log.record_size(update.segment_len as u32));
        update.segments as u64 * size <= self.log.room_for_segments(super::journal::LEN).into()
    }
}
