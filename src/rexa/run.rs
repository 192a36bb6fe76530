//! Running within a budget.

use super::stacks::Which;
use super::{Fault, Port, Vm, error};
use crate::port::time::MAX_DELAY_MS;
use crate::{Error, Result, status};

/// Why a run came back without a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// No task is left.
    Done,
    /// The budget ran out.
    Yielded,
    /// Every task waits: see [`Vm::deadline_ms`]. Run again then, or when the link, a pending
    /// host function or an awaited variable may have changed.
    Waiting,
    /// A script executed `save`. Write a checkpoint, then run again.
    Save,
    /// A script executed `load`. Restore the checkpoint, then run again.
    Load,
    /// The energy is down to the reserve, and scripts have had their `interrupt`. This is the time
    /// to write a checkpoint.
    #[cfg(feature = "rexa-energy")]
    LowEnergy,
}

impl Progress {
    /// The number that C and the gate's clients see.
    pub const fn status(self) -> i32 {
        match self {
            Self::Done => status::OK,
            Self::Yielded => status::YIELDED,
            Self::Waiting => status::WAITING,
            Self::Save => 40,
            Self::Load => 41,
            #[cfg(feature = "rexa-energy")]
            Self::LowEnergy => 42,
        }
    }
}

impl Vm<'_> {
    /// Runs for at most `budget` steps, and can be called again to go on exactly there.
    ///
    /// A step is a call, a return, the end of a loop's round or an element of a bulk word.
    /// A fault ends one task and this call; [`Vm::fault`] says where it was.
    pub fn run(&mut self, port: &mut dyn Port, now_ms: u32, budget: u32) -> Result<Progress> {
        self.begin_run(now_ms);
        self.resume(port, budget, false)
    }

    /// As [`Vm::run`], but it is [`Progress::Done`] as soon as the main task has ended, whatever
    /// other tasks there are.
    pub fn run_main(&mut self, port: &mut dyn Port, now_ms: u32, budget: u32) -> Result<Progress> {
        self.begin_run(now_ms);
        self.resume(port, budget, true)
    }

    /// When to run again, after a run that ended with this [`Progress::status`] or fault.
    #[inline(always)]
    pub fn next_run_ms(&self, outcome: Result<i32>, now_ms: u32) -> u32 {
        match outcome {
            Ok(status::OK | status::WAITING) => {
                self.deadline_ms().unwrap_or(now_ms.wrapping_add(MAX_DELAY_MS))
            }
            _ => now_ms,
        }
    }

    /// Goes on with a run that has begun.
    pub(crate) fn resume(
        &mut self,
        port: &mut dyn Port,
        mut budget: u32,
        main_ends: bool,
    ) -> Result<Progress> {
        #[cfg(feature = "rexa-energy")]
        if self.energy.is_on() {
            return self.resume_on_energy(port, budget, main_ends);
        }
        loop {
            if cfg!(feature = "rexa-tasks") && main_ends && !self.main_is_busy() {
                return Ok(Progress::Done);
            }
            let slice = match self.next_slice() {
                Ok(_) if budget == 0 => return Ok(Progress::Yielded),
                Ok(slice) => slice.min(budget),
                Err(idle) => return Ok(idle),
            };
            #[cfg(all(feature = "fast", feature = "rexa-tasks"))]
            if !self.is_profiling() && !self.scheduler.watching {
                self.scheduler.turn_fuel = slice;
            }
            if let Some(request) = self.run_slice(port, slice)? {
                return Ok(request);
            }
            budget -= slice - self.fuel;
            if self.is_single_stepping() {
                budget = 0;
            }
        }
    }

    /// Runs the selected task for at most `slice` steps, and gives what it asks of the firmware.
    #[inline(always)]
    pub(super) fn run_slice(
        &mut self,
        port: &mut dyn Port,
        slice: u32,
    ) -> Result<Option<Progress>> {
        self.fuel = slice;
        #[cfg(feature = "rexa-image")]
        let outcome = if self.profiler.is_on() {
            self.interpret_profiled(port)
        } else {
            self.interpret(port)
        };
        #[cfg(not(feature = "rexa-image"))]
        let outcome = self.interpret(port);
        self.finish_slice(slice, outcome)
    }

    #[inline(always)]
    pub(super) fn finish_slice(
        &mut self,
        slice: u32,
        outcome: Result<()>,
    ) -> Result<Option<Progress>> {
        let outcome = outcome.or_else(|reason| self.leave(reason));
        let spent = slice - self.fuel;
        self.steps = self.steps.wrapping_add(spent);
        self.end_slice(spent);
        outcome?;
        #[cfg(feature = "rexa-image")]
        return Ok(self.request.take());
        #[cfg(not(feature = "rexa-image"))]
        Ok(None)
    }

    #[cfg(all(feature = "fast", feature = "rexa-tasks"))]
    fn is_profiling(&self) -> bool {
        #[cfg(feature = "rexa-image")]
        return self.profiler.is_on();
        #[cfg(not(feature = "rexa-image"))]
        false
    }

    pub(crate) fn is_single_stepping(&self) -> bool {
        #[cfg(feature = "rexa-image")]
        return self.single_step;
        #[cfg(not(feature = "rexa-image"))]
        false
    }

    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn spend(&mut self, steps: u32) {
        self.fuel = self.fuel.saturating_sub(steps);
    }

    /// Acts on why the interpreter stopped before its fuel ran out.
    fn leave(&mut self, reason: Error) -> Result<()> {
        match reason {
            error::BLOCKED => self.block_task(),
            error::FINISHED => self.end_task(),
            #[cfg(any(feature = "rexa-tasks", feature = "rexa-image"))]
            error::RESCHEDULE => {}
            _ => return self.fail(reason),
        }
        Ok(())
    }

    /// Hands a fault to the script if it can take it, and otherwise ends the task.
    #[inline(never)]
    pub(super) fn fail(&mut self, reason: Error) -> Result<()> {
        let has_detail = matches!(reason, error::IO | error::TIMEOUT | error::THROWN);
        let detail = if has_detail { self.detail } else { 0 };
        #[cfg(feature = "rexa-dsp")]
        {
            self.progress = Default::default();
        }
        #[cfg(feature = "rexa-tasks")]
        if self.raise(reason, detail) {
            return Ok(());
        }
        self.fault = Fault {
            error: Some(reason),
            frame: self.frame_in(self.frame.slot).id,
            offset: self.pc as u32,
            line: 0,
            detail,
            task: self.current_task() as u32,
        };
        self.stack(Which::Data).depth = 0;
        self.end_task();
        Err(reason)
    }
}
