//! Run times, predicted from the profile.

use super::{Job, Subject};
use crate::rexa::Vm;

/// How much longer a task is likely to run: the mean of the tasks that started where it did
/// and have ended or, before there is one, of the calls of its word. 0 when nothing is known.
pub fn expected_us(vm: &Vm, task: usize, step_ns: u32) -> u64 {
    let profiler = &vm.profiler;
    let time_of = |steps: u64| steps.saturating_mul(step_ns.into()) / 1000;
    let Some(&job) = profiler.jobs.get(task) else { return 0 };
    let job = if job.has_begun { job } else { Job::default() };
    let index = if job.has_begun { job.entry() } else { profiler.find(task_start(vm, task)) };
    let entry = index.and_then(|index| profiler.entries.get(index));
    let as_task = entry.and_then(|entry| {
        let (mut ended, mut steps, mut time_us) = (entry.calls, entry.total_steps, entry.time_us);
        for live in profiler.jobs.iter().filter(|job| job.entry() == index) {
            ended = ended.saturating_sub(1);
            steps = steps.saturating_sub(live.steps);
            time_us = time_us.saturating_sub(live.time_us);
        }
        time_of(steps).max(time_us).checked_div(ended.into())
    });
    let as_word = || {
        let start = entry.map_or_else(|| task_start(vm, task), |entry| entry.subject());
        let Subject::Task { frame, offset } = start else { return None };
        let word = profiler.entries.get(profiler.find(Subject::Word { frame, offset })?)?;
        let cost_us = time_of(word.total_steps).saturating_add(word.time_us);
        // This task's own call has not ended.
        let calls = word.calls.saturating_sub(job.has_begun.into());
        cost_us.saturating_sub(time_of(job.steps).max(job.time_us)).checked_div(calls.into())
    };
    let whole_us = as_task.or_else(as_word).unwrap_or(0);
    whole_us.saturating_sub(time_of(job.steps).max(job.time_us))
}

/// Where a task that has not run yet starts.
fn task_start(vm: &Vm, task: usize) -> Subject {
    let (slot, pc) = vm.scheduler.place_of(&vm.machine.task, task);
    Subject::Task { frame: vm.store().frame(slot).id, offset: pc as u16 }
}
