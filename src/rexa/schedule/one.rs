//! Without the `rexa-tasks` feature.

use crate::rexa::Vm;
#[cfg(feature = "rexa-image")]
use {super::Schedule, crate::rexa::tasks::State};

#[cfg(feature = "rexa-image")]
impl Vm<'_> {
    pub(in crate::rexa) fn now_ms(&self) -> u32 {
        0
    }

    pub(in crate::rexa) fn queued_after(&self, task: Option<usize>) -> Option<usize> {
        (task.is_none() && self.scheduler.state == State::Ready).then_some(0)
    }

    pub(in crate::rexa) fn schedule_of(&self, _task: usize) -> Schedule {
        Schedule {
            is_ready: self.scheduler.state == State::Ready,
            is_blocked: self.scheduler.state == State::Blocked,
            ..Schedule::default()
        }
    }

    pub(in crate::rexa) fn select_task(&mut self, _task: usize) {}

    pub(in crate::rexa) fn set_now_ms(&mut self, _now_ms: u32) {}

    pub(in crate::rexa) fn adopt_schedule(&mut self, schedule: &Schedule) -> Option<()> {
        self.scheduler.state = if schedule.is_ready { State::Ready } else { State::Blocked };
        (schedule.is_ready || schedule.is_blocked).then_some(())
    }
}

#[cfg(feature = "rexa-image")]
impl Vm<'_> {
    pub(in crate::rexa) fn has_scheduler_of(&self, other: &Vm) -> bool {
        self.scheduler.state == other.scheduler.state
    }

    pub(in crate::rexa) fn copy_scheduler(&mut self, source: &Vm) {
        self.scheduler.state = source.scheduler.state;
    }

    pub(in crate::rexa) fn data_depth_of(&self, _task: usize) -> usize {
        self.stacks[0].depth
    }
}
