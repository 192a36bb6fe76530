//! Connects the vector words to an instance: its stack, its arrays, its words and its console.
//!
//! A word that runs out of budget leaves its arguments on the stack and its progress in the task,
//! and is executed again.
#![allow(unsafe_code)]

pub(super) use super::exec::vector::{Progress, scalar};

use super::addresses::{ARRAY_HEAD_CELLS, ARRAY_MARK, FIRST_HOST_FUNCTION, REFERENCE_BIT};
use super::exec::vector::{self, Access, Arrays, Mapping, Vector, Work};
use super::shape::Shape;
use super::stacks::Which;
use super::{Port, Vm, error, words::op};
use crate::Result;
use core::{cell::Cell, slice, task::Poll};

/// The arrays that the running task may use.
struct Operands<'a, 'm> {
    /// Only for looking up names and printing: its memory changes under it.
    vm: &'a Vm<'m>,
    memory: &'a [Cell<i16>],
}

impl<'a, 'm> Operands<'a, 'm> {
    #[inline(always)]
    fn of(vm: &'a mut Vm<'m>) -> Self {
        // SAFETY: the VM is borrowed exclusively for `'a`, and a `Cell<i16>` is laid out as an
        // `i16`. `vm` only reads the memory, and holds no reference into it across a write.
        let memory =
            unsafe { slice::from_raw_parts(vm.memory.as_mut_ptr().cast(), vm.memory.len()) };
        Self { vm, memory }
    }

    /// An array of the running frame, found without a search.
    #[inline(always)]
    fn own_array(&self, address: usize) -> Option<&'a [Cell<i16>]> {
        let frame = &self.vm.frame;
        // The rotation makes an odd address a huge index.
        let head = address.wrapping_sub(frame.first_address + 2 * ARRAY_HEAD_CELLS).rotate_right(1);
        let [length, mark, cells @ ..] = self.memory.get(frame.data..frame.links)?.get(head..)?
        else {
            return None;
        };
        let (length, mark) = (usize::from(length.get() as u16), usize::from(mark.get() as u16));
        if length > 0 && mark ^ ARRAY_MARK <= length { cells.get(..length) } else { None }
    }
}

impl<'a> Arrays<'a> for Operands<'a, '_> {
    fn find(&self, reference: i16, access: Access) -> Result<Vector<'a>> {
        let reference = usize::from(reference as u16);
        if let Some(cells) = self.own_array(reference) {
            return Ok(Vector::of_script(cells));
        }
        let Some(host) = self.vm.host_data(reference) else {
            let at = self.vm.locate_array(reference)?;
            let cells = self.memory.get(at..at + self.vm.array_len_at(at));
            return cells.map(Vector::of_script).ok_or(error::ADDRESS);
        };
        if host.array_len() == 0 {
            return Err(error::NOT_AN_ARRAY);
        }
        if access == Access::Write && !host.is_writable() {
            return Err(error::READ_ONLY);
        }
        // SAFETY: the contract of `Host::raw_data` is the invariant of `Vector`, and data that is
        // read-only was just refused for writing.
        Ok(unsafe { Vector::of_host(host.first_element(), host.array_len(), host.element_size()) })
    }
}

/// `src dst ref scale`.
type MapArguments = [i16; 4];

