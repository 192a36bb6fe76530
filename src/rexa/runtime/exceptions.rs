//! Catch points and handlers. A catch point is a record on the return stack, so it lasts until
//! the word that set it returns.

use crate::rexa::error;
use crate::rexa::exec::{Machine, Progress, Step, Tag, Which};
use crate::rexa::isa::{Reference, op};
use crate::rexa::store::Store;
use crate::{Error, Result};

const TRAP: i16 = 1;
const STACK: i16 = 2;
pub const INTERRUPT: i16 = 3;
const IO: i16 = 4;
const TIMEOUT: i16 = 5;
const DIVBYZERO: i16 = 6;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Handler {
    /// 0 in a free slot.
    pub exception: i16,
    pub slot: u16,
    pub entry: u16,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Handlers(pub [Handler; if cfg!(feature = "rexa-tasks") { 8 } else { 0 }]);

fn exception_of(error: Error, detail: i32) -> i16 {
    match error {
        error::THROWN => detail as i16,
        error::INTERRUPT => INTERRUPT,
        error::IO => IO,
        error::TIMEOUT => TIMEOUT,
        error::DIVIDE_BY_ZERO => DIVBYZERO,
        error::STACK_OVERFLOW
        | error::STACK_UNDERFLOW
        | error::LOOP_OVERFLOW
        | error::LOOP_UNDERFLOW
        | error::RETURN_OVERFLOW => STACK,
        _ => TRAP,
    }
}

impl Handlers {
    #[inline(never)]
    pub fn exception_word(&mut self, machine: &mut Machine, step: &Step) -> Result<()> {
        let ([a, b, ..], task) = (step.arguments, &mut machine.task);
        match step.code {
            op::THROW if a.unsigned() == 0 => Ok(()),
            op::THROW => machine.throw(a.signed()),
            op::BIND => self.bind(machine, Reference(a), b.signed() as i16),
            _ => {
                // A word has one catch point, so a `catch` in a loop does not fill the stack.
                let earlier =
                    task.records().next().filter(|record| record.tag.of_catch().is_some());
                if let Some(earlier) = earlier {
                    task.set_depth(Which::Return, earlier.start);
                }
                let depths = [task.depth(Which::Data), task.depth(Which::Loop)];
                task.push_record(Tag::catch(task.local_cells()), depths)?;
                task.give(0);
                Ok(())
            }
        }
    }

    fn bind(&mut self, machine: &Machine, word: Reference, exception: i16) -> Result<()> {
        let (slot, entry) = machine.locate_word(word)?;
        let vacant = self.0.iter().position(|handler| handler.exception == 0);
        let place =
            self.index_for(machine, exception).or(vacant).and_then(|index| self.0.get_mut(index));
        *place.ok_or(error::HANDLERS_FULL)? =
            Handler { exception, slot: slot as u16, entry: entry as u16 };
        Ok(())
    }

    /// A handler runs with the rights of the task, so only one whose word the task could have
    /// called itself applies.
    #[inline(never)]
    fn index_for(&self, machine: &Machine, exception: i16) -> Option<usize> {
        self.0.iter().position(|handler| {
            handler.exception == exception
                && machine.store.may_run(
                    handler.slot.into(),
                    handler.entry.into(),
                    machine.task.rights(),
                )
        })
    }

    pub fn applying(&self, machine: &Machine, exception: i16) -> Option<Handler> {
        self.0.get(self.index_for(machine, exception)?).copied()
    }

    /// Those whose frame has been freed.
    pub fn unbind_orphans(&mut self, store: &Store) {
        for handler in &mut self.0 {
            if store.frame(handler.slot.into()).id == 0 {
                handler.exception = 0;
            }
        }
    }

    /// Sends the task to its handler or catch point. False when the fault must end it instead.
    pub fn raise(&self, machine: &mut Machine, error: Error, detail: i32) -> bool {
        let (exception, task) = (exception_of(error, detail), &mut machine.task);
        let is_handled = core::mem::take(&mut task.registers.is_handled);
        let (mut catch, mut is_handling) = (None, false);
        for record in task.records() {
            is_handling |= matches!(record.tag, Tag::HANDLER | Tag::WARNING);
            catch = catch.or(record.tag.of_catch().map(|local_cells| (record, local_cells)));
        }
        let (return_depth, [data_depth, loop_depth], local_cells) = catch
            .map_or_else(Default::default, |(record, cells)| {
                (record.start + record.tag.cells(), record.under, cells)
            });
        task.registers.progress = Progress::default();
        task.spend(1);

        // `throw` may pass cells along. What a fault leaves behind is of no use.
        if error != error::THROWN {
            task.set_depth(Which::Data, task.depth(Which::Data).min(data_depth));
        } else if !is_handled
            && machine.store.code(task.frame()).opcode(task.pc()) == Some(op::THROW)
        {
            // An instruction that fails leaves its argument on the stack.
            task.take();
        }
        task.set_depth(Which::Return, return_depth);
        task.set_depth(Which::Loop, loop_depth);
        task.set_local_cells(local_cells);
        // A fault in a handler goes straight to the catch point.
        if let Some(handler) = self.applying(machine, exception)
            && !is_handled
            && !is_handling
            && machine
                .task
                .push_record(Tag::HANDLER, [-error.code() as usize, detail as usize])
                .is_ok()
        {
            machine.task.enter(handler.slot.into(), handler.entry.into());
            return true;
        }
        let (Some((catch, _)), task) = (catch, &mut machine.task) else { return false };
        if task.check(0, 1).is_err() {
            task.take();
        }
        task.enter(catch.slot, catch.pc);
        task.push(Which::Data, exception as usize).is_ok()
    }
}
