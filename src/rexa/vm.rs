//! An instance: its memory, and what the firmware does with it between runs.

use super::frame::{Frame, FrameId, Running};
use super::host::{Host, carve};
use super::stacks::{Stack, Which};
use super::symbols::{Target, kind};
use super::{Config, error};
use crate::{Error, Result, status};

/// The last thing that went wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    pub error: Option<Error>,
    /// The frame whose code faulted; 0 for an error while compiling.
    pub frame: FrameId,
    /// The instruction's offset in that frame's code; while compiling, the word's in the source.
    pub offset: u32,
    /// While compiling, the line, from 1.
    pub line: u32,
    /// What a host function returned, or the number that was thrown.
    pub detail: i32,
    pub task: u32,
}

/// A REXA virtual machine in borrowed memory.
// Fields are words, and the busiest come first, because a Cortex-M0 reaches only the first 32
// words of a struct in one instruction.
#[repr(C)]
pub struct Vm<'m> {
    /// The code segment, then each task's stacks.
    pub(super) memory: &'m mut [i16],
    pub(super) stacks: [Stack; 3],
    pub(super) pc: usize,
    /// Where the instruction that is being executed starts.
    pub(super) instruction: usize,
    pub(super) frames: &'m mut [Frame<'m>],
    /// Steps left in this slice.
    pub(super) fuel: u32,
    /// The slot of the frame that the running task belongs to.
    pub(super) home: usize,
    /// Cells of the segment that frames fill.
    pub(super) used: usize,
    pub(super) frame: Running<'m>,
    #[cfg(feature = "rexa-core")]
    pub(super) compiler: super::compiler::Compiler,
    pub(super) host_slots: &'m mut [Host<'m>],
    pub(super) host_count: usize,
    pub(super) scheduler: super::tasks::Scheduler<'m>,
    pub(super) fault: Fault,
    /// What goes with the error that is on its way out of the interpreter.
    pub(super) detail: i32,
    pub(super) steps: u32,
    pub(super) last_id: FrameId,
    pub(super) prints_hex: bool,
    #[cfg(feature = "rexa-image")]
    pub(super) single_step: bool,
    #[cfg(feature = "rexa-tasks")]
    pub(super) handlers: super::exceptions::Handlers,
    #[cfg(feature = "rexa-dsp")]
    pub(super) progress: super::dsp::Progress,
    #[cfg(feature = "rexa-image")]
    pub(super) request: Option<super::Progress>,
    #[cfg(feature = "rexa-image")]
    pub(super) profiler: super::profile::Profiler<'m>,
    #[cfg(feature = "rexa-energy")]
    pub(super) energy: super::energy::Energy,
}

impl<'m> Vm<'m> {
    /// `memory` needs [`Config::memory_size`] bytes, aligned for a pointer.
    pub fn new(config: Config, memory: &'m mut [u8]) -> Result<Self> {
        let mut vm = Self::empty();
        vm.furnish(&config, memory)?;
        Ok(vm)
    }