impl Vm<'_> {
    /// The word's arguments are still on the stack, and `pc` is past it.
    #[inline(never)]
    pub(super) fn vector_word(&mut self, code: u8, port: &mut dyn Port) -> Result<()> {
        match code {
            op::VECMAP => return self.vecmap(),
            op::VECMAP_NEXT => return self.vecmap_next(),
            op::VECPRINT => return self.vecprint(port),
            _ => {}
        }
        let shape = Shape::of(code).ok_or(error::OPCODE)?;
        // A shape counts up to seven cells.
        let takes = if code == op::VECCONV { 8 } else { shape.takes() };
        let mut work = Work::resume(self.progress, self.fuel);
        let operands = Operands::of(self);
        // No array lies on a stack, so the word does not write to these.
        let arguments = operands.vm.top_cells(takes)?;
        let outcome = vector::run(code, arguments, &operands, &mut work)?;
        self.settle(&work, outcome.is_ready(), takes);
        match (outcome, shape.gives()) {
            (Poll::Ready(result), 1) => self.give(result as usize),
            (Poll::Ready(result), 2) => self.give_double(result),
            _ => Ok(()),
        }
    }

    /// Deepest first.
    fn top_cells(&self, count: usize) -> Result<&[i16]> {
        let stack = &self.stacks[Which::Data as usize];
        let at = stack.floor + stack.depth.checked_sub(count).ok_or(error::STACK_UNDERFLOW)?;
        self.memory.get(at..at + count).ok_or(error::STACK_UNDERFLOW)
    }

    fn arguments<const N: usize>(&self) -> Result<[i16; N]> {
        self.top_cells(N)?.first_chunk().copied().ok_or(error::STACK_UNDERFLOW)
    }

    fn settle(&mut self, work: &Work, is_done: bool, arguments: usize) {
        self.fuel = work.budget();
        if is_done {
            self.progress = Progress::default();
            self.stack(Which::Data).depth -= arguments;
        } else {
            self.progress = work.progress();
            self.pc = self.instruction;
        }
    }

    #[inline(never)]
    fn vecprint(&mut self, port: &mut dyn Port) -> Result<()> {
        let ([reference], mut work) = (self.arguments()?, Work::resume(self.progress, self.fuel));
        let operands = Operands::of(self);
        let vector = operands.find(reference, Access::Read)?;
        let indices = work.next_elements(vector.len());
        #[cfg(feature = "tool")]
        if indices.contains(&0) {
            port.see_vector(&mut (0..vector.len()).map(|index| vector.get(index)));
        }
        for index in indices {
            port.print(b" ");
            if vector.has_doubles() {
                operands.vm.print_number(vector.get(index), port);
            } else {
                operands.vm.print_cell(vector.get(index) as i16, port);
            }
        }
        let is_done = work.reached(vector.len()).is_ready();
        self.settle(&work, is_done, 1);
        Ok(())
    }

    /// A script's word runs in the interpreter like any other and returns to `VECMAP_NEXT`, which
    /// the compiler puts after each `VECMAP`. Meanwhile the stack holds
    /// `src dst ref scale index depth` under the word's argument, so it may use vector words itself.
    #[inline(never)]
    fn vecmap(&mut self) -> Result<()> {
        if self.code().get(self.pc) != Some(&op::VECMAP_NEXT) {
            return Err(error::OPCODE);
        }
        let arguments: MapArguments = self.arguments()?;
        let reference = usize::from(arguments[2] as u16);
        let Ok(built_in) = u8::try_from(reference ^ REFERENCE_BIT) else {
            return match reference {
                FIRST_HOST_FUNCTION.. => self.map_one_at_once(arguments),
                _ => self.enter_mapped_word(arguments, 0),
            };
        };
        let mut work = Work::resume(self.progress, self.fuel);
        let Some(outcome) = vector::map(built_in, arguments, &Operands::of(self), &mut work) else {
            return self.map_one_at_once(arguments);
        };
        self.pc += 1;
        self.settle(&work, outcome?.is_ready(), arguments.len());
        Ok(())
    }

    /// One element through a built-in word or a host function, which may ask to be called again.
    #[inline(never)]
    fn map_one_at_once(&mut self, arguments: MapArguments) -> Result<()> {
        let (index, depth) = (self.progress[0] as usize, self.stack(Which::Data).depth);
        self.call_on_element(arguments, index)?;
        if self.stack(Which::Data).depth != depth + 1 {
            return Err(error::MAP_EFFECT);
        }
        let result = self.take()? as i16;
        if self.arguments() != Ok(arguments) {
            return Err(error::MAP_EFFECT);
        }
        self.spend(1);
        if Mapping::new(arguments, &Operands::of(self))?.store(index, result) {
            self.progress[0] += 1;
            self.pc = self.instruction;
            return Ok(());
        }
        self.progress = Progress::default();
        self.pc += 1;
        self.drop_from(arguments.len(), Which::Data)
    }

    /// A script's word has returned with one result.
    #[inline(never)]
    fn vecmap_next(&mut self) -> Result<()> {
        let cells = self.arguments().map_err(|_| error::MAP_EFFECT)?;
        let [source, target, word, scale, index, depth, result] = cells;
        let (arguments, index) = ([source, target, word, scale], usize::from(index as u16));
        self.drop_from(3, Which::Data)?;
        if self.stack(Which::Data).depth != depth as usize {
            return Err(error::MAP_EFFECT);
        }
        if !Mapping::new(arguments, &Operands::of(self))?.store(index, result) {
            return self.drop_from(arguments.len(), Which::Data);
        }
        self.pc = self.instruction;
        self.enter_mapped_word(arguments, index + 1)
    }

    #[inline(never)]
    fn enter_mapped_word(&mut self, arguments: MapArguments, index: usize) -> Result<()> {
        let depth = self.stack(Which::Data).depth;
        self.give(index)?;
        self.give(depth)?;
        self.call_on_element(arguments, index)
    }

    fn call_on_element(&mut self, arguments: MapArguments, index: usize) -> Result<()> {
        let element = Mapping::new(arguments, &Operands::of(self))?.element(index);
        self.give(element as usize)?;
        self.call_reference((arguments[2] as u16).into())
    }
}
