//! Tasks in a checkpoint: their schedule, their position and their stacks.

use super::stream::{Fields, Reader};
use crate::rexa::Vm;
use crate::rexa::schedule::Schedule;
use crate::rexa::stacks::{Stack, Which, tag};
use crate::rexa::verify::require;

const READY: usize = 1;
const BLOCKED: usize = 2;
const TIMED: usize = 4;
const WATCHING: usize = 8;
const HAS_DEADLINE: usize = 16;
const BY_DEADLINE: usize = 32;

fn write_schedule(schedule: &Schedule, out: &mut Fields) {
    let bit = |is_set: bool, bit: usize| if is_set { bit } else { 0 };
    out.byte(
        bit(schedule.is_ready, READY)
            | bit(schedule.is_blocked, BLOCKED)
            | bit(schedule.wake_ms.is_some(), TIMED)
            | bit(schedule.watch.is_some(), WATCHING)
            | bit(schedule.deadline_ms.is_some(), HAS_DEADLINE)
            | bit(schedule.by_deadline, BY_DEADLINE),
    );
    out.byte(schedule.reason.into());
    out.cell(schedule.priority as usize);
    out.cell(schedule.spent.into());
    out.long(schedule.deadline_ms.unwrap_or(0));
    out.long(schedule.wake_ms.unwrap_or(0));
    let (watched, awaited) = schedule.watch.unwrap_or_default();
    out.cell(watched.into());
    out.cell(awaited as usize);
}

fn read_schedule(body: &mut Reader, shift_ms: u32) -> Option<Schedule> {
    let flags = body.byte();
    let state = flags & !(HAS_DEADLINE | BY_DEADLINE);
    require(matches!(state, READY | BLOCKED | TIMED | WATCHING) || state == TIMED | WATCHING)?;
    Some(Schedule {
        is_ready: flags & READY != 0,
        is_blocked: flags & BLOCKED != 0,
        by_deadline: flags & BY_DEADLINE != 0,
        reason: body.byte() as u8,
        priority: body.cell() as i16,
        spent: body.cell() as u16,
        deadline_ms: (flags & HAS_DEADLINE != 0).then_some(body.long().wrapping_add(shift_ms)),
        wake_ms: (flags & TIMED != 0).then_some(body.long().wrapping_add(shift_ms)),
        watch: (flags & WATCHING != 0).then_some((body.cell() as u16, body.cell() as i16)),
    })
}

impl Schedule {
    fn is_waiting(&self) -> bool {
        self.is_blocked || self.wake_ms.is_some() || self.watch.is_some()
    }

    fn is_alive(&self) -> bool {
        self.is_ready || self.is_waiting()
    }
}

