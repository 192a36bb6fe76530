//! Takes the packets of an update, and knows which are missing.

use super::group::{LABELS, SHARE};
use super::journal::{self, Journal};
use super::segment::{Download, MAX_LEN, Segment};
use super::{Updater, error};
use crate::node::store::{Kind, Name, Record, Store};
use crate::port::Storage;
use crate::{Result, status};
use core::ops::Range;

impl Download {
    fn name_of(&self, segment: u16) -> Name {
        Name { kind: Kind::SEGMENT, id: self.id.wrapping_add(segment.into()) }
    }

    #[inline(never)]
    pub(super) fn find(&self, store: &mut Store, segment: u16) -> Result<Option<Record>> {
        store.newest(Kind::SEGMENT, Some(self.name_of(segment).id))
    }
}

impl<S: Storage> Updater<'_, S> {
    /// Takes one packet. One that is already here is ignored.
    ///
    /// Packets that share a tag wait in RAM until all are here, and only the last can be refused.
    /// A packet that belongs to another tag takes their place.
    #[inline(never)]
    pub fn receive(&mut self, packet: &[u8]) -> Result<()> {
        let mut room = [0; MAX_LEN];
        if packet.first().is_none_or(|first| first & SHARE == 0) {
            return self.take(&Segment::open(packet, &self.key, &mut room)?, 1);
        }
        if !self.group.add(packet)? {
            return Ok(());
        }
        let opened = Segment::open(self.group.segment(), &self.key, &mut room);
        if opened.is_err() && self.group.has_stale_shares() {
            return Ok(());
        }
        self.group.fresh = 0;
        self.take(&opened?, self.group.count)
    }

    #[inline(never)]
    fn take(&mut self, segment: &Segment, shares: u8) -> Result<()> {
        let (download, current) = (&segment.download, &self.journal.download);
        let was_refused = download.counter == current.counter && current.segments == 0;
        if download.counter <= self.journal.counter || was_refused {
            return Err(error::REPLAYED);
        }
        segment.base_crc.map_or(Ok(()), |crc| self.check_base(crc))?;
        if download.counter < current.counter {
            return Err(error::SUPERSEDED);
        }
        if download.counter > current.counter {
            self.begin(segment, shares)?;
        } else if download != current {
            return Err(error::CONFLICT);
        }
        if download.find(&mut self.store(), segment.index)?.is_none() {
            self.store().append(download.name_of(segment.index), &[segment.data])?;
            self.received = self.received.saturating_add(1);
        }
        Ok(())
    }

    fn begin(&mut self, segment: &Segment, shares: u8) -> Result<()> {
        let size = self.layout.log.record_size(segment.data.len() as u32);
        let room = self.store().room_for_segments(journal::NAME, journal::LEN)?;
        if room.checked_div(size).unwrap_or(0) < segment.download.segments.into() {
            return Err(status::STORAGE_FULL);
        }
        self.commit(&Journal { download: segment.download, shares, ..self.journal })?;
        // An earlier try at the same update may have left some.
        self.count_received()
    }

    #[inline(never)]
    pub(super) fn count_received(&mut self) -> Result<()> {
        self.received = 0;
        if self.journal.download.segments != 0 {
            self.received = self.store().count_segments()?;
        }
        Ok(())
    }

    /// A delta starts from the confirmed image: the slot of one on trial is where it is built.
    #[inline(never)]
    pub(super) fn check_base(&self, crc: u32) -> Result<()> {
        match (self.confirmed, self.candidate) {
            (Some(header), _) if header.crc == crc => Ok(()),
            (_, Some(header)) if header.crc == crc => Err(error::ON_TRIAL),
            _ => Err(error::WRONG_BASE),
        }
    }

    /// Whether every packet of an update is here, which may be so right after [`open`](Self::open).
    pub fn is_complete(&self) -> bool {
        self.journal.download.segments != 0 && self.received >= self.journal.download.segments
    }

    /// Forgets the update that is arriving or was refused, so that a lower counter is taken again.
    pub fn abandon(&mut self) -> Result<()> {
        self.group.fresh = 0;
        if self.journal.download.counter <= self.journal.counter {
            return Ok(());
        }
        self.commit(&Journal { download: Download::default(), ..self.journal })
    }

    /// The first packet from `index` on to send next. While some that share a tag wait in RAM,
    /// only the rest of those are named: any other packet would take their place.
    #[inline(never)]
    pub fn next_missing(&mut self, index: u16) -> Result<Option<u16>> {
        if let Some(shares) = self.packets_of_group()? {
            let is_fresh =
                |packet: &u32| self.group.fresh >> ((packet - shares.start) & 15) & 1 != 0;
            let mut later = shares.start.max(index.into())..shares.end;
            return Ok(later.find(|packet| !is_fresh(packet)).map(|packet| packet as u16));
        }
        let (download, shares) = (self.journal.download, u16::from(self.journal.shares));
        for segment in index.checked_div(shares).unwrap_or(0)..download.segments {
            if download.find(&mut self.store(), segment)?.is_none() {
                return Ok(Some(index.max(segment.wrapping_mul(shares))));
            }
        }
        Ok(None)
    }

    /// The numbers of all packets that share a tag with those in RAM.
    fn packets_of_group(&mut self) -> Result<Option<Range<u32>>> {
        if self.group.fresh == 0 {
            return Ok(None);
        }
        let (download, mut segment) = (self.journal.download, u16::from(self.group.label));
        while download.segments.saturating_sub(segment) > LABELS
            && download.find(&mut self.store(), segment)?.is_some()
        {
            segment += LABELS;
        }
        let first = u32::from(segment) * u32::from(self.group.count);
        Ok(Some(first..first + u32::from(self.group.count)))
    }
}
