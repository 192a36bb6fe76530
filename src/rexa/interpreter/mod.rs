//! The interpreter. The plain one here checks everything and defines what each instruction does
//! and how it faults. The fast one only speeds up the cases that cannot fault.

mod console;
mod control;
mod data;
#[cfg(feature = "fast")]
mod fast;
#[cfg(feature = "rexa-image")]
mod link;
mod pure;
#[cfg(feature = "rexa-image")]
mod strings;
#[cfg(feature = "rexa-tasks")]
mod waiting;

use super::shape::{Shape, costs_a_step, is_pure};
use super::stacks::Which;
use super::words::op;
use super::{Port, Vm, error};
use crate::Result;

/// The cells that an instruction took, deepest first, as unsigned numbers. The rest are 0.
type Arguments = [usize; 4];

/// An instruction on its way through the plain interpreter.
struct Step<'p> {
    code: u8,
    arguments: Arguments,
    operand: usize,
    port: &'p mut dyn Port,
}

impl Vm<'_> {
    /// Runs the selected task until the fuel is spent or an instruction says why not.
    #[inline]
    pub(super) fn interpret(&mut self, port: &mut dyn Port) -> Result<()> {
        if self.is_single_stepping() {
            return self.step(port);
        }
        while self.fuel > 0 {
            #[cfg(feature = "fast")]
            #[allow(clippy::never_loop, reason = "it loops when there are tasks")]
            loop {
                let _next = fast::run(self)?;
                if self.fuel == 0 {
                    return Ok(());
                }
                #[cfg(feature = "rexa-tasks")]
                if _next == op::YIELD && self.hand_over() {
                    continue;
                }
                break;
            }
            self.step(port)?;
        }
        Ok(())
    }

    /// Executes one instruction. One that fails leaves the position and the depth as they were.
    #[inline(never)]
    pub(super) fn step(&mut self, port: &mut dyn Port) -> Result<()> {
        self.instruction = self.pc;
        let depth = self.stack(Which::Data).depth;
        let outcome = self.execute(port);
        #[cfg(any(feature = "rexa-tasks", feature = "rexa-image"))]
        if outcome == Err(error::RESCHEDULE) {
            return outcome;
        }
        if outcome.is_err() {
            self.pc = self.instruction;
            self.stack(Which::Data).depth = depth;
        }
        outcome
    }

    #[inline(always)]
    fn execute(&mut self, port: &mut dyn Port) -> Result<()> {
        let bytes = self.three_bytes(0);
        let (code, operand) = (bytes as u8, bytes >> 8);
        #[cfg(any(feature = "fast", feature = "rexa-image", feature = "rexa-image"))]
        let code = super::phrases::first_instruction(code);
        let shape = Shape::of(code).ok_or(error::OPCODE)?;
        self.pc += shape.size();
        if is_pure(code) {
            return self.apply_pure(code, shape);
        }
        let at = self.take_arguments(shape.takes(), shape.gives())?;
        let step = &mut Step { code, arguments: [0; 4], operand, port };
        for index in 0..shape.takes().min(step.arguments.len()) {
            step.arguments[index] = self.cell(at + index);
        }
        match code {
            ..op::FETCH => self.control(step),
            op::FETCH..=op::GET | op::FETCH2 | op::STORE2 => self.data(step),
            #[cfg(feature = "rexa-image")]
            op::OUT..=op::SEND_MANY => self.link(step),
            #[cfg(feature = "rexa-tasks")]
            op::TASK..=op::AWAIT => self.task_word(code, &step.arguments),
            op::ERROR => self.throw(1),
            #[cfg(feature = "rexa-tasks")]
            op::CATCH..=op::BIND => self.exception_word(code, step.arguments[0], step.arguments[1]),
            #[cfg(feature = "rexa-image")]
            op::SAVE | op::LOAD => {
                use super::Progress::{Load, Save};
                self.request = Some(if code == op::SAVE { Save } else { Load });
                Err(error::RESCHEDULE)
            }
            #[cfg(feature = "rexa-dsp")]
            op::VECLOAD.. => {
                self.stack(Which::Data).depth += shape.takes();
                self.vector_word(code, step.port)
            }
            _ => self.console(step),
        }?;
        if costs_a_step(code) {
            self.spend(1);
        }
        Ok(())
    }

    /// The bytes from `ahead` of `pc` on, the first lowest. Past its end the code reads as `END`.
    #[cfg_attr(feature = "fast", inline(always))]
    fn three_bytes(&self, ahead: usize) -> usize {
        let (code, at) = (self.code(), self.pc + ahead);
        let byte = |index: usize| usize::from(code.get(at + index).map_or(op::END, |&byte| byte));
        byte(0) | byte(1) << 8 | byte(2) << 16
    }

    /// Takes cells off the data stack, if there is then room for the results, and says where they lie.
    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn take_arguments(&mut self, takes: usize, gives: usize) -> Result<usize> {
        let stack = self.stack(Which::Data);
        let depth = stack.depth.checked_sub(takes).ok_or(error::STACK_UNDERFLOW)?;
        if depth + gives > stack.size {
            return Err(error::STACK_OVERFLOW);
        }
        stack.depth = depth;
        Ok(stack.floor + depth)
    }

    #[inline(never)]
    pub(super) fn apply_pure(&mut self, code: u8, shape: Shape) -> Result<()> {
        let at = self.take_arguments(shape.takes(), shape.gives())?;
        self.stack(Which::Data).depth += shape.gives();
        let window = self.memory.get_mut(at..).and_then(<[_]>::first_chunk_mut);
        pure::apply(code, window.ok_or(error::OPCODE)?)
    }

    pub(super) fn throw(&mut self, number: i16) -> Result<()> {
        self.detail = number.into();
        Err(error::THROWN)
    }

    /// Turns what a callback returned into how its instruction ends.
    #[inline(never)]
    pub(super) fn answered(&mut self, status: i32) -> Result<()> {
        match status {
            crate::status::OK => return Ok(()),
            crate::status::PENDING => return Err(error::BLOCKED),
            _ => self.detail = status,
        }
        Err(if status == error::TIMEOUT.code() { error::TIMEOUT } else { error::IO })
    }
}