    /// The second half of [`Vm::new`], for an instance that is already in its place.
    #[inline(never)]
    pub(crate) fn furnish(&mut self, config: &Config, mut memory: &'m mut [u8]) -> Result<()> {
        config.check()?;
        self.host_slots = carve(&mut memory, config.hosts.into(), Host::EMPTY)?;
        self.frames = carve(&mut memory, config.frames.into(), Frame::FREE)?;
        self.scheduler = super::tasks::Scheduler::new(&mut memory, config)?;
        self.memory = carve(&mut memory, config.cells(), UNTOUCHED)?;
        let [data, loops, returns] = &mut self.stacks;
        (data.floor, data.size) = (config.segment_cells() + 1, config.data_cells.into());
        (loops.floor, loops.size) = (data.floor + data.size, config.loop_cells.into());
        (returns.floor, returns.size) = (loops.floor + loops.size, config.return_cells.into());
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn empty() -> Self {
        Self {
            memory: &mut [],
            stacks: [Stack::NONE, Stack::NONE, Stack::NONE],
            pc: 0,
            instruction: 0,
            frames: &mut [],
            fuel: 0,
            home: 0,
            used: 0,
            frame: Running::default(),
            #[cfg(feature = "rexa-core")]
            compiler: Default::default(),
            host_slots: &mut [],
            host_count: 0,
            scheduler: Default::default(),
            fault: Fault::default(),
            detail: 0,
            steps: 0,
            last_id: 0,
            prints_hex: false,
            #[cfg(feature = "rexa-image")]
            single_step: false,
            #[cfg(feature = "rexa-tasks")]
            handlers: Default::default(),
            #[cfg(feature = "rexa-dsp")]
            progress: Default::default(),
            #[cfg(feature = "rexa-image")]
            request: None,
            #[cfg(feature = "rexa-image")]
            profiler: Default::default(),
            #[cfg(feature = "rexa-energy")]
            energy: Default::default(),
        }
    }

    /// The sizes that it was made with; `code_bytes` is rounded down to whole cells.
    pub fn config(&self) -> Config {
        let [data_cells, loop_cells, return_cells] = self.stacks.map(|stack| stack.size as u16);
        Config {
            code_bytes: 2 * self.segment_cells() as u16,
            data_cells,
            loop_cells,
            return_cells,
            frames: self.frames.len() as u16,
            hosts: self.host_slots.len() as u16,
            tasks: self.task_count() as u16,
        }
    }

    /// The segment ends at the spare cell under the main task's stacks.
    pub(super) fn segment_cells(&self) -> usize {
        self.stacks[0].floor - self.current_task() * self.stack_stride() - 1
    }

    /// The distance between two tasks' stacks.
    #[inline(always)]
    pub(super) fn stack_stride(&self) -> usize {
        let [data, _, returns] = &self.stacks;
        returns.floor + returns.size + 1 - data.floor
    }

    /// Lends scripts a function or data under a name of 1 to 31 bytes without spaces.
    /// It shadows a built-in word of that name.
    pub fn add(&mut self, name: &'m [u8], host: Host<'m>) -> Result<()> {
        self.add_host(name, &host)
    }

    pub(crate) fn add_host(&mut self, name: &'m [u8], host: &Host<'m>) -> Result<()> {
        host.check(name)?;
        if self.find_host(name).is_some() {
            return Err(error::NAME_TAKEN);
        }
        let slot = self.host_slots.get_mut(self.host_count).ok_or(error::HOSTS_FULL)?;
        *slot = *host;
        slot.set_name(name);
        self.host_count += 1;
        #[cfg(feature = "rexa-core")]
        self.compiler.note_name(name);
        Ok(())
    }

    /// What has been registered, in order.
    #[inline]
    pub fn hosts(&self) -> &[Host<'m>] {
        self.host_slots.split_at(self.host_count.min(self.host_slots.len())).0
    }

    /// Drops every frame and task. What the host registered stays.
    pub fn reset(&mut self) {
        self.abort();
        #[cfg(feature = "rexa-core")]
        self.cancel_frame();
        #[cfg(feature = "rexa-tasks")]
        {
            self.handlers = Default::default();
        }
        self.frames.fill(Frame::FREE);
        (self.used, self.prints_hex, self.fault) = (0, false, Fault::default());
    }

    /// As [`Vm::reset`], and forgets what the host registered, which frames refer to by number.
    pub fn clear_hosts(&mut self) {
        self.reset();
        self.host_count = 0;
    }

    pub fn fault(&self) -> Fault {
        self.fault
    }

    /// Steps taken since the start. It wraps.
    pub fn steps(&self) -> u32 {
        self.steps
    }

    /// The main task's data stack, deepest first. It lasts from one frame or call to the next.
    pub fn data_stack(&mut self) -> &[i16] {
        self.select_main();
        let Stack { floor, depth, .. } = *self.stack(Which::Data);
        self.memory.get(floor..floor + depth).unwrap_or_default()
    }

    /// Pushes on the main task's data stack.
    pub fn push(&mut self, value: i16) -> Result<()> {
        self.select_main();
        self.give(value as usize)
    }

    /// Pops from the main task's data stack.
    pub fn pop(&mut self) -> Result<i16> {
        self.select_main();
        Ok(self.take()? as i16)
    }

    /// Starts an exported word on the main task, with `arguments` as its whole stack.
    /// When [`Vm::main_is_busy`] turns false, its results are in [`Vm::data_stack`].
    pub fn start(&mut self, name: &[u8], arguments: &[i16]) -> Result<()> {
        let mut word = Target::NONE;
        self.find_external(name, &mut word);
        if word.kind != kind::WORD {
            return Err(status::NOT_FOUND);
        }
        if self.main_is_busy() {
            return Err(error::BUSY);
        }
        if arguments.len() > self.config().data_cells.into() {
            return Err(error::STACK_OVERFLOW);
        }
        self.select_main();
        self.stack(Which::Data).depth = 0;
        arguments.iter().try_for_each(|&argument| self.give(argument as usize))?;
        self.start_task(word.extra, word.value);
        Ok(())
    }

    /// The cells of an exported variable or array.
    pub fn exported_data(&mut self, name: &[u8]) -> Result<&mut [i16]> {
        let symbol = self.find_export(name).ok_or(status::NOT_FOUND)?;
        let data = self.target(symbol);
        let at = usize::from(self.frame_in(self.slot_of(symbol)).data) + data.value / 2;
        let cells = self.memory.get_mut(at..at + data.extra / 2);
        cells.filter(|_| data.kind == kind::DATA).ok_or(status::NOT_FOUND)
    }

    pub(super) fn is_compiling(&self) -> bool {
        #[cfg(feature = "rexa-core")]
        return self.compiler.is_open();
        #[cfg(not(feature = "rexa-core"))]
        false
    }

    // Callers work out `at` from checked values. These two are total all the same, so that no
    // mistake can leave the instance's memory and no panic is linked in.

    /// A cell as an unsigned number.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub(super) fn cell(&self, at: usize) -> usize {
        whole(self).memory.get(at).map_or(0, |&cell| usize::from(cell as u16))
    }

