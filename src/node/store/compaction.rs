//! Copies the records that still count into the other half.

use super::Store;
use super::log::Heading;
use super::record::{self, Kind, Name, Record};
use crate::port::flash;
use crate::{Result, status};

/// The room that the records which still count take.
#[derive(Default)]
pub(super) struct Usage {
    pub kept: u32,
    system: u32,
    segments: u32,
    uplinks: u32,
}

/// Whether a kept value, given by its key, is still wanted.
pub(super) type Wanted<'w> = &'w mut dyn FnMut(u32) -> bool;

impl Store<'_> {
    /// Leaves out the records named `replaced`, and adds one of that name if there are `parts`.
    ///
    /// The oldest uplinks make way until a quarter of the half is free: less would wear it fast.
    #[inline(never)]
    pub(super) fn compact(
        &mut self,
        replaced: Name,
        parts: Option<&[&[u8]]>,
        wanted: Wanted,
    ) -> Result<()> {
        // The heading says what a mark would.
        let parts = parts.filter(|_| replaced.kind != Kind::MARK);
        let halves = self.state.halves;
        let added = parts.map_or(0, |parts| halves.record_size(record::total_len(parts) as u32));
        let usage = self.usage(replaced, wanted)?;
        let needed = halves.heading_size() + usage.system + usage.kept + usage.segments + added;
        if needed > halves.len {
            return Err(status::STORAGE_FULL);
        }
        let mut to_drop = (needed + usage.uplinks).saturating_sub(halves.len - halves.len / 4);

        self.state.is_open = false;
        let mut queue = self.state.heading.queue;
        let sequence = self.state.heading.sequence + 1;
        let start = halves.start_of(sequence);
        flash::erase(&mut self.area, start, halves.len)?;
        let [blank] = flash::read_array(&mut self.area, start).map_err(|_| status::STORAGE)?;

        let (mut from, mut end) = (self.first_record(), start + halves.heading_size());
        while let Some(record) = self.next_live(&mut from, replaced, wanted)? {
            let size = from - record.offset;
            if record.name.kind == Kind::UPLINK && to_drop != 0 {
                to_drop = to_drop.saturating_sub(size);
                queue.drop_through(record.name.id);
                continue;
            }
            // What reads differently than it did when it was counted must not overrun the half.
            if end + size + added > start + halves.len {
                return Err(status::STORAGE);
            }
            let mut copy = |to: &mut flash::Writer| to.copy(record.offset, record.unpadded_size());
            flash::program(&mut self.area, end, &mut copy).map_err(|_| status::STORAGE)?;
            end += size;
        }
        if let Some(parts) = parts {
            flash::program(&mut self.area, end, &mut |to| {
                Record::write(to, replaced, parts, blank)
            })?;
            end += added;
        }
        let heading = Heading { sequence, room: start + halves.len - end, queue, blank };
        self.write_heading(&heading)?;
        (self.state.heading, self.state.end, self.state.is_open) = (heading, end, true);
        Ok(())
    }

    /// Of all but the records named `replaced`.
    #[inline(never)]
    pub(super) fn usage(&mut self, replaced: Name, wanted: Wanted) -> Result<Usage> {
        let (mut usage, mut at) = (Usage::default(), self.first_record());
        while let Some(record) = self.next_live(&mut at, replaced, wanted)? {
            *match record.name.kind {
                Kind::KEPT => &mut usage.kept,
                Kind::SEGMENT => &mut usage.segments,
                Kind::UPLINK => &mut usage.uplinks,
                _ => &mut usage.system,
            } += at - record.offset;
        }
        Ok(usage)
    }

    #[inline(never)]
    fn next_live(
        &mut self,
        at: &mut u32,
        replaced: Name,
        wanted: Wanted,
    ) -> Result<Option<Record>> {
        while let Some(record) = self.next_record(at)? {
            let Name { kind, id } = record.name;
            let (first_segment, segments) = self.state.segments;
            let counts = record.name != replaced
                && match kind {
                    Kind::SEGMENT => id.wrapping_sub(first_segment) < segments.into(),
                    Kind::UPLINK => id >= self.state.heading.queue.first,
                    Kind::KEPT if !wanted(id) => false,
                    Kind::KEPT | Kind::SYSTEM => !self.occurs_from(*at, record.name)?,
                    _ => false,
                };
            if counts && record.is_intact(&mut self.area)? {
                return Ok(Some(record));
            }
        }
        Ok(None)
    }

    fn occurs_from(&mut self, mut at: u32, name: Name) -> Result<bool> {
        while let Some(record) = self.next_record(&mut at)? {
            if record.name == name && record.is_intact(&mut self.area)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

#[cfg(feature = "update")]
impl Store<'_> {
    /// Says which segments count: `count` of them, with ids from `first` on.
    pub(in crate::node) fn keep_segments(&mut self, first: u32, count: u16) {
        self.state.segments = (first, count);
    }

    pub(in crate::node) fn count_segments(&mut self) -> Result<u16> {
        let (mut count, mut at) = (0u16, self.first_record());
        let none = Name { kind: Kind::MARK, id: 0 };
        while let Some(record) = self.next_live(&mut at, none, &mut |_| false)? {
            count = count.saturating_add((record.name.kind == Kind::SEGMENT).into());
        }
        Ok(count)
    }

    /// The room that segments can have, when the record `journal` has `len` bytes.
    pub(in crate::node) fn room_for_segments(&mut self, journal: Name, len: u32) -> Result<u32> {
        let Usage { kept, system, .. } = self.usage(journal, &mut |_| true)?;
        Ok(self.state.halves.room_for_segments(len).saturating_sub(kept + system))
    }
}

#[cfg(feature = "update")]
impl super::Halves {
    /// With nothing else in the log but a journal of `journal_len` bytes.
    pub(in crate::node) fn room_for_segments(&self, journal_len: u32) -> u32 {
        self.len.saturating_sub(self.heading_size() + self.record_size(journal_len))
    }
}
