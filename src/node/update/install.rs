//! Acts on an update that has arrived in full: checks it, then builds its image or obeys it.

use super::command::{COMMAND_LEN, Command};
use super::journal::{Journal, Phase};
use super::patch::{MAX_SIGNATURE_LEN, Patch, start_digest};
use super::segment::{COMMAND, DELTA, Download, ENCRYPTED, SIGNED};
use super::{Updater, error};
use crate::image::{HEADER_LEN, Header};
use crate::node::store::Volume;
use crate::port::{Storage, flash};
use crate::{Result, status};
use sha2::Digest;

/// Whether a signature, the second argument, is good for a SHA-256 digest.
pub type SignatureCheck<'c> = &'c mut dyn FnMut(&[u8; 32], &[u8]) -> bool;

/// What an update or a command did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// A new image is on trial, perhaps in place of another.
    Trial,
    Confirmed,
    /// The running image gave way to the one before it.
    Rejected,
    Key,
}

enum Content {
    Image(Header),
    Command(Command),
}

impl<S: Storage> Updater<'_, S> {
    /// Puts the new image on trial, or obeys the command. With a `check`, either must be signed.
    ///
    /// After a failure of the storage this can be tried again, and a trial may have ended. Any
    /// other failure drops the update, and touches no image.
    #[inline(never)]
    pub fn install(&mut self, check: Option<SignatureCheck>) -> Result<Change> {
        if !self.is_complete() {
            return Err(error::INCOMPLETE);
        }
        let counter = self.journal.download.counter;
        let mut next = self.journal;
        next.download = Download { counter, ..Download::default() };
        let mut patch = Patch::new(self.journal.download);
        let content = match self.examine(&mut patch, check) {
            Ok(content) => content,
            Err(status::STORAGE) => return Err(status::STORAGE),
            Err(cause) => {
                next.phase = if self.is_on_trial() { Phase::OnTrial } else { Phase::Refused };
                next.cause = Some(cause);
                return self.commit(&next).and(Err(cause));
            }
        };
        next.counter = counter;
        match content {
            Content::Image(header) => {
                self.start_trial(&patch, &header, &mut next).map(|()| Change::Trial)
            }
            Content::Command(Command::Confirm(_)) if self.is_on_trial() => {
                self.commit_confirmed(&mut next).map(|()| Change::Confirmed)
            }
            Content::Command(Command::Confirm(_)) => self.commit(&next).map(|()| Change::Confirmed),
            Content::Command(Command::Reject(_)) => {
                self.journal = next;
                self.fall_back(error::REJECTED).map(|()| Change::Rejected)
            }
            Content::Command(Command::NewKey(key)) => {
                // After a cut between the two, the command is still here and is obeyed again.
                self.change_key(&key)?;
                self.commit(&next).map(|()| Change::Key)
            }
        }
    }

    /// Goes through the whole update without writing, so that a bad one costs no image.
    #[inline(never)]
    fn examine(&mut self, patch: &mut Patch, check: Option<SignatureCheck>) -> Result<Content> {
        let download = self.journal.download;
        if download.has(DELTA) && download.has(ENCRYPTED) {
            let base_crc = u32::from_le_bytes(patch.array(&mut self.store())?);
            self.check_base(base_crc)?;
        }
        let mut room = [0; MAX_SIGNATURE_LEN];
        let len = if download.has(SIGNED) { patch.number(&mut self.store())? } else { 0 };
        let signature = room.get_mut(..len as usize).ok_or(error::PATCH)?;
        patch.read(&mut self.store(), signature)?;

        let mut bytes = [0; COMMAND_LEN];
        let content = if download.has(COMMAND) {
            patch.read(&mut self.store(), &mut bytes)?;
            Content::Command(self.check_command(&bytes)?)
        } else {
            Content::Image(self.check_image(patch)?)
        };
        if let Some(check) = check {
            let digest = match &content {
                Content::Image(header) => {
                    self.digest(&header.to_bytes(), patch, header.body_len)?
                }
                Content::Command(_) => self.digest(&bytes, patch, 0)?,
            };
            if signature.is_empty() || !check(&digest, signature) {
                return Err(error::SIGNATURE);
            }
        }
        Ok(content)
    }

    /// Of the counter, `head`, and the body that `patch` makes.
    #[inline(never)]
    fn digest(&mut self, head: &[u8], patch: &Patch, body_len: u32) -> Result<[u8; 32]> {
        let mut digest = start_digest(self.journal.download.counter);
        digest.update(head);
        self.scan_body(patch, body_len, &mut |piece| digest.update(piece))?;
        Ok(digest.finalize().into())
    }

    #[inline(never)]
    fn check_command(&self, bytes: &[u8; COMMAND_LEN]) -> Result<Command> {
        let running_crc = self.running().map(|header| header.crc);
        match Command::parse(bytes)? {
            Command::Confirm(crc) | Command::Reject(crc) if Some(crc) != running_crc => {
                Err(error::WRONG_BASE)
            }
            Command::Reject(_) if !self.can_fall_back() => Err(status::STATE),
            command => Ok(command),
        }
    }

    /// Leaves `patch` at the first instruction.
    #[inline(never)]
    fn check_image(&mut self, patch: &mut Patch) -> Result<Header> {
        let (confirmed, Journal { confirmed_slot, confirmed_crc, download, .. }) =
            (self.confirmed, self.journal);
        let header = patch.header(&mut self.store(), confirmed)?;
        if confirmed.is_some_and(|confirmed| confirmed.kind != header.kind) {
            return Err(status::IMAGE_KIND);
        }
        if header.body_len > self.layout.slot_size.saturating_sub(HEADER_LEN as u32) {
            return Err(status::STORAGE_FULL);
        }
        // The new CRC would vouch for whatever has decayed in the base.
        if download.has(DELTA) && confirmed_slot != 0 {
            self.image_in(confirmed_slot, confirmed_crc)?.ok_or(status::IMAGE_CRC)?;
        }
        let mut crc = header.start_crc();
        self.scan_body(patch, header.body_len, &mut |piece| crc = crc.update(piece))?;
        let is_right = download.has(ENCRYPTED) || crc.0 == header.crc;
        if is_right { Ok(Header { crc: crc.0, ..header }) } else { Err(error::PATCH) }
    }

    #[inline(never)]
    fn scan_body(&mut self, patch: &Patch, len: u32, visit: &mut dyn FnMut(&[u8])) -> Result<()> {
        let base = self.place(self.journal.confirmed_slot, self.confirmed);
        let (mut body, mut room) = (patch.body(len, base), [0; 32]);
        loop {
            match body.next(&mut self.store(), &mut room)? {
                [] => return Ok(()),
                piece => visit(piece),
            }
        }
    }

    #[inline(never)]
    fn start_trial(&mut self, patch: &Patch, header: &Header, next: &mut Journal) -> Result<()> {
        // First the journal lets go of what the spare slot holds.
        let mut cleared = Journal { has_previous: false, ..self.journal };
        if self.is_on_trial() {
            cleared.roll_back(error::REPLACED);
        }
        self.commit(&cleared)?;
        self.candidate = None;

        self.write_image(patch, header)?;
        self.image_in(next.spare_slot(), header.crc)?.ok_or(status::STORAGE)?;
        (next.phase, next.cause, next.spare_crc) = (Phase::OnTrial, None, header.crc);
        (next.has_previous, next.resets, next.is_reset_planned) = (false, 0, false);
        self.commit(next)?;
        self.candidate = Some(*header);
        Ok(())
    }

    #[inline(never)]
    fn write_image(&mut self, patch: &Patch, header: &Header) -> Result<()> {
        let base = self.place(self.journal.confirmed_slot, self.confirmed);
        let (mut body, mut room) = (patch.body(header.body_len, base), [0; 32]);
        let target = self.layout.slot_offset(self.journal.spare_slot());
        let Volume { log, storage } = &mut self.volume;
        flash::erase(storage, target, HEADER_LEN as u32 + header.body_len)?;
        flash::program(storage, target, &mut |writer| {
            writer.push(&header.to_bytes())?;
            loop {
                match body.next(&mut log.through(writer.storage), &mut room)? {
                    [] => return Ok(()),
                    piece => writer.push(piece)?,
                }
            }
        })
    }
}
