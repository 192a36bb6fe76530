//! What a node keeps through resets and power cuts: values by name, uplinks that wait for the
//! radio, and the updater's journal and packets.
//!
//! All of it is records in one log, which fills one half of the storage. When that half is full,
//! what still counts is copied to the other, so every block wears alike and a cut at any moment
//! leaves a whole log.

mod area;
mod compaction;
mod kept;
mod log;
mod queue;
mod record;
mod wear;

pub use area::Halves;
pub use kept::key;
pub use record::MAX_RECORD_LEN;
#[cfg(feature = "update")]
pub(super) use record::{Kind, Name, Record};

use crate::Result;
use crate::port::Storage;
use area::Area;
use log::State;

/// Storage with a log in it.
pub struct Volume<S> {
    pub(super) log: State,
    pub(super) storage: S,
}

/// The use of a [`Volume`]. Its calls block for as long as the storage does.
pub struct Store<'s> {
    state: &'s mut State,
    area: Area<'s>,
}

impl<'s> Store<'s> {
    /// The same store, to be held beside things that are borrowed for less long.
    #[inline(always)]
    pub fn shorten<'t>(self) -> Store<'t>
    where
        's: 't,
    {
        Store { state: self.state, area: Area { storage: self.area.storage, gap: self.area.gap } }
    }
}

impl<S: Storage> Volume<S> {
    /// Takes the whole of `storage`, which needs no preparation. Nothing is written.
    pub fn open(storage: S) -> Result<Self> {
        let mut volume = Self::closed(storage);
        volume.open_in_place().map(|()| volume)
    }

    /// With [`open_in_place`](Self::open_in_place), spares the stack a copy.
    #[inline(always)]
    pub fn closed(storage: S) -> Self {
        Self { log: State::default(), storage }
    }

    /// Call it once, before any other use.
    pub fn open_in_place(&mut self) -> Result<()> {
        let halves = Halves::around(self.storage.geometry(), 0..0)?;
        self.mount(halves)
    }

    #[inline(always)]
    pub(super) fn mount(&mut self, halves: Halves) -> Result<()> {
        self.log.halves = halves;
        self.store().mount()
    }

    #[inline(always)]
    pub fn store(&mut self) -> Store<'_> {
        self.log.through(&mut self.storage)
    }

    pub fn storage(&mut self) -> &mut S {
        &mut self.storage
    }
}

impl State {
    /// `storage` is the one that this log was found in.
    #[inline(always)]
    pub(super) fn through<'s>(&'s mut self, storage: &'s mut dyn Storage) -> Store<'s> {
        Store { area: Area { storage, gap: self.halves.gap }, state: self }
    }
}