    #[cfg(any(feature = "rexa-image", feature = "rexa-core"))]
    pub(super) fn double_at(&self, at: usize) -> u32 {
        (self.cell(at) | self.cell(at + 1) << 16) as u32
    }

    #[cfg(any(feature = "rexa-image", feature = "rexa-core"))]
    pub(super) fn set_double(&mut self, at: usize, value: u32) {
        self.set(at, value as usize);
        self.set(at + 1, (value >> 16) as usize);
    }

    /// Stores the low 16 bits of `value`.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub(super) fn set(&mut self, at: usize, value: usize) {
        if let Some(cell) = whole(self).memory.get_mut(at) {
            *cell = value as i16;
        }
    }

    /// The ranges may overlap.
    #[inline(never)]
    pub(super) fn move_cells(&mut self, from: usize, to: usize, count: usize) {
        if cfg!(feature = "fast") {
            return move_within(self.memory, from, to, count);
        }
        let (distance, last) = (to.wrapping_sub(from), (from + count).wrapping_sub(1));
        let (mut from, step) = if to < from { (from, 1) } else { (last, usize::MAX) };
        for _ in 0..count {
            self.set(from.wrapping_add(distance), self.cell(from));
            from = from.wrapping_add(step);
        }
    }

    /// As much of these bytes as there is.
    pub(super) fn bytes_at(&self, at: usize, len: usize) -> &[u8] {
        part(whole(self).bytes(), at, len)
    }

    pub(super) fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self.memory)
    }

    #[cfg(feature = "rexa-core")]
    pub(super) fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(self.memory)
    }
}

/// Keeps the optimiser from passing a function the fields that it reads in place of the VM, which
/// every caller would then have to load: several hundred bytes in all.
#[inline(always)]
pub(super) fn whole<T>(vm: T) -> T {
    if cfg!(feature = "fast") { vm } else { core::hint::black_box(vm) }
}

/// As much of the range as there is.
#[cfg_attr(not(feature = "fast"), inline(never))]
pub(super) fn part(bytes: &[u8], at: usize, len: usize) -> &[u8] {
    let rest = bytes.split_at(at.min(bytes.len())).1;
    rest.split_at(len.min(rest.len())).0
}

#[inline(always)]
fn move_within(cells: &mut [i16], from: usize, to: usize, count: usize) {
    let cells = core::cell::Cell::from_mut(cells).as_slice_of_cells();
    let (Some(source), Some(target)) = (cells.get(from..from + count), cells.get(to..to + count))
    else {
        return;
    };
    let pairs = target.iter().zip(source);
    if to < from {
        pairs.for_each(|(target, source)| target.set(source.get()));
    } else {
        pairs.rev().for_each(|(target, source)| target.set(source.get()));
    }
}

/// What memory starts as, so that high-water marks can be read off the stacks.
pub(super) const UNTOUCHED: i16 = if cfg!(feature = "rexa-image") { 0xDEAD_u16 as i16 } else { 0 };
