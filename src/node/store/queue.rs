//! Uplinks that wait for the radio, oldest first.

use super::Store;
use super::record::{Kind, Name};
use crate::{Result, status};

#[derive(Clone, Copy, Default)]
pub(super) struct Queue {
    /// The serial number of the next uplink to send.
    pub first: u32,
    pub lost: u32,
}

impl Queue {
    /// Counts the uplinks up to `serial` as lost.
    pub fn drop_through(&mut self, serial: u32) {
        self.lost = self.lost.wrapping_add(serial + 1 - self.first);
        self.first = serial + 1;
    }
}

impl Store<'_> {
    pub(super) fn mount_queue(&mut self) -> Result<()> {
        if let Some(mark) = self.newest(Kind::MARK, None)? {
            let mut lost = [0; 4];
            self.read(&mark, 0, &mut lost)?;
            self.state.heading.queue =
                Queue { first: mark.name.id, lost: u32::from_le_bytes(lost) };
        }
        let next = self.newest(Kind::UPLINK, None)?.map_or(0, |last| last.name.id + 1);
        self.state.next_serial = next.max(self.state.heading.queue.first);
        Ok(())
    }

    /// Queues the joined `parts`. In a full queue the oldest make way, and are counted as lost.
    ///
    /// `STORAGE_WEAR` when the queue has used its share of the flash's life so far.
    pub fn push(&mut self, now_ms: u32, parts: &[&[u8]]) -> Result<()> {
        self.state.wear.pass_time(now_ms);
        if self.state.wear.is_queue_spent() {
            return Err(status::STORAGE_WEAR);
        }
        self.append_to_queue(Kind::UPLINK, self.state.next_serial, parts)?;
        self.state.next_serial += 1;
        Ok(())
    }

    /// Copies as much of the oldest uplink as fits, and gives its serial number and whole length.
    /// It walks the log.
    pub fn peek(&mut self, buffer: &mut [u8]) -> Result<Option<(u32, usize)>> {
        while self.queued() != 0 {
            let serial = self.state.heading.queue.first;
            if let Some(len) = self.fetch(Name { kind: Kind::UPLINK, id: serial }, buffer)? {
                return Ok(Some((serial, len)));
            }
            // It has decayed.
            self.state.heading.queue.drop_through(serial);
        }
        Ok(None)
    }

    /// As [`peek`](Self::peek), for the newest uplink.
    pub fn peek_newest(&mut self, buffer: &mut [u8]) -> Result<Option<usize>> {
        if self.queued() == 0 {
            return Ok(None);
        }
        self.fetch(Name { kind: Kind::UPLINK, id: self.state.next_serial - 1 }, buffer)
    }

    /// Notes, once, that the uplink which [`peek`](Self::peek) gave has been sent. If the storage
    /// fails, only a reset brings it back.
    pub fn pop(&mut self, serial: u32) -> Result<()> {
        let queue = &mut self.state.heading.queue;
        if serial == queue.first {
            queue.first += u32::from(serial != self.state.next_serial);
        } else {
            // A write since the peek dropped it.
            queue.lost = queue.lost.saturating_sub(1);
        }
        self.save_counts()
    }

    pub fn queued(&self) -> u32 {
        self.state.next_serial - self.state.heading.queue.first
    }

    /// How many uplinks have been dropped in the life of the storage.
    pub fn lost(&self) -> u32 {
        self.state.heading.queue.lost
    }

    /// Adds uplinks that never reached the queue. The next [`pop`](Self::pop) saves the sum.
    pub fn count_lost(&mut self, uplinks: u32) {
        self.state.heading.queue.lost = self.lost().wrapping_add(uplinks);
    }

    /// Whether the power failed while an uplink was being queued. It is in no count yet.
    pub fn has_torn_uplink(&self) -> bool {
        self.state.has_torn_uplink
    }

    pub fn save_counts(&mut self) -> Result<()> {
        let Queue { first, lost } = self.state.heading.queue;
        self.append_to_queue(Kind::MARK, first, &[&lost.to_le_bytes()])
    }

    #[inline(never)]
    fn append_to_queue(&mut self, kind: Kind, id: u32, parts: &[&[u8]]) -> Result<()> {
        let size = self.append(Name { kind, id }, parts)?;
        self.state.wear.queue.charge(size, self.state.heading.room);
        Ok(())
    }
}
