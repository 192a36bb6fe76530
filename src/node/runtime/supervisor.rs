//! Decides which bundle a node runs: it installs updates, watches their trials and reports.

use super::{Node, Origin, Port, Progress, ports};
use crate::node::update::{MIN_REPORT_LEN, Phase, Place, Updater};
use crate::port::Storage;
use crate::port::time::reached;
use crate::{Error, Result, status};

/// Enough to list 257 missing packets.
const REPORT_LEN: usize = 51;

/// An [`Updater`], and what the firmware may add to it.
pub trait Updates<'a> {
    type Storage: Storage;

    fn updater(&mut self) -> &mut Updater<'a, Self::Storage>;

    /// The place for a signature check.
    fn install(&mut self) -> Result<()> {
        self.updater().install(None).map(drop)
    }

    /// The image to run, if it can be read where it lies. Otherwise it is copied to RAM.
    fn image_in_place(&mut self) -> Option<&'a [u8]> {
        match self.updater().image() {
            Place::BuiltIn(image) => Some(image),
            Place::Stored { .. } => None,
        }
    }
}

impl<'a, S: Storage> Updates<'a> for Updater<'a, S> {
    type Storage = S;

    fn updater(&mut self) -> &mut Self {
        self
    }
}

/// Stands between the firmware and its [`Node`]: poll and receive through it.
pub struct Supervisor<U> {
    is_install_due: bool,
    is_report_due: bool,
    /// Whether a trial that lasts its time without a fault confirms itself.
    pub confirms_itself: bool,
    trial_end_ms: Option<u32>,
    pub updates: U,
}

impl<'a, U: Updates<'a>> Supervisor<U> {
    #[inline(always)]
    pub fn new(updates: U) -> Self {
        Self {
            is_install_due: false,
            is_report_due: false,
            confirms_itself: true,
            trial_end_ms: None,
            updates,
        }
    }

    /// Loads the newest bundle that can be loaded. Fails only if that is not even the built-in one.
    #[inline(never)]
    pub fn start(&mut self, node: &mut Node<'a>, port: &mut dyn Port) -> Result<()> {
        self.trial_end_ms = None;
        self.is_install_due = self.updates.updater().is_complete();
        self.is_report_due |= self.updates.updater().status().phase == Phase::RolledBack;
        loop {
            let in_place = self.updates.image_in_place();
            let updater = self.updates.updater();
            let place = updater.image();
            let mut read = |copy: &mut [u8]| updater.read_image(copy).map(drop);
            let Err(cause) = node.load_from(port, in_place, place.len(), &mut read) else {
                return Ok(());
            };
            if let Place::BuiltIn(image) = place {
                return if image.is_empty() { Ok(()) } else { Err(cause) };
            }
            node.record(port, Origin::Bundle, cause);
            let noted =
                if updater.is_on_trial() { updater.reject(cause) } else { updater.revert(cause) };
            self.note_change(node, port, noted);
        }
    }

    /// As [`Node::poll`]. The poll that installs or rolls back also waits for the storage.
    #[inline]
    pub fn poll(
        &mut self,
        node: &mut Node<'a>,
        port: &mut dyn Port,
        now_ms: u32,
        budget: u32,
    ) -> Progress {
        match node.sleeps_until(now_ms) {
            Some(deadline_ms) => Progress::Waiting { deadline_ms },
            None => self.work(node, port, now_ms, budget),
        }
    }

    #[inline(never)]
    fn work(
        &mut self,
        node: &mut Node<'a>,
        port: &mut dyn Port,
        now_ms: u32,
        budget: u32,
    ) -> Progress {
        if core::mem::take(&mut self.is_install_due) {
            self.install(node, port, now_ms);
            return Progress::Yielded;
        }
        let room = node.mtu.clamp(MIN_REPORT_LEN, REPORT_LEN);
        let progress = node.poll_with(port, now_ms, budget, &mut |turn| {
            if let Some(end_ms) = self.trial_end_ms {
                turn.wake_at(end_ms);
            }
            if self.is_report_due {
                let mut buffer = [0; REPORT_LEN];
                let report =
                    self.updates.updater().write_report(buffer.get_mut(..room).unwrap_or_default());
                self.is_report_due =
                    report.is_ok_and(|report| !turn.transmit(0, ports::UPDATES, report));
            }
        });
        if !self.updates.updater().is_on_trial() {
            return progress;
        }
        let has_lasted = self.trial_end_ms.is_some_and(|end_ms| reached(now_ms, end_ms));
        let failure = match node.blame() {
            // An engine that is still at work may be in a loop that has yet to reach its limit.
            None if !has_lasted || progress == Progress::Yielded => return progress,
            None => self.confirm(node).err(),
            blame => blame,
        };
        if let Some(cause) = failure {
            // The trial was just seen to be on, and the storage's own failure is recorded.
            let _ = self.reject(node, port, cause);
        }
        Progress::Yielded
    }

    /// As [`Node::receive`], and takes update packets. The poll after the last one installs.
    pub fn receive(&mut self, node: &mut Node<'a>, port: u8, payload: &[u8]) -> Result<()> {
        if port != ports::UPDATES {
            return node.receive(port, payload);
        }
        node.wake();
        if payload.is_empty() {
            self.is_report_due = true;
            return Ok(());
        }
        let updater = self.updates.updater();
        updater.receive(payload)?;
        self.is_install_due = updater.is_complete();
        Ok(())
    }

    /// Ends the trial now and keeps the bundle. With nothing on trial it does nothing.
    pub fn confirm(&mut self, node: &mut Node<'a>) -> Result<()> {
        if self.updates.updater().is_on_trial() {
            self.updates.updater().confirm()?;
            (self.trial_end_ms, self.is_report_due) = (None, true);
            node.wake();
        }
        Ok(())
    }

    /// Ends the trial now and brings back the old bundle.
    #[inline(never)]
    pub fn reject(&mut self, node: &mut Node<'a>, port: &mut dyn Port, cause: Error) -> Result<()> {
        if !self.updates.updater().is_on_trial() {
            return Err(status::STATE);
        }
        let noted = self.updates.updater().reject(cause);
        self.note_change(node, port, noted);
        self.restart(node, port);
        Ok(())
    }

    fn install(&mut self, node: &mut Node<'a>, port: &mut dyn Port, now_ms: u32) {
        let installed = self.updates.install();
        self.note_change(node, port, installed);
        if installed.is_ok() {
            self.restart(node, port);
            if self.confirms_itself && self.updates.updater().is_on_trial() {
                self.trial_end_ms = Some(now_ms.wrapping_add(node.trial_ms));
            }
        }
    }

    fn restart(&mut self, node: &mut Node<'a>, port: &mut dyn Port) {
        if let Err(cause) = self.start(node, port) {
            node.record(port, Origin::Bundle, cause);
        }
    }

    fn note_change(&mut self, node: &mut Node<'a>, port: &mut dyn Port, outcome: Result<()>) {
        self.is_report_due = true;
        if outcome == Err(status::STORAGE) {
            node.record(port, Origin::Storage, status::STORAGE);
        }
    }
}
