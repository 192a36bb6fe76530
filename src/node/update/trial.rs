//! How a trial goes on through resets, how it ends, and the way back from a confirmed image.

use super::journal::{Journal, Phase};
use super::{Updater, error};
use crate::image::Header;
use crate::port::Storage;
use crate::{Error, Result, status};

/// This many resets that were not planned are a crash loop.
const CRASH_LOOP: u8 = 3;

impl<S: Storage> Updater<'_, S> {
    /// Lets a trial go on after a reset, unless it is in a crash loop. Call it right after
    /// [`open`](Self::open). A reset after [`suspend`](Self::suspend) counts as planned too.
    pub fn resume_trial(&mut self, was_planned: bool) -> Result<()> {
        if !self.can_resume {
            return Ok(());
        }
        let mut next = Journal { is_reset_planned: false, ..self.journal };
        let is_crash = !was_planned && !self.journal.is_reset_planned;
        next.resets = next.resets.saturating_add(is_crash.into());
        let candidate = self.image_in(next.spare_slot(), next.spare_crc)?;
        let candidate = candidate.filter(|_| next.resets < CRASH_LOOP);
        match candidate {
            Some(_) => (next.phase, next.cause) = (Phase::OnTrial, None),
            None if next.resets < CRASH_LOOP => next.roll_back(status::IMAGE_CRC),
            None => next.roll_back(error::RESET_ON_TRIAL),
        }
        // The reset is counted before the image runs, since that may be what resets the node.
        if is_crash || self.journal.is_reset_planned || candidate.is_none() {
            self.commit(&next)?;
        }
        (self.journal, self.candidate, self.can_resume) = (next, candidate, false);
        Ok(())
    }

    /// Says that the next reset is planned, as a wake from deep sleep is.
    pub fn suspend(&mut self) -> Result<()> {
        if !self.is_on_trial() || self.journal.is_reset_planned {
            return Ok(());
        }
        self.commit(&Journal { is_reset_planned: true, ..self.journal })
    }

    /// Says that the resets of this trial so far were no crash loop.
    pub fn forgive_resets(&mut self) -> Result<()> {
        if !self.is_on_trial() || self.journal.resets == 0 {
            return Ok(());
        }
        self.commit(&Journal { resets: 0, ..self.journal })
    }

    /// Ends the trial and keeps the new image. With nothing on trial it does nothing.
    pub fn confirm(&mut self) -> Result<()> {
        if self.is_on_trial() { self.commit_confirmed(&mut { self.journal }) } else { Ok(()) }
    }

    /// Ends the trial and brings back the old image, even if the storage fails to note why.
    pub fn reject(&mut self, cause: Error) -> Result<()> {
        self.candidate.ok_or(status::STATE)?;
        self.fall_back(cause)
    }

    /// Gives up the running image for the one before it, or for the built-in one if a later update
    /// has overwritten that. `STATE` if the built-in image is running.
    #[inline(never)]
    pub fn fall_back(&mut self, cause: Error) -> Result<()> {
        if !self.can_fall_back() {
            return Err(status::STATE);
        }
        let found = match self.candidate.take() {
            Some(_) => Ok(()),
            None => self.give_way(cause),
        };
        self.journal.roll_back(cause);
        found.and(self.commit(&{ self.journal }))
    }

    /// Goes back to the built-in image, on trial or not.
    pub fn revert(&mut self, cause: Error) -> Result<()> {
        (self.candidate, self.journal.has_previous) = (None, false);
        self.give_way(cause)?;
        self.commit(&{ self.journal })
    }

    pub(super) fn can_fall_back(&self) -> bool {
        self.is_on_trial() || self.journal.confirmed_slot != 0
    }

    #[inline(never)]
    pub(super) fn commit_confirmed(&mut self, next: &mut Journal) -> Result<()> {
        (next.confirmed_slot, next.has_previous) = (next.spare_slot(), next.confirmed_slot != 0);
        (next.confirmed_crc, next.spare_crc) = (next.spare_crc, next.confirmed_crc);
        (next.phase, next.cause) = (Phase::Confirmed, None);
        self.commit(next)?;
        self.confirmed = self.candidate.take();
        Ok(())
    }

    /// Puts the image before it in the place of the confirmed one, in RAM only.
    #[inline(never)]
    pub(super) fn give_way(&mut self, cause: Error) -> Result<()> {
        let (slot, crc) = (self.journal.spare_slot(), self.journal.spare_crc);
        self.journal.roll_back(cause);
        (self.journal.confirmed_slot, self.confirmed) = (0, Header::parse(self.built_in).ok());
        if core::mem::take(&mut self.journal.has_previous)
            && let previous @ Some(_) = self.image_in(slot, crc)?
        {
            (self.journal.confirmed_slot, self.journal.confirmed_crc) = (slot, crc);
            self.confirmed = previous;
        }
        Ok(())
    }
}
