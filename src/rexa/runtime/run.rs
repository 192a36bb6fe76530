//! Running within a budget.

use super::{Fault, Vm};
use crate::port::time::{MAX_DELAY_MS, remaining_ms};
use crate::rexa::error;
use crate::rexa::exec::{self, Interpreter, Port, Which, reference};
use crate::rexa::isa::{Group, op};
use crate::{Error, Result, status};

/// Runs the selected task in another way than at full speed. It is a pointer so that firmware which
/// never asks for that does not link the reference interpreter.
pub(super) type Runner = fn(&mut Vm, &mut dyn Port) -> Result<()>;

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

    /// When the first task that waits for a time is due.
    pub fn deadline_ms(&self) -> Option<u32> {
        let now_ms = self.scheduler.now_ms();
        let wake_ms = self.scheduler.wake_times();
        #[cfg(feature = "rexa-energy")]
        let wake_ms = wake_ms.chain(self.energy.wake_ms);
        Some(now_ms.wrapping_add(wake_ms.map(|wake_ms| remaining_ms(now_ms, wake_ms)).min()?))
    }

    pub(crate) fn begin_run(&mut self, now_ms: u32) {
        self.scheduler.begin_run(&mut self.machine, now_ms);
    }

    /// Goes on with a run that has begun.
    pub(crate) fn resume(
        &mut self,
        port: &mut dyn Port,
        mut budget: u32,
        main_ends: bool,
    ) -> Result<Progress> {
        #[cfg(feature = "rexa-energy")]
        if let Some(resume) = self.energy.resume {
            return resume(self, port, budget, main_ends);
        }
        loop {
            if cfg!(feature = "rexa-tasks") && main_ends && !self.main_is_busy() {
                return Ok(Progress::Done);
            }
            let slice = match self.scheduler.next_slice(&mut self.machine) {
                Ok(_) if budget == 0 => return Ok(Progress::Yielded),
                Ok(slice) => slice.min(budget),
                Err(idle) => return Ok(idle),
            };
            if let Some(request) = self.run_slice(port, slice)? {
                return Ok(request);
            }
            budget -= slice - self.machine.task.registers.fuel;
            if self.is_single_stepping() {
                budget = 0;
            }
        }
    }

    pub(crate) fn is_single_stepping(&self) -> bool {
        self.single_step.is_some()
    }

    /// Runs the selected task for at most `slice` steps, and gives what it asks of the firmware.
    #[inline(always)]
    pub(super) fn run_slice(
        &mut self,
        port: &mut dyn Port,
        slice: u32,
    ) -> Result<Option<Progress>> {
        self.machine.task.registers.fuel = slice;
        let outcome = self.profiler.runner.or(self.single_step).unwrap_or(interpret)(self, port);
        self.finish_slice(slice, outcome)
    }

    #[inline(always)]
    pub(super) fn finish_slice(
        &mut self,
        slice: u32,
        outcome: Result<()>,
    ) -> Result<Option<Progress>> {
        let outcome = outcome.or_else(|reason| self.leave(reason));
        let spent = slice - self.machine.task.registers.fuel;
        self.steps = self.steps.wrapping_add(spent);
        self.scheduler.end_slice(spent);
        outcome.map(|()| self.request.take())
    }

    /// Executes the next instruction, with `interpreter` if it is one of an interpreter's.
    #[inline(never)]
    fn step(&mut self, port: &mut dyn Port, interpreter: Interpreter) -> Result<()> {
        let has_tasks = cfg!(feature = "rexa-tasks");
        self.machine.step(port, interpreter, |machine, step| match step.group {
            Group::Tasks if has_tasks => self.scheduler.task_word(machine, step),
            Group::Exceptions if has_tasks => self.handlers.exception_word(machine, step),
            _ => {
                self.request =
                    Some(if step.code == op::SAVE { Progress::Save } else { Progress::Load });
                Err(error::RESCHEDULE)
            }
        })
    }

    /// Acts on why the interpreter stopped before its fuel ran out.
    #[inline(always)]
    fn leave(&mut self, reason: Error) -> Result<()> {
        match reason {
            error::BLOCKED => self.scheduler.block(),
            error::FINISHED => self.end_task(),
            error::RESCHEDULE => {}
            _ => return self.fail(reason),
        }
        Ok(())
    }

    /// Hands a fault to the script if it can take it, and otherwise ends the task.
    #[inline(never)]
    fn fail(&mut self, reason: Error) -> Result<()> {
        let has_detail = matches!(reason, error::IO | error::TIMEOUT | error::THROWN);
        let detail = if has_detail { self.machine.task.registers.detail } else { 0 };
        if cfg!(feature = "rexa-tasks") && self.handlers.raise(&mut self.machine, reason, detail) {
            return Ok(());
        }
        self.fault = Fault {
            error: Some(reason),
            frame: self.store().frame(self.machine.task.frame()).id,
            offset: self.machine.task.pc() as u32,
            line: 0,
            detail,
            task: self.scheduler.current() as u32,
        };
        self.machine.task.set_depth(Which::Data, 0);
        self.end_task();
        Err(reason)
    }
}

/// Runs the selected task until the fuel is spent or an instruction says why not.
pub(super) fn interpret(vm: &mut Vm, port: &mut dyn Port) -> Result<()> {
    while vm.machine.task.registers.fuel > 0 {
        exec::run_ahead(&mut vm.machine)?;
        if vm.machine.task.registers.fuel > 0 {
            vm.step(port, exec::execute_one)?;
        }
    }
    Ok(())
}

/// Executes one instruction with the reference interpreter.
pub(super) fn step_plainly(vm: &mut Vm, port: &mut dyn Port) -> Result<()> {
    reference::run_ahead(&mut vm.machine)?;
    vm.step(port, reference::execute)
}
