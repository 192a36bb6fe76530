//! Runs a slice and charges it to the profile's entries.

use super::{Entry, Job, Profiler, Subject};
use crate::Result;
use crate::rexa::exec::{Machine, Port, Which};
use crate::rexa::runtime::run::{interpret, step_plainly};
use crate::rexa::store::Store;
use crate::rexa::{Vm, error};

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

    /// Counts a call of the word that the task is at the start of.
    fn enter_word(&mut self, Machine { task, store, .. }: &Machine) -> Option<usize> {
        let word = Subject::Word { frame: store.frame(task.frame()).id, offset: task.pc() as u16 };
        let Some(index) = self.entry_for(word, store) else {
            return self.word_around(task.frame(), task.pc(), store);
        };
        self.change(Some(index), |entry| {
            entry.count_call();
            entry.end = store.code(task.frame()).end_of_word(task.pc()) as u16;
        });
        Some(index)
    }

    /// The entry of the word that `pc` is in, or else of the frame's top level.
    fn word_around(&mut self, slot: usize, pc: usize, store: &Store) -> Option<usize> {
        let (id, pc) = (store.frame(slot).id, pc as u16);
        let covers = |entry: &Entry| {
            matches!(entry.subject(), Subject::Word { frame, offset }
                if frame == id && (offset..entry.end).contains(&pc))
        };
        let word = self.filled().iter().position(covers);
        word.or_else(|| self.entry_for(Subject::Word { frame: id, offset: 0 }, store))
    }
}

pub(super) fn run_slice(vm: &mut Vm, port: &mut dyn Port) -> Result<()> {
    let (index, Machine { task, store, .. }) = (vm.scheduler.current(), &vm.machine);
    let job = vm.profiler.jobs.get(index).copied().filter(|job| job.has_begun);
    let mut job = job.unwrap_or(Job { is_entering: true, ..Job::default() });
    let is_entering = job.is_entering
        && (task.pc() == 0 || store.may_run(task.frame(), task.pc(), task.rights()));
    if !job.has_begun && is_entering && task.depth(Which::Return) == 0 {
        let start = Subject::Task { frame: store.frame(task.frame()).id, offset: task.pc() as u16 };
        let entry = vm.profiler.entry_for(start, store);
        vm.profiler.change(entry, Entry::count_call);
        job.entry = entry.map_or(0, |index| index as u32 + 1);
    }

    let (fuel, start_us) = (task.registers.fuel, port.now_us());
    let outcome = if vm.profiler.counts_words {
        run_by_word(vm, port, is_entering)
    } else {
        vm.single_step.unwrap_or(interpret)(vm, port)
    };
    let steps = u64::from(fuel - vm.machine.task.registers.fuel);
    let time_us = u64::from(port.now_us().wrapping_sub(start_us));

    vm.profiler.change(job.entry(), |entry| {
        entry.total_steps += steps;
        entry.time_us += time_us;
    });
    (job.steps, job.time_us) = (job.steps + steps, job.time_us + time_us);
    // After a fault the task may go on in a handler.
    job.is_entering = outcome.is_err_and(|reason| reason.code() > error::BLOCKED.code());
    job.has_begun = true;
    if let Some(place) = vm.profiler.jobs.get_mut(index) {
        *place = job;
    }
    outcome
}

/// The calls, handlers included, that are under way. Catch points do not count.
fn calls_of(machine: &Machine) -> impl Iterator<Item = (usize, usize)> {
    machine
        .task
        .records()
        .filter(|record| record.tag.of_catch().is_none())
        .map(|record| (record.slot, record.pc))
}

/// Changes when a word is entered or left: the depth of the return stack without a catch point on top.
fn call_depth(Machine { task, .. }: &Machine) -> usize {
    let catch_point = task.records().next().filter(|record| record.tag.of_catch().is_some());
    catch_point.map_or(task.depth(Which::Return), |record| record.start)
}

fn run_by_word(vm: &mut Vm, port: &mut dyn Port, is_entering: bool) -> Result<()> {
    let current_word = |vm: &mut Vm, is_entering: bool| {
        let machine @ Machine { task, store, .. } = &vm.machine;
        if is_entering {
            vm.profiler.enter_word(machine)
        } else {
            vm.profiler.word_around(task.frame(), task.pc(), store)
        }
    };
    let (mut meter, mut word) = (Meter::default(), current_word(vm, is_entering));
    vm.profiler.change(word, |entry| entry.open(&meter));
    for (slot, pc) in calls_of(&vm.machine) {
        let caller = vm.profiler.word_around(slot, pc, &vm.machine.store);
        vm.profiler.change(caller, |entry| entry.open(&meter));
    }

    let outcome = loop {
        let depth = call_depth(&vm.machine);
        let outcome = step_metered(vm, port, word, &mut meter);
        let new_depth = call_depth(&vm.machine);
        if outcome.is_ok() && new_depth > depth {
            word = current_word(vm, true);
            vm.profiler.change(word, |entry| entry.open(&meter));
        } else if outcome.is_ok() && new_depth < depth {
            vm.profiler.change(word, |entry| entry.close(&meter));
            word = current_word(vm, false);
        }
        if outcome.is_err() || vm.machine.task.registers.fuel == 0 || vm.is_single_stepping() {
            break outcome;
        }
    };
    for entry in vm.profiler.entries.iter_mut().take(vm.profiler.used.into()) {
        entry.nesting = entry.nesting.min(1);
        entry.close(&meter);
    }
    outcome
}

fn step_metered(
    vm: &mut Vm,
    port: &mut dyn Port,
    word: Option<usize>,
    meter: &mut Meter,
) -> Result<()> {
    let (fuel, called, start_us) =
        (vm.machine.task.registers.fuel, vm.machine.host_function_ahead(), port.now_us());
    let outcome = step_plainly(vm, port);
    // An instruction that has to wait is executed again, and counted then.
    let is_over = outcome != Err(error::BLOCKED);
    if let Some(slot) = called {
        let time_us = u64::from(port.now_us().wrapping_sub(start_us));
        meter.host_us += time_us;
        let host = vm.profiler.entry_for(Subject::Host { slot: slot as u16 }, &vm.machine.store);
        vm.profiler.change(host, |entry| {
            entry.calls = entry.calls.saturating_add(is_over.into());
            entry.time_us += time_us;
        });
    }
    let steps = u64::from(fuel - vm.machine.task.registers.fuel);
    meter.steps += steps;
    vm.profiler.change(word, |entry| {
        entry.instructions += u64::from(is_over);
        entry.own_steps += steps;
    });
    outcome
}
