//! Finding the log after a reset, looking records up and appending them.

use super::queue::Queue;
use super::record::{self, Kind, MAX_RECORD_LEN, Name, Record};
use super::wear::Wear;
use super::{Halves, Store};
use crate::image::{self, HEADER_LEN, Header};
use crate::port::flash::{self, unless_damaged};
use crate::slices::prefix_mut;
use crate::{Result, status};

const VERSION: u8 = 2;
const WORDS: usize = 5;
const BODY_LEN: u32 = 4 * WORDS as u32;

/// What starts a half. It is written last, and so makes the half the one that counts.
#[derive(Clone, Copy, Default)]
pub(super) struct Heading {
    /// 0 while there is no log.
    pub sequence: u32,
    /// The bytes that were free when it was written.
    pub room: u32,
    pub queue: Queue,
    /// What an erased byte reads as.
    pub blank: u8,
}

#[derive(Default)]
pub(in crate::node) struct State {
    pub(super) halves: Halves,
    pub(super) heading: Heading,
    /// Where the records end.
    pub(super) end: u32,
    /// False while this half may not be the one that a reset would find.
    pub(super) is_open: bool,
    /// The serial number of the next uplink to be queued.
    pub(super) next_serial: u32,
    /// At the start: the log ended in an uplink that a cut tore.
    pub(super) has_torn_uplink: bool,
    /// No less than the kept values take.
    pub(super) kept_size: u32,
    /// The ids of the segments that count: the first, and how many.
    pub(super) segments: (u32, u16),
    pub(super) wear: Wear,
}

impl Halves {
    pub(super) fn heading_size(&self) -> u32 {
        self.round_to_units(HEADER_LEN as u32 + BODY_LEN)
    }
}

