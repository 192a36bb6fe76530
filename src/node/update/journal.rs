//! The record that says which image runs.

use super::error;
use super::segment::Download;
use crate::image::{self, HEADER_LEN};
use crate::node::store::{Kind, Name, Store};
use crate::port::Storage;
use crate::port::flash::{self, unless_damaged};
use crate::{Error, Result};
use core::mem::take;

const WORDS: usize = 9;
pub(super) const LEN: u32 = 4 * WORDS as u32;
pub(super) const NAME: Name = Name { kind: Kind::SYSTEM, id: 0 };

/// What became of the last update.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    /// None has been installed over this built-in image.
    #[default]
    Original = 0,
    OnTrial = 1,
    Confirmed = 2,
    RolledBack = 3,
    /// All its packets came, but they made no acceptable image. The running one was not touched.
    Refused = 4,
}

impl Phase {
    pub(super) fn from_number(number: u8) -> Option<Self> {
        use Phase::*;
        [Original, OnTrial, Confirmed, RolledBack, Refused].get(usize::from(number)).copied()
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Journal {
    /// Of the last update that went on trial, or the last command that was obeyed.
    pub counter: u32,
    pub built_in_crc: u32,
    pub confirmed_crc: u32,
    /// Of the image on trial, or of the one that was confirmed before.
    pub spare_crc: u32,
    /// 0 for the built-in image.
    pub confirmed_slot: u8,
    /// Whether the spare slot holds the image that was confirmed before.
    pub has_previous: bool,
    pub phase: Phase,
    pub cause: Option<Error>,
    /// The resets of this trial that were not planned.
    pub resets: u8,
    pub is_reset_planned: bool,
    /// With no segments, only its counter matters: that update was refused.
    pub download: Download,
    /// How many packets make one of its segments.
    pub shares: u8,
}

impl Journal {
    pub fn spare_slot(&self) -> u8 {
        if self.confirmed_slot == 1 { 2 } else { 1 }
    }

    /// Fresh storage gives the default. A journal of version 1 is moved into the log at once, since
    /// the log will come to use its blocks.
    pub fn load(&mut self, store: &mut Store, built_in: Option<image::Header>) -> Result<()> {
        let mut words = [0u32; WORDS];
        store.fetch(NAME, bytemuck::bytes_of_mut(&mut words))?;
        let is_version_1 = !store.has_log() && read_version_1(store.storage(), &mut words)?;
        *self = Self::from_words(&words);
        if !is_version_1 {
            return Ok(());
        }
        if self.phase == Phase::OnTrial {
            self.roll_back(error::RESET_ON_TRIAL);
        }
        // The same sources now make another image, which is no reason to drop the confirmed one.
        if let Some(built_in) = built_in.filter(|header| header.version > 1) {
            self.built_in_crc = built_in.crc;
        }
        self.save(store)
    }

    #[inline(never)]
    pub fn save(&self, store: &mut Store) -> Result<()> {
        let download = &self.download;
        let words = [
            self.spare_crc,
            self.counter,
            self.built_in_crc,
            self.confirmed_crc,
            u32::from_le_bytes([
                self.confirmed_slot,
                self.phase as u8,
                download.flags,
                self.resets,
            ]),
            self.cause.map_or(0, Error::code) as u32,
            download.counter,
            download.id,
            u32::from(download.segments)
                | u32::from(self.shares) << 16
                | u32::from(self.has_previous) << 24
                | u32::from(self.is_reset_planned) << 25,
        ];
        store.append(NAME, &[bytemuck::bytes_of(&words.map(u32::to_le))]).map(drop)
    }

    fn from_words(words: &[u32; WORDS]) -> Self {
        let word = |index: usize| u32::from_le(words[index]);
        let [confirmed_slot, phase, flags, resets] = word(4).to_le_bytes();
        Self {
            spare_crc: word(0),
            counter: word(1),
            built_in_crc: word(2),
            confirmed_crc: word(3),
            confirmed_slot,
            phase: Phase::from_number(phase).unwrap_or_default(),
            resets,
            cause: Error::from_code(word(5) as i32),
            download: Download { counter: word(6), id: word(7), segments: word(8) as u16, flags },
            shares: (word(8) >> 16) as u8,
            has_previous: word(8) >> 24 & 1 != 0,
            is_reset_planned: word(8) >> 25 & 1 != 0,
        }
    }

    pub fn roll_back(&mut self, cause: Error) {
        (self.phase, self.cause) = (Phase::RolledBack, Some(cause));
    }
}

/// Reads the newer of the records in the first two blocks, which start with a sequence number.
#[inline(never)]
fn read_version_1(storage: &mut dyn Storage, newest: &mut [u32; WORDS]) -> Result<bool> {
    for block in 0..2 {
        let offset = block * storage.geometry().erase_size;
        let header = unless_damaged(flash::intact_image(storage, offset, HEADER_LEN as u32 + LEN))?;
        let body = offset + HEADER_LEN as u32;
        if header.is_some_and(|header| header.kind == image::Kind::SLOT && header.body_len == LEN)
            && u32::from_le_bytes(flash::read_array(storage, body)?) > u32::from_le(newest[0])
        {
            storage.read(body, bytemuck::bytes_of_mut(newest))?;
        }
    }
    // The packets that had arrived are not carried over, so their counter is free again.
    if u32::from_le(take(&mut newest[8])) as u16 != 0 {
        newest[6] = 0;
    }
    Ok(take(&mut newest[0]) != 0)
}
