//! Lazy scheduling: a task with a deadline starts only once the stored energy lasts until then.
//! Started sooner, it could use up what a more urgent task, yet to come, will need.

use super::{Outlook, divide};
use crate::port::time::{reached, remaining_ms};
use crate::rexa::runtime::profile::expected_us;
use crate::rexa::{Progress, Vm};

/// `now_ms` is up to a millisecond behind, and no rest is shorter than another.
const LEAD_US: u64 = 2000;

pub(super) enum Choice {
    Run { task: usize, steps: u32 },
    Rest { wait_us: u64 },
    Return(Progress),
}

/// Takes the first task of the queue that the energy allows.
pub(super) fn choose(vm: &mut Vm, outlook: &Outlook) -> Choice {
    demote_late_tasks(vm);
    let (model, run_time_us) = (&outlook.model, outlook.run_time_us());
    let mut wait_us = outlook.charge_time_us(model.capacity_uj);
    // Holding back would only waste the harvest.
    let is_full = wait_us < LEAD_US;
    // The run time that the tasks passed over will need.
    let mut owed_us = 0_u64;

    let mut queued = vm.scheduler.queued_after(None);
    while let Some(task) = queued {
        let schedule = vm.scheduler.schedule_of(task);
        let has_woken = schedule.reason != 0 && schedule.deadline_ms.is_none();
        if is_full || has_woken || schedule.priority < 0 {
            return Choice::Run { task, steps: model.steps_in(run_time_us) };
        }
        let need_us = expected_us(vm, task, model.step_ns);
        let left_us = schedule.deadline_ms.map_or(0, |deadline_ms| {
            (u64::from(remaining_ms(vm.scheduler.now_ms(), deadline_ms)) * 1000)
                .saturating_sub(vm.energy.busy_us.saturating_add(LEAD_US))
        });
        if left_us > run_time_us {
            owed_us = owed_us.saturating_add(need_us);
            wait_us = wait_us.min(time_to_start_us(outlook, left_us));
        } else if owed_us.saturating_add(need_us) < run_time_us {
            return Choice::Run { task, steps: model.steps_in(run_time_us - owed_us) };
        } else {
            // It cannot finish on what there is.
            let missing_us = owed_us.saturating_add(need_us) - run_time_us;
            let missing_pj = missing_us.saturating_mul(outlook.drain_uw().into());
            wait_us = wait_us.min(divide(missing_pj, outlook.harvest_uw));
        }
        queued = vm.scheduler.queued_after(queued);
    }
    Choice::Rest { wait_us }
}

/// A task that is held back never ends a slice, which is when its deadline would be dropped.
fn demote_late_tasks(vm: &mut Vm) {
    for task in 0..vm.scheduler.count() {
        let schedule = vm.scheduler.schedule_of(task);
        let is_late = schedule.deadline_ms.is_some_and(|due| reached(vm.scheduler.now_ms(), due));
        if schedule.is_ready && is_late {
            vm.select(task);
            vm.scheduler.requeue(true);
        }
    }
}

/// Resting for `t` leaves `usable + harvest * t`, which must cover `drain * (left - t)`.
fn time_to_start_us(outlook: &Outlook, left_us: u64) -> u64 {
    let needed_pj = left_us.saturating_mul(outlook.drain_uw().into());
    divide(needed_pj.saturating_sub(outlook.usable_pj()), outlook.model.active_uw)
}
