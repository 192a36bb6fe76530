//! What outlasts a bundle: the memory, the faults and the next deadline.

use super::arena::Home;
use super::engines::Engines;
use super::fault::Faults;
use super::turn::Turn;
use super::{Fault, Origin, Port, ports};
use crate::node::bundle::{Bundle, Setting};
use crate::node::error;
use crate::port::time::reached;
use crate::{Error, Result};
use core::mem::MaybeUninit;

/// The most that a node's own state takes in C on any target, beyond [`super::memory_needed`].
pub const INSTANCE_SIZE: usize = 1024;

#[derive(Clone, Copy, Debug, Default)]
pub struct Config {
    /// ReLog's `sys_nodeId`.
    pub node_id: i32,
    /// How soon to ask a busy callback again. 0 means 10.
    pub recheck_ms: u32,
    #[cfg(feature = "htdl")]
    pub allowed: crate::htdl::Resources,
    #[cfg(feature = "htdl")]
    pub timing: crate::htdl::Timing,
}

impl Config {
    pub(super) fn recheck_ms(&self) -> u32 {
        if self.recheck_ms == 0 { 10 } else { self.recheck_ms }
    }
}

/// Why a poll returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Progress {
    /// Work is left. Poll again at once.
    Yielded,
    /// Poll again at the deadline, or sooner after a packet or when a driver has finished.
    Waiting { deadline_ms: u32 },
}

/// Runs one bundle at a time. Time is in milliseconds on a counter that wraps.
pub struct Node<'a> {
    /// While this is set, nothing can happen before its deadline.
    asleep_until_ms: Option<u32>,
    is_report_wanted: bool,
    /// When the next fault may be reported unasked.
    quiet_until_ms: Option<u32>,
    fault_report_ms: u32,
    pub(super) trial_ms: u32,
    pub(super) mtu: usize,
    faults: Faults,
    config: Config,
    pub(super) home: Home<'a, Engines<'a>>,
}

impl<'a> Node<'a> {
    /// A node with no bundle yet. `memory` is aligned to 8.
    pub fn new(memory: &'a mut [MaybeUninit<u64>], config: Config) -> Result<Self> {
        Ok(Self {
            asleep_until_ms: None,
            is_report_wanted: false,
            quiet_until_ms: None,
            fault_report_ms: 0,
            trial_ms: 0,
            mtu: usize::MAX,
            faults: Faults::default(),
            config,
            home: Home::new(memory)?,
        })
    }

    /// Verifies `bundle`, which then runs in place from the next poll. A refusal leaves none loaded.
    pub fn load(&mut self, port: &mut dyn Port, bundle: &'a [u8]) -> Result<()> {
        self.load_from(port, Some(bundle), 0, &mut |_| Ok(()))
    }

    /// Without a `bundle` in place, `read` fills `len` bytes of the node's memory with one.
    #[inline(never)]
    #[allow(unsafe_code)]
    pub(super) fn load_from(
        &mut self,
        port: &mut dyn Port,
        bundle: Option<&'a [u8]>,
        len: usize,
        read: &mut dyn FnMut(&mut [u8]) -> Result<()>,
    ) -> Result<()> {
        if let Some(engines) = self.home.tenant() {
            engines.stop(port);
        }
        (self.asleep_until_ms, self.faults.blame) = (None, None);
        // SAFETY: all that is taken from the arena goes into the engines. They hand the port and
        // their callers only copies, or references that end with the call.
        unsafe {
            self.home.replace(|arena| {
                let bundle = Bundle::open(match bundle {
                    Some(bytes) => bytes,
                    None => {
                        let copy = arena.bytes(len)?;
                        read(copy)?;
                        copy
                    }
                })?;
                self.trial_ms = bundle.setting(Setting::TrialMs);
                self.mtu = bundle.setting(Setting::Mtu) as usize;
                self.fault_report_ms = bundle.setting(Setting::FaultReportMs);
                Engines::new(&bundle, &self.config, arena)
            })
        }
    }

    /// Gives each engine at most `budget` steps. A fault is recorded, and stops no other engine.
    #[inline]
    pub fn poll(&mut self, port: &mut dyn Port, now_ms: u32, budget: u32) -> Progress {
        self.poll_with(port, now_ms, budget, &mut |_| {})
    }

    /// The deadline, if it is still ahead and nothing has happened since the last poll.
    #[inline(always)]
    pub(super) fn sleeps_until(&self, now_ms: u32) -> Option<u32> {
        self.asleep_until_ms.filter(|&deadline_ms| !reached(now_ms, deadline_ms))
    }

    /// `last` takes its turn after the engines.
    #[inline(never)]
    pub(super) fn poll_with(
        &mut self,
        port: &mut dyn Port,
        now_ms: u32,
        budget: u32,
        last: &mut dyn FnMut(&mut Turn),
    ) -> Progress {
        if let Some(deadline_ms) = self.sleeps_until(now_ms) {
            return Progress::Waiting { deadline_ms };
        }
        let mut turn = Turn {
            has_more: false,
            awaits_firmware: false,
            now_ms,
            wait_ms: Turn::LONGEST_WAIT_MS,
            budget: budget.max(1),
            recheck_ms: self.config.recheck_ms(),
            port,
            faults: &mut self.faults,
        };
        if let Some(engines) = self.home.tenant() {
            engines.poll(&mut turn);
        }
        self.quiet_until_ms.take_if(|until_ms| reached(now_ms, *until_ms));
        let is_due =
            turn.faults.is_unreported && self.fault_report_ms != 0 && self.quiet_until_ms.is_none();
        if is_due || self.is_report_wanted {
            let report = turn.faults.last.map(|fault| fault.to_report(turn.faults.count));
            if turn.transmit(0, ports::FAULTS, report.as_ref().map_or(&[0], |report| report)) {
                (self.is_report_wanted, turn.faults.is_unreported) = (false, false);
                self.quiet_until_ms = Some(now_ms.wrapping_add(self.fault_report_ms));
            }
        }
        if let Some(until_ms) = self.quiet_until_ms.filter(|_| self.fault_report_ms != 0) {
            turn.wake_at(until_ms);
        }
        last(&mut turn);

        let deadline_ms = now_ms.wrapping_add(turn.wait_ms);
        self.asleep_until_ms = (!turn.has_more && !turn.awaits_firmware).then_some(deadline_ms);
        if turn.has_more { Progress::Yielded } else { Progress::Waiting { deadline_ms } }
    }

    /// Takes a packet from the radio. Its effects come with the next poll.
    pub fn receive(&mut self, port: u8, payload: &[u8]) -> Result<()> {
        self.wake();
        match (port, self.home.tenant()) {
            (ports::FAULTS, _) => self.is_report_wanted = true,
            (ports::UPDATES, _) | (_, None) => return Err(error::NO_LISTENER),
            (_, Some(engines)) => engines.receive(port, payload)?,
        }
        Ok(())
    }

    pub fn last_fault(&self) -> Option<Fault> {
        self.faults.last
    }

    /// Since [`Node::new`].
    pub fn fault_count(&self) -> u32 {
        self.faults.count
    }

    /// Records a fault from outside a poll.
    pub fn record(&mut self, port: &mut dyn Port, origin: Origin, error: Error) {
        let fault = Fault::new(origin, error);
        self.faults.record(&fault);
        port.fault(&fault);
        self.wake();
    }

    pub(super) fn wake(&mut self) {
        self.asleep_until_ms = None;
    }

    pub(super) fn blame(&self) -> Option<Error> {
        self.faults.blame
    }
}
