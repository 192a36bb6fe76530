//! With the `rexa-tasks` feature.

use crate::rexa::Vm;
#[cfg(any(feature = "rexa-image", feature = "rexa-energy"))]
use {
    super::{Schedule, reason},
    crate::rexa::tasks::{Arrival, state},
};

#[cfg(any(feature = "rexa-image", feature = "rexa-energy"))]
impl Vm<'_> {
    pub(in crate::rexa) fn now_ms(&self) -> u32 {
        self.scheduler.now_ms
    }

    /// The task after `task` in the queue, or its head.
    pub(in crate::rexa) fn queued_after(&self, task: Option<usize>) -> Option<usize> {
        let tasks = &self.scheduler.tasks;
        let next = match task {
            Some(task) => tasks.get(task)?.next,
            None => self.scheduler.head,
        };
        Some(next.into()).filter(|&next| next < tasks.len())
    }

    pub(in crate::rexa) fn schedule_of(&self, task: usize) -> Schedule {
        let Some(task) = self.scheduler.tasks.get(task) else { return Schedule::default() };
        let is_ready = task.state == state::READY;
        let rank = if is_ready { task.rank } else { 0 };
        Schedule {
            is_ready,
            is_blocked: task.state == state::BLOCKED,
            wake_ms: (task.state & state::TIMED != 0).then_some(task.wake_ms),
            watch: (task.state & state::WATCHING != 0).then_some((task.watched, task.awaited)),
            priority: task.priority,
            deadline_ms: (task.has_deadline != 0).then_some(task.deadline_ms),
            reason: if rank & Arrival::Event as i32 != 0 {
                reason::EVENT
            } else if rank & Arrival::Timed as i32 != 0 {
                reason::TIME
            } else {
                reason::PLAIN
            },
            by_deadline: rank & 1 != 0,
            spent: task.spent,
        }
    }
}

#[cfg(feature = "rexa-image")]
impl Vm<'_> {
    pub(in crate::rexa) fn select_task(&mut self, task: usize) {
        self.select(task);
    }

    pub(in crate::rexa) fn set_now_ms(&mut self, now_ms: u32) {
        self.scheduler.now_ms = now_ms;
    }

    /// Gives the selected task, which is free, a schedule. Ready tasks come in the queue's order.
    pub(in crate::rexa) fn adopt_schedule(&mut self, schedule: &Schedule) -> Option<()> {
        let scheduler = &mut self.scheduler;
        let task = scheduler.tasks.get_mut(scheduler.current)?;
        (task.priority, task.spent) = (schedule.priority, schedule.spent);
        (task.has_deadline, task.deadline_ms) =
            (schedule.deadline_ms.is_some().into(), schedule.deadline_ms.unwrap_or(0));
        task.wake_ms = schedule.wake_ms.unwrap_or(0);
        (task.watched, task.awaited) = schedule.watch.unwrap_or_default();
        task.state = (u8::from(schedule.is_blocked) * state::BLOCKED)
            | (u8::from(schedule.wake_ms.is_some()) * state::TIMED)
            | (u8::from(schedule.watch.is_some()) * state::WATCHING);
        scheduler.watching |= schedule.watch.is_some();
        if schedule.is_ready {
            let arrival = match schedule.reason {
                reason::PLAIN => Arrival::Plain,
                reason::TIME => Arrival::Timed,
                reason::EVENT => Arrival::Event,
                _ => return None,
            };
            // A deadline that passed while the task was queued still holds its place.
            let now_ms =
                core::mem::replace(&mut scheduler.now_ms, task.deadline_ms.wrapping_sub(1));
            scheduler.enqueue(scheduler.current, arrival, schedule.by_deadline);
            scheduler.now_ms = now_ms;
        }
        Some(())
    }
}

#[cfg(feature = "rexa-energy")]
impl Vm<'_> {
    /// A task's frame slot and offset, without selecting it.
    pub(in crate::rexa) fn place_of(&self, task: usize) -> (usize, usize) {
        match self.scheduler.tasks.get(task).filter(|_| task != self.scheduler.current) {
            Some(task) => (task.frame.into(), task.pc.into()),
            None => (self.frame.slot, self.pc),
        }
    }

    /// Queues a task again, as at the end of its time slice.
    pub(in crate::rexa) fn requeue_task(&mut self, task: usize) {
        self.select(task);
        self.scheduler.requeue(true);
    }
}

#[cfg(feature = "rexa-image")]
impl Vm<'_> {
    fn queue_state(&self) -> (usize, u8, u8, bool, u32) {
        let scheduler = &self.scheduler;
        (scheduler.current, scheduler.head, scheduler.tail, scheduler.watching, scheduler.now_ms)
    }

    pub(in crate::rexa) fn has_scheduler_of(&self, other: &Vm) -> bool {
        self.queue_state() == other.queue_state() && self.scheduler.tasks == other.scheduler.tasks
    }

    /// Both have the same number of tasks.
    pub(in crate::rexa) fn copy_scheduler(&mut self, source: &Vm) {
        let scheduler = &mut self.scheduler;
        (scheduler.current, scheduler.head, scheduler.tail, scheduler.watching, scheduler.now_ms) =
            source.queue_state();
        for (task, original) in scheduler.tasks.iter_mut().zip(&*source.scheduler.tasks) {
            *task = *original;
        }
    }

    /// The depth of a task's data stack, without selecting it.
    pub(in crate::rexa) fn data_depth_of(&self, task: usize) -> usize {
        match self.scheduler.tasks.get(task).filter(|_| task != self.scheduler.current) {
            Some(task) => task.depths[0].into(),
            None => self.stacks[0].depth,
        }
    }
}
