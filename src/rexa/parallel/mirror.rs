//! Comparing two instances, and making one like another.

use crate::rexa::frame::Frame;
use crate::rexa::{Fault, FrameId, Vm};

/// What changes in the [`Vm`] itself while scripts run, apart from the scheduler.
#[derive(PartialEq, Eq)]
struct Registers {
    /// Floor, depth and size.
    stacks: [[usize; 3]; 3],
    place: [usize; 3],
    fuel: u32,
    steps: u32,
    detail: i32,
    fault: Fault,
    last_id: FrameId,
    prints_hex: bool,
    #[cfg(feature = "rexa-image")]
    request: Option<crate::rexa::Progress>,
    #[cfg(feature = "rexa-tasks")]
    handlers: crate::rexa::exceptions::Handlers,
    #[cfg(feature = "rexa-dsp")]
    progress: crate::rexa::dsp::Progress,
}

/// The code is compared by its place, which may have been hit.
fn description(frame: &Frame) -> ([u16; 8], *const [u8]) {
    let Frame { id, data, links, code, symbols, end, first_address, end_address, flash } = *frame;
    ([id, data, links, code, symbols, end, first_address, end_address], flash)
}

impl<'m> Vm<'m> {
    fn registers(&self) -> Registers {
        Registers {
            stacks: self.stacks.map(|stack| [stack.floor, stack.depth, stack.size]),
            place: [self.home, self.frame.slot, self.pc],
            fuel: self.fuel,
            steps: self.steps,
            detail: self.detail,
            fault: self.fault,
            last_id: self.last_id,
            prints_hex: self.prints_hex,
            #[cfg(feature = "rexa-image")]
            request: self.request,
            #[cfg(feature = "rexa-tasks")]
            handlers: self.handlers,
            #[cfg(feature = "rexa-dsp")]
            progress: self.progress,
        }
    }

    pub(super) fn copy_registers(&mut self, source: &Vm) {
        let registers = source.registers();
        for (stack, [floor, depth, size]) in self.stacks.iter_mut().zip(registers.stacks) {
            (stack.floor, stack.depth, stack.size) = (floor, depth, size);
        }
        let [home, slot, pc] = registers.place;
        self.home = home;
        self.enter(slot, pc);
        (self.fuel, self.steps, self.detail) = (registers.fuel, registers.steps, registers.detail);
        (self.fault, self.last_id) = (registers.fault, registers.last_id);
        self.prints_hex = registers.prints_hex;
        #[cfg(feature = "rexa-image")]
        {
            self.request = registers.request;
        }
        #[cfg(feature = "rexa-tasks")]
        {
            self.handlers = registers.handlers;
        }
        #[cfg(feature = "rexa-dsp")]
        {
            self.progress = registers.progress;
        }
    }

    pub(super) fn copy_cells(&mut self, source: &Vm, from: usize, to: usize, count: usize) {
        (0..count).for_each(|index| self.set(to + index, source.cell(from + index)));
    }

    pub(super) fn is_mirror_of(&self, other: &Vm<'m>) -> bool {
        self.registers() == other.registers()
            && (self.used, self.host_count) == (other.used, other.host_count)
            && self.memory == other.memory
            && self.has_scheduler_of(other)
            && self.frames.iter().map(description).eq(other.frames.iter().map(description))
            && self.host_slots == other.host_slots
    }

    /// Both have the same sizes.
    pub(super) fn mirror(&mut self, source: &Vm<'m>) {
        self.copy_cells(source, 0, 0, source.memory.len());
        self.frames
            .iter_mut()
            .zip(&*source.frames)
            .for_each(|(frame, original)| *frame = *original);
        self.host_slots
            .iter_mut()
            .zip(&*source.host_slots)
            .for_each(|(host, original)| *host = *original);
        (self.used, self.host_count) = (source.used, source.host_count);
        self.copy_scheduler(source);
        self.copy_registers(source);
        #[cfg(feature = "rexa-core")]
        {
            source.hosts().iter().for_each(|host| self.compiler.note_name(host.name()));
            source.frames.iter().for_each(|frame| self.note_symbols(frame));
        }
    }
}