impl Vm<'_> {
    pub(super) fn write_tasks(&mut self, out: &mut Fields) {
        let tasks = 0..usize::from(self.config().tasks);
        out.byte(tasks.clone().filter(|&task| self.schedule_of(task).is_alive()).count());
        let mut queued = self.queued_after(None);
        while let Some(task) = queued {
            self.write_task(task, out);
            queued = self.queued_after(queued);
        }
        for task in tasks {
            if self.schedule_of(task).is_waiting() {
                self.write_task(task, out);
            }
        }
        // The main task's data stack outlives it.
        if !self.main_is_busy() {
            self.select_main();
            self.write_stack(Which::Data, 0, out);
        }
    }

    pub(super) fn read_tasks(&mut self, body: &mut Reader, shift_ms: u32) -> Option<()> {
        for _ in 0..body.byte() {
            self.read_task(body, shift_ms)?;
        }
        if !self.main_is_busy() {
            self.select_main();
            self.read_stack(Which::Data, body)?;
        }
        Some(())
    }

    fn write_task(&mut self, task: usize, out: &mut Fields) {
        self.select_task(task);
        out.byte(task);
        write_schedule(&self.schedule_of(task), out);
        [self.home, self.frame.slot, self.pc].iter().for_each(|&field| out.cell(field));
        #[cfg(feature = "rexa-dsp")]
        let progress = self.progress;
        #[cfg(not(feature = "rexa-dsp"))]
        let progress = [0; 3];
        progress.iter().for_each(|&number| out.long(number));
        self.write_stack(Which::Data, 0, out);
        self.write_stack(Which::Loop, self.loop_cells_of_catch_points(), out);
        self.write_stack(Which::Return, 0, out);
    }

    fn read_task(&mut self, body: &mut Reader, shift_ms: u32) -> Option<()> {
        let task = body.byte();
        require(task < self.config().tasks.into() && !self.schedule_of(task).is_alive())?;
        self.select_task(task);
        self.adopt_schedule(&read_schedule(body, shift_ms)?)?;
        let (home, slot, pc) = (body.cell(), body.cell(), body.cell());
        require(self.frame_in(home).id != 0)?;
        self.verify_position(slot, pc)?;
        self.home = home;
        self.enter(slot, pc);
        // Vector words are safe whatever their progress holds.
        let _progress = [0; 3].map(|_| body.long());
        #[cfg(feature = "rexa-dsp")]
        {
            self.progress = _progress;
        }
        for which in [Which::Data, Which::Loop, Which::Return] {
            self.read_stack(which, body)?;
        }
        self.verify_returns()
    }

    fn write_stack(&self, which: Which, reach: usize, out: &mut Fields) {
        let Stack { floor, depth, .. } = self.stacks[which as usize];
        out.cell(depth);
        out.cell(depth.max(reach));
        self.write_cells(floor, depth.max(reach), out);
    }

    fn read_stack(&mut self, which: Which, body: &mut Reader) -> Option<()> {
        let (depth, cells, stack) = (body.cell(), body.cell(), self.stack(which));
        require(depth <= cells && cells <= stack.size)?;
        stack.depth = depth;
        let floor = stack.floor;
        self.read_cells(floor, cells, body);
        Some(())
    }

    /// The n-th cell from the top of the return stack, where 1 is the top.
    fn return_cell(&self, n: usize) -> Option<usize> {
        let Stack { floor, depth, .. } = self.stacks[Which::Return as usize];
        Some(self.cell(floor + depth.checked_sub(n)?))
    }

    /// Going back to a catch point revives loop cells that have been dropped since.
    fn loop_cells_of_catch_points(&self) -> usize {
        let (mut n, mut reach) = (1, 0);
        while let Some(top) = self.return_cell(n) {
            if top as i16 == stored_tag::CATCH {
                reach = reach.max(self.return_cell(n + 3).unwrap_or(0));
            }
            n += tag::entry_cells(top as i16);
        }
        reach
    }

    /// `Some` if the return stack is whole entries, each leading to an instruction of the frame that
    /// will be running when it is used.
    fn verify_returns(&self) -> Option<()> {
        let [data, loops, _] = self.stacks;
        let (mut n, mut slot, mut is_unwound) = (1, self.frame.slot, false);
        while let Some(top) = self.return_cell(n) {
            let under = |cells: usize| self.return_cell(n + cells);
            let has_exceptions = cfg!(feature = "rexa-tasks");
            require(match top as i16 {
                0.. | tag::FAR_CALL => true,
                // A return passes over it without changing frame, and an exception does change.
                stored_tag::CATCH if has_exceptions => {
                    (is_unwound || under(1)? == slot)
                        && under(3)? <= loops.size
                        && under(4)? <= data.size
                }
                stored_tag::HANDLER if has_exceptions => FAULTS.contains(&under(4)?),
                stored_tag::WARNING if cfg!(feature = "rexa-energy") => {
                    under(4)? + under(3)? <= data.size
                }
                _ => false,
            })?;
            // A handler's record tells where the fault was. What lay between there and the catch point
            // is gone, and its return raises the exception again.
            require(!is_unwound || top as i16 == stored_tag::CATCH)?;
            is_unwound = top as i16 == stored_tag::HANDLER;
            let mut pc = top;
            if (top as i16) < 0 {
                (slot, pc) = (under(1)?, under(2)?);
            }
            self.verify_position(slot, pc)?;
            n += tag::entry_cells(top as i16);
        }
        Some(())
    }
}

/// The numbers of the statuses that a task can end with.
const FAULTS: core::ops::Range<usize> = 40..137;

/// The tags of records are part of the format, whichever of them this build knows.
mod stored_tag {
    pub const CATCH: i16 = -2;
    pub const HANDLER: i16 = -3;
    pub const WARNING: i16 = -4;
}

#[cfg(feature = "rexa-energy")]
static_assertions::const_assert!(
    stored_tag::CATCH == tag::CATCH
        && stored_tag::HANDLER == tag::HANDLER
        && stored_tag::WARNING == tag::WARNING
);
