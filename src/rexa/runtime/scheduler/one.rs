//! What stands in for the scheduler when there is only the main task. `many` says what each does.

use super::Schedule;
use crate::Result;
use crate::rexa::exec::{Machine, Step, Task};
use crate::rexa::{Progress, error};
use core::marker::PhantomData;

pub const RECORD_BYTES: usize = 0;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(u32)]
enum State {
    #[default]
    Free,
    Ready,
    Blocked,
}

#[derive(Default, PartialEq, Eq)]
pub struct Scheduler<'m> {
    state: State,
    memory: PhantomData<&'m ()>,
}

impl<'m> Scheduler<'m> {
    pub fn furnish(&mut self, _memory: &mut &'m mut [u8], _count: usize) -> Result<()> {
        Ok(())
    }

    pub fn count(&self) -> usize {
        1
    }

    pub fn current(&self) -> usize {
        0
    }

    pub fn now_ms(&self) -> u32 {
        0
    }

    pub fn set_now_ms(&mut self, _now_ms: u32) {}

    pub fn is_alive(&self, index: usize) -> bool {
        index == 0 && self.state != State::Free
    }

    pub fn vacant(&self, _first: usize) -> Result<usize> {
        if self.is_alive(0) { Err(error::BUSY) } else { Ok(0) }
    }

    pub fn wake_times(&self) -> impl Iterator<Item = u32> {
        core::iter::empty()
    }

    pub fn select(&mut self, _task: &mut Task, _index: usize) {}

    pub fn start(&mut self) {
        self.state = State::Ready;
    }

    pub fn block(&mut self) {
        self.state = State::Blocked;
    }

    pub fn end(&mut self) {
        self.state = State::Free;
    }

    pub fn begin_run(&mut self, _machine: &mut Machine, _now_ms: u32) {
        if self.state == State::Blocked {
            self.state = State::Ready;
        }
    }

    pub fn next_slice(&mut self, _machine: &mut Machine) -> core::result::Result<u32, Progress> {
        match self.state {
            State::Ready => Ok(u32::MAX),
            State::Blocked => Err(Progress::Waiting),
            State::Free => Err(Progress::Done),
        }
    }

    pub fn end_slice(&mut self, _spent: u32) {}

    pub fn task_word(&mut self, _machine: &mut Machine, _step: &Step) -> Result<()> {
        Err(error::OPCODE)
    }

    pub fn queued_after(&self, index: Option<usize>) -> Option<usize> {
        (index.is_none() && self.state == State::Ready).then_some(0)
    }

    pub fn schedule_of(&self, index: usize) -> Schedule {
        let is = |state| index == 0 && self.state == state;
        Schedule {
            is_ready: is(State::Ready),
            is_blocked: is(State::Blocked),
            ..Schedule::default()
        }
    }

    pub fn adopt(&mut self, schedule: &Schedule) -> Option<()> {
        self.state = if schedule.is_ready { State::Ready } else { State::Blocked };
        (schedule.is_ready || schedule.is_blocked).then_some(())
    }

    pub fn mirror(&mut self, source: &Scheduler) {
        self.state = source.state;
    }

    pub fn data_depth_of(&self, task: &Task, _index: usize) -> usize {
        task.depth(crate::rexa::exec::Which::Data)
    }
}
