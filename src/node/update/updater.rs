//! Which image runs, from the start of the node on.

use super::group::Group;
use super::journal::{Journal, Phase};
use super::key::KEY_LEN;
use super::{Key, Layout, error};
use crate::image::{Crc, HEADER_LEN, Header, Image};
use crate::node::store::{Kind, Name, Store, Volume};
use crate::port::Storage;
use crate::port::flash::{self, unless_damaged};
use crate::{Result, status};

/// The CRC of the firmware's key, and the key that a command put in its place.
const KEY_RECORD: Name = Name { kind: Kind::SYSTEM, id: 1 };

/// Where the image to run is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place<'a> {
    /// Empty if the firmware has none.
    BuiltIn(&'a [u8]),
    Stored {
        offset: u32,
        len: u32,
    },
}

/// Keeps a runnable image in `S` through updates, faults and power cuts.
#[repr(C)] // The small fields first, where short instructions reach them.
pub struct Updater<'a, S> {
    pub(super) journal: Journal,
    /// Whether the stored journal still says "on trial", from before the reset.
    pub(super) can_resume: bool,
    /// How many segments of the arriving update are in the store.
    pub(super) received: u16,
    /// Of the image that last ran confirmed, and of the one on trial.
    pub(super) confirmed: Option<Header>,
    pub(super) candidate: Option<Header>,
    pub(super) built_in: &'a [u8],
    firmware_key_crc: [u8; 4],
    pub(super) layout: Layout,
    pub(super) key: Key,
    pub(super) volume: Volume<S>,
    pub(super) group: Group,
}

impl<'a, S: Storage> Updater<'a, S> {
    /// Finds the image to run after a reset. `built_in` runs until the first update; it may be empty.
    ///
    /// An image that was on trial is rolled back, unless [`resume_trial`](Self::resume_trial) is
    /// called next. Nothing is written, but once to take over a journal of version 1.
    pub fn open(storage: S, built_in: &'a [u8], key: Key) -> Result<Self> {
        let mut updater = Self::closed(storage);
        updater.open_in_place(built_in, key.as_bytes()).map(|()| updater)
    }

    /// With [`open_in_place`](Self::open_in_place), spares the stack its copies.
    #[inline(always)]
    pub fn closed(storage: S) -> Self {
        Self {
            journal: Journal::default(),
            can_resume: false,
            received: 0,
            confirmed: None,
            candidate: None,
            built_in: &[],
            firmware_key_crc: [0; 4],
            layout: Layout::default(),
            key: Key::UNSET,
            volume: Volume::closed(storage),
            group: Group::EMPTY,
        }
    }

    /// As [`open`](Self::open). It must succeed, once, before any other use.
    #[inline(never)]
    pub fn open_in_place(&mut self, built_in: &'a [u8], key: &[u8; KEY_LEN]) -> Result<()> {
        self.key.replace(key)?;
        self.firmware_key_crc = Crc::default().update(key).0.to_le_bytes();
        self.layout = Layout::of(self.storage().geometry())?;
        self.volume.mount(self.layout.log)?;
        self.built_in = built_in;
        self.recover()?;
        self.recover_key()?;
        self.watch_download();
        self.count_received()
    }

