//! Frames in the code segment. They lie end to end; freeing one closes the gap, so the free space
//! is always one block. Scripts do not notice, because their addresses are virtual.

use super::symbols::{LINK_CELLS, flag, kind};
use super::vm::whole;
use super::{Options, Vm, error};
use crate::Result;

/// Data addresses lie between these, so that small and negative numbers are never addresses.
pub(super) const FIRST_ADDRESS: usize = 0x0100;
pub(super) const END_OF_ADDRESSES: usize = 0x7800;

/// Counts the frames of an instance from 1, in the order of loading. It wraps, and skips 0.
pub type FrameId = u16;

/// Where the parts of a frame start, in cells from the start of the segment and in this order.
#[derive(Clone, Copy)]
#[repr(C, align(4))]
pub(super) struct Frame<'m> {
    /// 0 in a free slot.
    pub id: FrameId,
    pub data: u16,
    pub links: u16,
    pub code: u16,
    pub symbols: u16,
    pub end: u16,
    /// Its addresses. They cover its data, and for `$` references its code.
    pub first_address: u16,
    pub end_address: u16,
    /// The code of an image, which stays in flash. Empty for a compiled frame.
    #[cfg(feature = "rexa-image")]
    pub flash: &'m [u8],
    #[cfg(not(feature = "rexa-image"))]
    pub flash: core::marker::PhantomData<&'m [u8]>,
}

impl Frame<'_> {
    pub const FREE: Self = Self {
        id: 0,
        data: 0,
        links: 0,
        code: 0,
        symbols: 0,
        end: 0,
        first_address: 0,
        end_address: 0,
        #[cfg(feature = "rexa-image")]
        flash: &[],
        #[cfg(not(feature = "rexa-image"))]
        flash: core::marker::PhantomData,
    };
}

/// What every instruction needs of the frame that is running.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Running<'m> {
    pub slot: usize,
    /// In cells.
    pub data: usize,
    pub links: usize,
    pub code: usize,
    pub first_address: usize,
    #[cfg(feature = "rexa-image")]
    pub flash: &'m [u8],
    #[cfg(not(feature = "rexa-image"))]
    pub flash: core::marker::PhantomData<&'m [u8]>,
}