impl Store<'_> {
    #[inline(never)]
    pub(super) fn mount(&mut self) -> Result<()> {
        for half in 0..2 {
            if let Some(heading) = unless_damaged(self.read_heading(half))?
                && heading.sequence > self.state.heading.sequence
            {
                self.state.heading = heading;
            }
        }
        let (mut at, mut last) = (self.first_record(), None);
        self.state.end = at;
        if self.state.heading.sequence != 0 {
            (self.state.end, self.state.is_open) = (self.half_end(), true);
            while let Some(record) = self.next_record(&mut at)? {
                last = Some(record.name);
                if record.name.kind == Kind::KEPT {
                    self.state.kept_size += at - record.offset;
                }
            }
            self.state.end = at;
        }
        self.mount_queue()?;
        self.state.has_torn_uplink =
            last == Some(Name { kind: Kind::UPLINK, id: self.state.next_serial });
        Ok(())
    }

    fn read_heading(&mut self, half: u32) -> Result<Heading> {
        let start = self.state.halves.start_of(half);
        let header = flash::intact_image(&mut self.area, start, HEADER_LEN as u32 + BODY_LEN)?;
        let mut words = [0u32; WORDS];
        flash::read(&mut self.area, start + HEADER_LEN as u32, bytemuck::bytes_of_mut(&mut words))?;
        let [sequence, room, first, lost, blank] = words.map(u32::from_le);
        let is_ours = (header.version, header.kind) == (VERSION, image::Kind::SLOT);
        if !is_ours || sequence & 1 != half {
            return Err(status::IMAGE_KIND);
        }
        Ok(Heading { sequence, room, queue: Queue { first, lost }, blank: blank as u8 })
    }

    pub(super) fn write_heading(&mut self, heading: &Heading) -> Result<()> {
        let Heading { sequence, room, queue, blank } = *heading;
        let words = [sequence, room, queue.first, queue.lost, blank.into()].map(u32::to_le);
        let body = bytemuck::bytes_of(&words);
        let mut header =
            Header { version: VERSION, kind: image::Kind::SLOT, body_len: BODY_LEN, crc: 0 };
        header.crc = header.start_crc().update(body).0;
        flash::program(&mut self.area, self.state.halves.start_of(sequence), &mut |writer| {
            writer.push(&header.to_bytes())?;
            writer.push(body)
        })
    }

    #[inline(never)]
    pub(super) fn first_record(&self) -> u32 {
        self.state.halves.start_of(self.state.heading.sequence) + self.state.halves.heading_size()
    }

    fn half_end(&self) -> u32 {
        self.state.halves.start_of(self.state.heading.sequence) + self.state.halves.len
    }

    /// The record at `at`, which moves past it.
    #[inline(never)]
    pub(super) fn next_record(&mut self, at: &mut u32) -> Result<Option<Record>> {
        let State { halves, end, heading, .. } = &*self.state;
        if *at + halves.record_size(0) > *end {
            return Ok(None);
        }
        let record = Record::read(&mut self.area, *at, heading.blank)?;
        let record = record.filter(|record| *at + halves.record_size(record.len) <= *end);
        *at += record.map_or(0, |record| halves.record_size(record.len));
        Ok(record)
    }

    /// The last whole record of a kind, with this id or with any.
    #[inline(never)]
    pub(in crate::node) fn newest(
        &mut self,
        kind: Kind,
        id: Option<u32>,
    ) -> Result<Option<Record>> {
        let mut before = u32::MAX;
        loop {
            let (mut at, mut last) = (self.first_record(), None);
            while let Some(record) = self.next_record(&mut at)?
                && record.offset < before
            {
                if record.name.kind == kind && id.is_none_or(|id| id == record.name.id) {
                    last = Some(record);
                }
            }
            match last {
                Some(torn) if !torn.is_intact(&mut self.area)? => before = torn.offset,
                _ => return Ok(last),
            }
        }
    }

    /// Reads a record's data from byte `from` on. It must have been found since the last write.
    #[inline(never)]
    pub(in crate::node) fn read(
        &mut self,
        record: &Record,
        from: u32,
        to: &mut [u8],
    ) -> Result<()> {
        let to = prefix_mut(to, record.len.saturating_sub(from) as usize);
        if to.is_empty() {
            return Ok(());
        }
        flash::read(&mut self.area, record.data_offset() + from, to).map_err(|_| status::STORAGE)
    }

    /// Copies as much of the newest record of this name as fits, and gives its whole length.
    #[inline(never)]
    pub(in crate::node) fn fetch(&mut self, name: Name, to: &mut [u8]) -> Result<Option<usize>> {
        let Some(record) = self.newest(name.kind, Some(name.id))? else { return Ok(None) };
        self.read(&record, 0, to).map(|()| Some(record.len as usize))
    }

    /// Adds a record of the joined `parts`, and gives the room that it takes. After a failure of
    /// the storage a reset finds the record whole, or not at all.
    #[inline(never)]
    pub(in crate::node) fn append(&mut self, name: Name, parts: &[&[u8]]) -> Result<u32> {
        let len = record::total_len(parts);
        if len > MAX_RECORD_LEN {
            return Err(status::STORAGE_FULL);
        }
        let (at, blank) = (self.state.end, self.state.heading.blank);
        let size = self.state.halves.record_size(len as u32);
        let is_written = self.state.is_open
            && at + size <= self.half_end()
            && self.is_blank(at, size)
            && flash::program(&mut self.area, at, &mut |to| Record::write(to, name, parts, blank))
                .is_ok();
        if is_written {
            self.state.end += size;
        } else {
            // Also the way past what a cut tore, and past a word that only looked erased.
            self.compact(name, Some(parts), &mut |_| true)?;
        }
        Ok(size)
    }

    fn is_blank(&mut self, offset: u32, len: u32) -> bool {
        let (blank, mut differences) = (self.state.heading.blank, 0);
        let mut compare = |piece: &[u8]| piece.iter().for_each(|byte| differences |= byte ^ blank);
        flash::scan(&mut self.area, offset, len, &mut compare).is_ok() && differences == 0
    }

    #[cfg(feature = "update")]
    pub(in crate::node) fn has_log(&self) -> bool {
        self.state.heading.sequence != 0
    }

    /// The storage under the log, gap and all.
    #[cfg(feature = "update")]
    pub(in crate::node) fn storage(&mut self) -> &mut dyn crate::port::Storage {
        self.area.storage
    }
}
