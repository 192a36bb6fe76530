//! Running scripts while a client listens.

use super::{Gate, Stage, message::command};
use crate::port::time::{MAX_DELAY_MS, remaining_ms};
use crate::rexa::{Port, Progress, Vm};
use crate::{Result, status};

/// Scripts wait this long after a request for the next, rather than overfill the outbox.
const HOLD_MS: u32 = 5000;
/// After this long without a request, the console is the firmware's again.
const LISTEN_MS: u32 = 60_000;
const LONGEST_SLICE_STEPS: u32 = 16;

pub type Console<'c> = &'c mut dyn FnMut(&[u8]);

/// A VM with its port. A bare [`Vm`] is one that has neither a console of its own nor a link.
pub trait Runner<'m> {
    fn vm(&mut self) -> &mut Vm<'m>;

    /// As [`Vm::run`], with [`Progress::status`]. Scripts print to `console` if there is one.
    fn run_with(&mut self, console: Option<Console>, now_ms: u32, budget: u32) -> Result<i32>;

    /// Whether the firmware wants the processor back.
    fn is_late(&self) -> bool {
        false
    }
}

impl<'m> Runner<'m> for Vm<'m> {
    fn vm(&mut self) -> &mut Vm<'m> {
        self
    }

    fn run_with(&mut self, console: Option<Console>, now_ms: u32, budget: u32) -> Result<i32> {
        self.run(&mut ConsoleOnly(console), now_ms, budget).map(Progress::status)
    }
}

struct ConsoleOnly<'c>(Option<Console<'c>>);

impl Port for ConsoleOnly<'_> {
    fn print(&mut self, text: &[u8]) {
        if let Some(console) = &mut self.0 {
            console(text);
        }
    }
}

impl Gate<'_> {
    /// Takes the place of [`Vm::run`], and answers a request to run. Returns the run's status and
    /// the time at which to call again unless bytes arrive before.
    pub fn run<'v>(
        &mut self,
        runner: &mut impl Runner<'v>,
        now_ms: u32,
        budget: u32,
        write: &mut dyn FnMut(&[u8]),
    ) -> (Result<i32>, u32) {
        self.heard_ms = self.heard_ms.filter(|&then| now_ms.wrapping_sub(then) < LISTEN_MS);
        let budget = match self.stage {
            Stage::AwaitsRun { budget: asked, .. } => budget.min(asked),
            _ if self.runs_on_request => {
                return (Ok(status::WAITING), now_ms.wrapping_add(MAX_DELAY_MS));
            }
            _ => match self.held_until(now_ms) {
                Some(end_ms) => return (Ok(status::WAITING), end_ms),
                None => budget,
            },
        };
        let outcome = match self.heard_ms {
            Some(_) => self.run_in_slices(runner, now_ms, budget, write),
            None => runner.run_with(None, now_ms, budget),
        };
        let vm = runner.vm();
        let due_ms = vm.next_run_ms(outcome, now_ms);
        if outcome.is_err() && self.in_session {
            self.outbox.note(vm.fault());
        }
        if let Stage::AwaitsRun { task, .. } = self.stage {
            let has_ended = task.is_some_and(|task| !vm.scheduler.is_alive(task.into()));
            let status = if has_ended { status::OK } else { outcome.unwrap_or(status::YIELDED) };
            self.reply.u32(vm.steps());
            self.reply.u32(remaining_ms(now_ms, due_ms));
            self.outbox.move_to(&mut self.reply);
            self.stage = Stage::Answered(status);
            self.send_reply(write);
        }
        (outcome, due_ms)
    }

    /// The end of the pause, if scripts are to wait for the client now. One whose last request only
    /// looked, as a prompt's does, is not expected back soon.
    fn held_until(&self, now_ms: u32) -> Option<u32> {
        let heard_ms = self.heard_ms.filter(|&then| now_ms.wrapping_sub(then) < HOLD_MS)?;
        let holds = self.outbox.is_due() && self.last.command != command::GET;
        holds.then_some(heard_ms.wrapping_add(HOLD_MS))
    }

    /// Slices are single steps while a script prints, so that it pauses before the outbox is full.
    fn run_in_slices<'v>(
        &mut self,
        runner: &mut impl Runner<'v>,
        now_ms: u32,
        mut budget: u32,
        write: &mut dyn FnMut(&[u8]),
    ) -> Result<i32> {
        let mut slice = 1;
        loop {
            let is_paused = self.held_until(now_ms).is_some();
            let steps = if is_paused { 0 } else { slice.min(budget) };
            let printed = self.outbox.printed();
            let console = &mut |text: &[u8]| self.outbox.print(text, write);
            let status = runner.run_with(Some(console), now_ms, steps)?;
            budget -= steps;
            if status != status::YIELDED || is_paused || budget == 0 || runner.is_late() {
                return Ok(status);
            }
            let is_quiet = printed == self.outbox.printed();
            slice = if is_quiet { LONGEST_SLICE_STEPS.min(2 * slice) } else { 1 };
        }
    }
}