impl<'m> Vm<'m> {
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub(super) fn frame_in(&self, slot: usize) -> &Frame<'m> {
        whole(self).frames.get(slot).unwrap_or(&Frame::FREE)
    }

    /// Goes on at `pc`, which must be the start of an instruction, in the frame in `slot`.
    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn enter(&mut self, slot: usize, pc: usize) {
        let frame = self.frame_in(slot);
        self.frame = Running {
            slot,
            data: frame.data.into(),
            links: frame.links.into(),
            code: frame.code.into(),
            first_address: frame.first_address.into(),
            flash: frame.flash,
        };
        (self.pc, self.instruction) = (pc, pc);
    }

    /// The running frame's code. What follows it in the segment is not cut off.
    #[inline]
    pub(super) fn code(&self) -> &[u8] {
        #[cfg(feature = "rexa-image")]
        if !self.frame.flash.is_empty() {
            return self.frame.flash;
        }
        self.bytes_at(2 * self.frame.code, usize::MAX)
    }

    #[cfg(any(feature = "rexa-image", feature = "rexa-image", feature = "rexa-image"))]
    pub(super) fn code_of(&self, frame: &Frame<'m>) -> &[u8] {
        #[cfg(feature = "rexa-image")]
        if !frame.flash.is_empty() {
            return frame.flash;
        }
        self.bytes()
            .get(2 * usize::from(frame.code)..2 * usize::from(frame.symbols))
            .unwrap_or_default()
    }

    /// Whether a frame is still in the segment. Once an image's frame is not, its flash is free.
    pub fn holds_frame(&mut self, id: FrameId) -> bool {
        self.collect();
        id != 0 && self.frames.iter().any(|frame| frame.id == id)
    }

    /// The free space of the code segment, which is one block.
    pub fn free_bytes(&mut self) -> usize {
        self.collect();
        2 * (self.segment_cells() - self.used)
    }

    /// Frees what is no longer needed and finds a slot for a new frame.
    pub(super) fn vacant_slot(&mut self) -> Result<usize> {
        self.collect();
        self.frames.iter().position(|frame| frame.id == 0).ok_or(error::FRAMES_FULL)
    }

    /// Takes the frame that has been laid out in the free space, and starts its top level. Its
    /// number is then `last_id`.
    #[inline(never)]
    pub(super) fn install(
        &mut self,
        slot: usize,
        frame: &mut Frame<'m>,
        options: Options,
    ) -> Result<()> {
        let code_cells = usize::from(frame.symbols - frame.code);
        #[cfg(feature = "rexa-image")]
        let code_cells = code_cells + frame.flash.len().div_ceil(2);
        let extent = 2 * code_cells.max((frame.links - frame.data).into());
        let first = self.vacant_addresses(extent)?;
        if options.has(Options::REPLACE) {
            self.abort();
        }
        self.claim_task()?;
        self.last_id = self.last_id.wrapping_add(1).max(1);
        (frame.id, frame.first_address, frame.end_address) =
            (self.last_id, first as u16, (first + extent) as u16);
        self.used = frame.end.into();
        self.withdraw_replaced(frame.symbols.into(), frame.end.into());
        if let Some(place) = self.frames.get_mut(slot) {
            *place = *frame;
        }
        self.start_task(slot, 0);
        Ok(())
    }

    #[inline(never)]
    fn vacant_addresses(&self, extent: usize) -> Result<usize> {
        let mut first = FIRST_ADDRESS;
        let mut slot = 0;
        while let Some(frame) = whole(self).frames.get(slot) {
            slot += 1;
            if usize::from(frame.first_address) < first + extent && first < frame.end_address.into()
            {
                (first, slot) = (frame.end_address.into(), 0);
            }
        }
        if first + extent <= END_OF_ADDRESSES { Ok(first) } else { Err(error::FRAME_TOO_LARGE) }
    }

    /// Frees every frame that nothing refers to. A frame being compiled lies right above the
    /// others and may link to any of them, so nothing is freed then.
    fn collect(&mut self) {
        let mut slot = 0;
        while slot < self.frames.len() && !self.is_compiling() {
            if self.frame_in(slot).id != 0 && !self.is_needed(slot) {
                self.free(slot);
                // Its links may have been all that kept an earlier one.
                slot = 0;
            } else {
                slot += 1;
            }
        }
    }

    /// Links lead only to older frames, so there are no cycles.
    #[inline(never)]
    fn is_needed(&mut self, slot: usize) -> bool {
        for symbol in self.symbols(self.frame_in(slot)) {
            if self.cell(symbol) & flag::EXPORTED != 0 {
                return true;
            }
        }
        for other in &*self.frames {
            let mut link = usize::from(other.links);
            while link < other.code.into() {
                if self.cell(link + 2) == slot && matches!(self.cell(link), kind::WORD | kind::DATA)
                {
                    return true;
                }
                link += LINK_CELLS;
            }
        }
        self.any_task_uses(slot)
    }

    #[inline(never)]
    fn free(&mut self, slot: usize) {
        let Some(frame) = self.frames.get_mut(slot) else { return };
        let (start, end) = (frame.data, frame.end);
        *frame = Frame::FREE;
        for frame in self.frames.iter_mut().filter(|frame| frame.data >= end) {
            let size = end - start;
            frame.data -= size;
            frame.links -= size;
            frame.code -= size;
            frame.symbols -= size;
            frame.end -= size;
        }
        self.move_cells(end.into(), start.into(), self.used - usize::from(end));
        self.used -= usize::from(end - start);
        #[cfg(feature = "rexa-tasks")]
        self.unbind_handlers(slot);
        self.enter(self.frame.slot, self.pc);
    }
}
