//! Runs a slice and charges it to the profile's entries.

use super::{Detail, Entry, Profiler, Subject};
use crate::Result;
use crate::rexa::stacks::{Stack, Which, tag};
use crate::rexa::{Port, Vm, error};

/// What the slice has cost so far. A word's total is the meter when it is left less the meter when
/// it was entered.
#[derive(Default)]
struct Meter {
    steps: u64,
    host_us: u64,
}

impl Entry {
    fn open(&mut self, meter: &Meter) {
        if self.nesting == 0 {
            self.total_steps = self.total_steps.wrapping_sub(meter.steps);
            self.time_us = self.time_us.wrapping_sub(meter.host_us);
        }
        self.nesting = self.nesting.saturating_add(1);
    }

    fn close(&mut self, meter: &Meter) {
        if self.nesting == 1 {
            self.total_steps = self.total_steps.wrapping_add(meter.steps);
            self.time_us = self.time_us.wrapping_add(meter.host_us);
        }
        self.nesting = self.nesting.saturating_sub(1);
    }

    fn count_call(&mut self) {
        self.calls = self.calls.saturating_add(1);
    }
}

impl Profiler<'_> {
    fn change(&mut self, index: Option<usize>, change: impl FnOnce(&mut Entry)) {
        if let Some(entry) = index.and_then(|index| self.entries.get_mut(index)) {
            change(entry);
        }
    }
}

/// Whether the entry with this top cell was left by entering a word.
fn is_call(top: i16) -> bool {
    #[cfg(feature = "rexa-tasks")]
    return top != tag::CATCH;
    #[cfg(not(feature = "rexa-tasks"))]
    (top >= tag::FAR_CALL)
}

impl Vm<'_> {
    #[inline(never)]
    pub(in crate::rexa) fn interpret_profiled(&mut self, port: &mut dyn Port) -> Result<()> {
        let task = self.current_task();
        let Some(mut job) = self.profiler.jobs.get(task).copied() else {
            return self.interpret(port);
        };
        let is_entering =
            job.is_entering && (self.pc == 0 || self.may_run(self.frame.slot, self.pc));
        if !job.has_begun && is_entering && self.stack(Which::Return).depth == 0 {
            let frame = self.frame_in(self.frame.slot).id;
            let entry = self.entry_for(Subject::Task { frame, offset: self.pc as u16 });
            self.profiler.change(entry, Entry::count_call);
            job.entry = entry.map(|index| index as u16);
        }

        let (fuel, start_us) = (self.fuel, port.now_us());
        let outcome = if self.profiler.detail == Some(Detail::Words) {
            self.interpret_by_word(port, is_entering)
        } else {
            self.interpret(port)
        };
        let steps = u64::from(fuel - self.fuel);
        let time_us = u64::from(port.now_us().wrapping_sub(start_us));

        self.profiler.change(job.entry.map(usize::from), |entry| {
            entry.total_steps += steps;
            entry.time_us += time_us;
        });
        (job.steps, job.time_us) = (job.steps + steps, job.time_us + time_us);
        // After a fault the task may go on in a handler.
        job.is_entering = outcome.is_err_and(|reason| reason.code() > error::BLOCKED.code());
        job.has_begun = true;
        if let Some(place) = self.profiler.jobs.get_mut(task) {
            *place = job;
        }
        outcome
    }

    fn interpret_by_word(&mut self, port: &mut dyn Port, is_entering: bool) -> Result<()> {
        let mut meter = Meter::default();
        let mut word = if is_entering {
            self.enter_word()
        } else {
            self.word_around(self.frame.slot, self.pc)
        };
        self.profiler.change(word, |entry| entry.open(&meter));
        self.open_callers(&meter);

        let outcome = loop {
            let (depth, top) = self.top_of_returns();
            let outcome = self.step_metered(port, word, &mut meter);
            let (new_depth, new_top) = self.top_of_returns();
            if outcome.is_ok() && new_depth > depth && is_call(new_top) {
                word = self.enter_word();
                self.profiler.change(word, |entry| entry.open(&meter));
            } else if outcome.is_ok() && new_depth < depth && is_call(top) {
                self.profiler.change(word, |entry| entry.close(&meter));
                word = self.word_around(self.frame.slot, self.pc);
            }
            if outcome.is_err() || self.fuel == 0 || self.is_single_stepping() {
                break outcome;
            }
        };
        for entry in self.profiler.entries.iter_mut().take(self.profiler.used) {
            entry.nesting = entry.nesting.min(1);
            entry.close(&meter);
        }
        outcome
    }

    fn step_metered(
        &mut self,
        port: &mut dyn Port,
        word: Option<usize>,
        meter: &mut Meter,
    ) -> Result<()> {
        self.profiler.called = None;
        let (fuel, start_us) = (self.fuel, port.now_us());
        let outcome = self.step(port);
        // An instruction that has to wait is executed again, and counted then.
        let is_over = outcome != Err(error::BLOCKED);
        if let Some(slot) = self.profiler.called {
            let time_us = u64::from(port.now_us().wrapping_sub(start_us));
            meter.host_us += time_us;
            let host = self.entry_for(Subject::Host { slot });
            self.profiler.change(host, |entry| {
                entry.calls = entry.calls.saturating_add(is_over.into());
                entry.time_us += time_us;
            });
        }
        let steps = u64::from(fuel - self.fuel);
        meter.steps += steps;
        self.profiler.change(word, |entry| {
            entry.instructions += u64::from(is_over);
            entry.own_steps += steps;
        });
        outcome
    }

    fn top_of_returns(&mut self) -> (usize, i16) {
        (self.stack(Which::Return).depth, self.pick(1, Which::Return).unwrap_or(0) as i16)
    }

    /// Counts a call of the word that starts at `pc`.
    fn enter_word(&mut self) -> Option<usize> {
        let frame = self.frame_in(self.frame.slot).id;
        let Some(index) = self.entry_for(Subject::Word { frame, offset: self.pc as u16 }) else {
            return self.word_around(self.frame.slot, self.pc);
        };
        // The top level jumps over a word, so that jump's operand is the word's length.
        let len = self.code().get(self.pc.wrapping_sub(2)..).and_then(<[_]>::first_chunk);
        let end = (self.pc as u16).saturating_add(len.map_or(0, |&len| u16::from_le_bytes(len)));
        self.profiler.change(Some(index), |entry| {
            entry.count_call();
            entry.end = end;
        });
        Some(index)
    }

    /// The entry of the word that `pc` is in, or else of the frame's top level.
    fn word_around(&mut self, slot: usize, pc: usize) -> Option<usize> {
        let (id, pc) = (self.frame_in(slot).id, pc as u16);
        let covers = |entry: &Entry| {
            matches!(entry.subject, Subject::Word { frame, offset }
                if frame == id && (offset..entry.end).contains(&pc))
        };
        let word = self.profiler.filled().iter().position(covers);
        word.or_else(|| self.entry_for(Subject::Word { frame: id, offset: 0 }))
    }

    fn open_callers(&mut self, meter: &Meter) {
        let Stack { floor, mut depth, .. } = *self.stack(Which::Return);
        let mut slot = self.frame.slot;
        while depth > 0 {
            let top = self.cell(floor + depth - 1) as i16;
            let mut pc = top as usize;
            if top < 0 {
                (slot, pc) = (self.cell(floor + depth - 2), self.cell(floor + depth - 3));
            }
            if is_call(top) {
                let caller = self.word_around(slot, pc);
                self.profiler.change(caller, |entry| entry.open(meter));
            }
            depth = depth.saturating_sub(tag::entry_cells(top));
        }
    }
}
