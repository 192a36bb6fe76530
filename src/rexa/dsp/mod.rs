//! The signal and vector words. This file hands each word's arguments to its kernel.
//!
//! A word that runs out of budget leaves its arguments on the stack and its progress in the task,
//! and is executed again.

mod elementwise;
#[cfg(feature = "fast")]
mod fast;
mod filter;
mod functions;
mod loops;
mod mapping;
mod operands;
mod products;
mod reduce;
mod tree;
mod vector;
mod window;
mod work;

use super::stacks::Which;
use super::{Port, Vm, error, words::op};
use crate::Result;
use core::task::Poll;
use elementwise::{Function, Operator};
use filter::Filter;
use operands::Operands;
use reduce::Reduction;
use vector::{Scale, Target, saturate};
use window::{Kernel, Layout};
use work::Work;

/// How far a paused word has come. It is all zero at the start of a word.
pub(super) type Progress = [u32; 3];

pub(super) fn scalar(code: u8, x: i16) -> Result<i16> {
    Function::of(code).ok_or(error::OPCODE)?.apply(x)
}

impl Vm<'_> {
    /// The word's arguments are still on the stack, and `pc` is past it.
    #[inline(never)]
    pub(super) fn vector_word(&mut self, code: u8, port: &mut dyn Port) -> Result<()> {
        match code {
            op::VECLOAD => self.vecload(),
            op::VECSCALE => self.vecscale(),
            op::VECADD => self.combine(Operator::Add),
            op::VECMUL => self.combine(Operator::Multiply),
            op::VECFOLD => self.vecfold(),
            op::VECMAP => self.vecmap(),
            op::VECMAP_NEXT => self.vecmap_next(),
            op::DOTPROD => self.dotprod(),
            op::VECPRINT => self.vecprint(port),
            op::VECREDUCE => self.vecreduce(),
            op::VECRESHAPE => self.vecreshape(),
            op::VECCONV => self.vecconv(),
            op::LOWP => self.filter(Filter::LowPass),
            op::HIGHP => self.filter(Filter::HighPass),
            op::HULL => self.filter(Filter::Hull),
            op::TREE => self.tree(),
            _ => Err(error::OPCODE),
        }
    }

    /// The top cells of the data stack, deepest first.
    #[inline(always)]
    fn arguments<const N: usize>(&self) -> Result<[i16; N]> {
        let stack = &self.stacks[Which::Data as usize];
        let at = stack.floor + stack.depth.checked_sub(N).ok_or(error::STACK_UNDERFLOW)?;
        self.memory.get(at..).and_then(<[_]>::first_chunk).copied().ok_or(error::STACK_UNDERFLOW)
    }

    /// Runs a kernel for as long as the fuel lasts. Once it is done, its `N` arguments are dropped.
    #[inline(always)]
    fn run_kernel<const N: usize, T>(
        &mut self,
        kernel: impl FnOnce(&Operands, [i16; N], &mut Work) -> Result<Poll<T>>,
    ) -> Result<Poll<T>> {
        let arguments = self.arguments()?;
        let mut work = Work::resume(self.progress, self.fuel);
        let outcome = kernel(&Operands::of(self), arguments, &mut work)?;
        self.settle(&work, outcome.is_ready(), N);
        Ok(outcome)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn settle(&mut self, work: &Work, is_done: bool, arguments: usize) {
        self.fuel = work.budget as u32;
        if is_done {
            self.progress = Progress::default();
            self.stack(Which::Data).depth -= arguments;
        } else {
            self.progress = work.progress();
            self.pc = self.instruction;
        }
    }

    #[inline(never)]
    fn vecload(&mut self) -> Result<()> {
        self.run_kernel(|operands, [source, offset, target], work| {
            let target = Target::new(operands.writable(target)?, Scale::plain(0))?;
            elementwise::copy(&operands.vector(source)?, (offset as u16).into(), &target, work)
        })
        .map(drop)
    }

    #[inline(never)]
    fn vecscale(&mut self) -> Result<()> {
        self.run_kernel(|operands, [source, target, scale], work| {
            let (source, target) = (operands.vector(source)?, operands.target(target, scale)?);
            vector::require(source.len() == target.len(), error::VECTOR_SIZE)?;
            elementwise::copy(&source, 0, &target, work)
        })
        .map(drop)
    }

    #[inline(never)]
    fn combine(&mut self, operator: Operator) -> Result<()> {
        self.run_kernel(|operands, [left, right, target, scale], work| {
            let (left, right) = (operands.vector(left)?, operands.vector(right)?);
            elementwise::combine(operator, &left, &right, &operands.target(target, scale)?, work)
        })
        .map(drop)
    }

    #[inline(never)]
    fn vecfold(&mut self) -> Result<()> {
        self.run_kernel(|operands, [input, weights, target, scale], work| {
            let (input, weights) = (operands.vector(input)?, operands.vector(weights)?);
            products::fold(&input, &weights, &operands.target(target, scale)?, work)
        })
        .map(drop)
    }

    #[inline(never)]
    fn dotprod(&mut self) -> Result<()> {
        let outcome = self.run_kernel(|operands, [left, right], work| {
            products::dot(&operands.vector(left)?, &operands.vector(right)?, work)
        })?;
        self.give_when_ready(outcome)
    }

    #[inline(never)]
    fn vecreduce(&mut self) -> Result<()> {
        let outcome = self.run_kernel(|operands, [vector, offset, length, operation], work| {
            let (vector, reduction) = (operands.vector(vector)?, Reduction::numbered(operation)?);
            let outcome = reduce::reduce(reduction, &vector, vector.span(offset, length)?, work);
            Ok(outcome.map(|found| match reduction {
                Reduction::Mean | Reduction::Sum => found.value,
                // The value and its index lie on the stack as the halves of a double would.
                _ => i32::from(saturate(found.value) as u16) | (found.index as i32) << 16,
            }))
        })?;
        self.give_when_ready(outcome)
    }

    fn give_when_ready(&mut self, double: Poll<i32>) -> Result<()> {
        if let Poll::Ready(double) = double { self.give_double(double) } else { Ok(()) }
    }

    #[inline(never)]
    fn vecreshape(&mut self) -> Result<()> {
        self.run_kernel(|operands, [source, target, ratio], work| {
            elementwise::reshape(
                &operands.vector(source)?,
                &operands.writable(target)?,
                ratio,
                work,
            )
        })
        .map(drop)
    }

    #[inline(never)]
    fn vecconv(&mut self) -> Result<()> {
        self.run_kernel(|operands, arguments, work| {
            let [image, kernel, target, scale, width, kernel_width, stride, pad] = arguments;
            let kernel = match kernel_width {
                ..0 => Kernel::pool(kernel)?,
                _ => Kernel::Weights(operands.vector(kernel)?),
            };
            let target = Target::new(operands.writable(target)?, Scale::plain(scale))?;
            let layout = Layout { width, kernel_width: kernel_width.unsigned_abs(), stride, pad };
            window::slide(&operands.vector(image)?, &kernel, &target, &layout, work)
        })
        .map(drop)
    }

    #[inline(never)]
    fn filter(&mut self, kind: Filter) -> Result<()> {
        self.run_kernel(|operands, [signal, offset, length, gain], work| {
            let signal = operands.writable(signal)?;
            filter::filter(kind, &signal, signal.span(offset, length)?, gain, work)
        })
        .map(drop)
    }

    #[inline(never)]
    fn tree(&mut self) -> Result<()> {
        let outcome = self.run_kernel(|operands, [input, table], work| {
            tree::decide(&operands.vector(input)?, &operands.vector(table)?, work)
        })?;
        if let Poll::Ready(class) = outcome { self.give(class as usize) } else { Ok(()) }
    }

    #[inline(never)]
    fn vecprint(&mut self, port: &mut dyn Port) -> Result<()> {
        self.run_kernel(|operands, [vector], work| {
            let vector = operands.vector(vector)?;
            #[cfg(feature = "tool")]
            if work.element == 0 && work.budget > 0 {
                port.see_vector(&mut (0..vector.len()).map(|index| vector.get(index)));
            }
            for index in work.next_elements(vector.len()) {
                port.print(b" ");
                match vector {
                    vector::Vector::Doubles(_) => operands.vm.print_number(vector.get(index), port),
                    _ => operands.vm.print_cell(vector.get(index) as i16, port),
                }
            }
            Ok(work.reached(vector.len()))
        })
        .map(drop)
    }
}