    #[inline(never)]
    fn recover(&mut self) -> Result<()> {
        if !self.built_in.is_empty() {
            self.confirmed = Some(Image::parse(self.built_in)?.header);
        }
        let built_in_crc = self.confirmed.map_or(0, |header| header.crc);
        self.journal.load(&mut self.volume.store(), self.confirmed)?;
        if self.journal.built_in_crc != built_in_crc {
            // New firmware brings its own image. Only the guard against replays carries over.
            let counter = self.journal.counter;
            self.journal = Journal { counter, built_in_crc, ..Journal::default() };
        }
        self.can_resume = self.journal.phase == Phase::OnTrial;
        if self.can_resume {
            self.journal.roll_back(error::RESET_ON_TRIAL);
        }
        if self.journal.confirmed_slot != 0 {
            self.confirmed =
                self.image_in(self.journal.confirmed_slot, self.journal.confirmed_crc)?;
            if self.confirmed.is_none() {
                self.can_resume = false;
                self.give_way(status::IMAGE_CRC)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn recover_key(&mut self) -> Result<()> {
        let mut record = [0; 4 + KEY_LEN];
        let is_stored = self.store().fetch(KEY_RECORD, &mut record)?.is_some();
        let [a, b, c, d, key @ ..] = &record;
        let is_ours = is_stored && [*a, *b, *c, *d] == self.firmware_key_crc;
        if is_ours { self.key.replace(key) } else { Ok(()) }
    }

    /// The image to run. Any call that starts, resumes or ends a trial may change it.
    pub fn image(&self) -> Place<'a> {
        let journal = &self.journal;
        let slot = if self.is_on_trial() { journal.spare_slot() } else { journal.confirmed_slot };
        self.place(slot, self.running())
    }

    /// Copies the image to run to the start of `buffer`, for storage that is not memory-mapped.
    pub fn read_image<'b>(&mut self, buffer: &'b mut [u8]) -> Result<&'b [u8]> {
        let place = self.image();
        let copy = buffer.get_mut(..place.len()).ok_or(status::BUFFER_SHORT)?;
        place.read(self.storage(), 0, copy)?;
        Ok(copy)
    }

    pub fn is_on_trial(&self) -> bool {
        self.candidate.is_some()
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub fn storage(&mut self) -> &mut S {
        self.volume.storage()
    }

    /// The kept values and the queue, which share the storage.
    #[inline(never)]
    pub fn store(&mut self) -> Store<'_> {
        self.volume.store()
    }

    pub(super) fn running(&self) -> Option<Header> {
        self.candidate.or(self.confirmed)
    }

    #[inline(never)]
    pub(super) fn place(&self, slot: u8, header: Option<Header>) -> Place<'a> {
        let len = header.map_or(0, |header| HEADER_LEN as u32 + header.body_len);
        match slot {
            0 => Place::BuiltIn(self.built_in.get(..len as usize).unwrap_or_default()),
            _ => Place::Stored { offset: self.layout.slot_offset(slot), len },
        }
    }

    /// The header of the image in a slot, if that is whole and has this CRC.
    #[inline(never)]
    pub(super) fn image_in(&mut self, slot: u8, crc: u32) -> Result<Option<Header>> {
        let (offset, room) = (self.layout.slot_offset(slot), self.layout.slot_size);
        let header = unless_damaged(flash::intact_image(self.storage(), offset, room))?;
        Ok(header.filter(|header| header.crc == crc))
    }

    /// Makes `next` the journal, once it is stored.
    #[inline(never)]
    pub(super) fn commit(&mut self, next: &Journal) -> Result<()> {
        next.save(&mut self.store())?;
        (self.journal, self.can_resume) = (*next, false);
        self.watch_download();
        Ok(())
    }

    /// It holds until firmware with another key of its own comes.
    pub(super) fn change_key(&mut self, key: &Key) -> Result<()> {
        let firmware_key_crc = self.firmware_key_crc;
        self.store().append(KEY_RECORD, &[&firmware_key_crc, key.as_bytes()])?;
        self.key.replace(key.as_bytes())
    }

    #[inline(never)]
    fn watch_download(&mut self) {
        let download = self.journal.download;
        self.store().keep_segments(download.id, download.segments);
    }
}

impl Place<'_> {
    pub fn len(&self) -> usize {
        match *self {
            Self::BuiltIn(image) => image.len(),
            Self::Stored { len, .. } => len as usize,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Reads bytes that the image has, from its byte `at` on.
    #[inline(never)]
    pub(super) fn read(&self, storage: &mut dyn Storage, at: u32, to: &mut [u8]) -> Result<()> {
        match *self {
            Self::BuiltIn(image) => {
                let from = image.get(at as usize..).unwrap_or_default();
                to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
                Ok(())
            }
            Self::Stored { offset, .. } => storage.read(offset + at, to),
        }
    }
}
