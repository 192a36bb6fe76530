//! Tells what the next instruction would touch outside the instance, for profiles and ensembles.

use super::{Machine, Which};
use crate::rexa::format::{Decoder, Kind};
use crate::rexa::isa::{Address, Callee, Cell, Group, Reference, SPARE_CELLS, op};

/// No word but `vecmap` writes deeper into the data stack than this.
const WRITTEN_CELLS: usize = 4;
/// `vecconv` has the most.
const VECTOR_ARGUMENTS: usize = 8;

impl Machine<'_> {
    /// The last part of the next instruction.
    pub fn ahead(&self) -> Decoder {
        let (code, mut decoder) = (self.store.code(self.task.frame()), Decoder::at(self.task.pc()));
        decoder.advance(&code);
        decoder.finish(&code);
        decoder
    }

    /// The n-th cell from the top of the data stack, or 0.
    fn argument(&self, n: usize) -> Cell {
        self.task.pick(Which::Data, n).unwrap_or_default()
    }

    /// What a vector word may take for an array.
    pub fn vector_arguments(&self) -> [Address; VECTOR_ARGUMENTS] {
        core::array::from_fn(|index| Address(self.argument(index + 1)))
    }

    /// The slot of the host function that the next instruction calls.
    pub fn host_function_ahead(&self) -> Option<usize> {
        let next = self.ahead();
        let referred = |n: usize| match Reference(self.argument(n)).callee() {
            Callee::HostFunction(slot) => Some(slot),
            _ => None,
        };
        let slot = match next.code {
            op::HOST => next.operand,
            op::LINK => {
                let link = self.store.link(self.task.frame(), next.operand);
                (link.kind == Kind::HOST_FUNCTION).then_some(link.value)?
            }
            op::EXECUTE => referred(1)?,
            op::VECMAP => referred(2)?,
            _ => return None,
        };
        self.store.hosts().get(slot)?.is_function().then_some(slot)
    }

    /// If the next instruction may print, use the link or touch the host: how many of the cells that
    /// are on the data stack it may write.
    pub fn outside_reach(&mut self) -> Option<usize> {
        let next = self.ahead();
        let function = self.host_function_ahead().and_then(|slot| self.store.hosts().get(slot));
        let is_mapping = matches!(next.code, op::VECMAP | op::VECMAP_NEXT);
        let reach = if is_mapping { usize::MAX } else { WRITTEN_CELLS };
        if let Some(function) = function {
            return Some(if is_mapping {
                reach
            } else {
                function.effect().0 + usize::from(next.code == op::EXECUTE)
            });
        }
        let is_outside = match (next.shape.group(), next.code) {
            (
                _,
                op::PRINT
                | op::PRINT2
                | op::CR
                | op::EMIT
                | op::PRINT_TEXT
                | op::STRING_PRINT
                | op::VECPRINT,
            ) => {
                return Some(0);
            }
            (Group::Link, _) => true,
            (Group::Data, _) | (_, op::AWAIT) => {
                let address = self.address_ahead();
                self.store.host_data(address).is_some()
            }
            (Group::Vectors, _) => self
                .vector_arguments()
                .iter()
                .any(|&address| self.store.host_data(address).is_some()),
            _ => false,
        };
        is_outside.then_some(reach)
    }

    /// What the last part of the next instruction will find on top of the data stack. The parts
    /// before it are tried out and undone: they only read the frame's own data.
    fn address_ahead(&mut self) -> Address {
        let registers = self.task.registers;
        let depth = self.task.depth(Which::Data);
        let first = self.task.stack(Which::Data).floor + depth.saturating_sub(WRITTEN_CELLS);
        let cells: [usize; WRITTEN_CELLS + SPARE_CELLS] =
            core::array::from_fn(|index| self.task.memory.get(first + index));
        let mut decoder = Decoder::at(self.task.pc());
        while decoder.advance(&self.store.code(self.task.frame())).is_some()
            && decoder.is_inside_phrase()
        {
            if decoder.shape.group() == Group::Operands {
                let _ = self.operand(decoder.code, decoder.operand);
            } else {
                // A variable's value, which is never the address itself.
                self.task.take();
                self.task.give(0);
            }
        }
        let address = Address(self.argument(1));
        cells
            .iter()
            .enumerate()
            .for_each(|(index, &cell)| self.task.memory.set(first + index, cell));
        self.task.registers = registers;
        address
    }
}
