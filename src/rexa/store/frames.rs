//! Frames in the code segment. They lie end to end; freeing one closes the gap, so the free space
//! is always one block. Scripts do not notice, because their addresses are virtual.

use super::{NoPadding, Store};
use crate::Result;
use crate::rexa::error;
use crate::rexa::format::{Code, Kind, LINK_CELLS, Symbols, Target, Verified, VerifiedCode, flag};
use crate::rexa::isa::Address;

/// Counts the frames of an instance from 1, in the order of loading. It wraps, and skips 0.
pub type FrameId = u16;

/// Where the parts of a frame start, in cells from the start of the segment and in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C)]
pub struct Frame<'m> {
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
    pub verified: VerifiedCode<'m>,
}

#[allow(unsafe_code)]
// SAFETY: eight cells, which fill whole words, and two words.
unsafe impl NoPadding for Frame<'_> {}
static_assertions::const_assert_eq!(size_of::<Frame>(), 16 + 2 * size_of::<usize>());

#[cfg(motekit_tuned)]
const _: () = {
    use crate::rexa::format::offsets::frame;
    use core::mem::offset_of;
    assert!(size_of::<Frame>() == frame::SIZE && offset_of!(Frame, verified) == frame::OUTSIDE);
    assert!(offset_of!(Frame, data) == frame::DATA && offset_of!(Frame, links) == frame::LINKS);
    assert!(offset_of!(Frame, code) == frame::CODE);
    assert!(offset_of!(Frame, first_address) == frame::FIRST_ADDRESS);
};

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
        verified: VerifiedCode::NONE,
    };

    #[inline(always)]
    pub fn symbols(&self) -> Symbols {
        Symbols::between(self.symbols.into(), self.end.into())
    }
}

/// The addresses that a frame takes.
pub(super) fn extent_of(frame: &Verified) -> usize {
    let layout = frame.layout();
    let code_cells = layout.code_end - layout.links_end + frame.code().outside().len().div_ceil(2);
    2 * code_cells.max(layout.data_end)
}

impl<'m> Store<'m> {
    /// A slot that does not exist is as a free one.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn frame(&self, slot: usize) -> &Frame<'m> {
        self.frames.get(slot).unwrap_or(&Frame::FREE)
    }

    pub fn frames(&self) -> &[Frame<'m>] {
        self.frames
    }

    pub fn slot_of(&self, id: FrameId) -> Option<usize> {
        self.frames.iter().position(|frame| frame.id == id)
    }

    /// The number of the newest frame.
    pub fn last_id(&self) -> FrameId {
        self.last_id
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub fn code(&self, slot: usize) -> Code<'_> {
        let frame = self.frame(slot);
        let mut bytes = frame.verified.outside();
        if bytes.is_empty() {
            bytes = bytemuck::must_cast_slice(
                self.segment.between(frame.code.into(), frame.symbols.into()),
            );
        }
        Code { bytes, version: frame.verified.version() }
    }

    /// What a frame's link stands for. The verifier has seen that it has so many.
    pub fn link(&self, slot: usize, index: usize) -> Target {
        Target::read(&self.segment, usize::from(self.frame(slot).links) + LINK_CELLS * index)
    }

    /// The lowest addresses that are free for a new frame.
    #[inline(always)]
    pub fn vacant_addresses(&self, frame: &Verified) -> Result<usize> {
        let (extent, mut first, mut slot) = (extent_of(frame), Address::FIRST, 0);
        while let Some(other) = self.frames.get(slot) {
            slot += 1;
            if usize::from(other.first_address) < first + extent && first < other.end_address.into()
            {
                (first, slot) = (other.end_address.into(), 0);
            }
        }
        if first + extent <= Address::END { Ok(first) } else { Err(error::FRAME_TOO_LARGE) }
    }

    /// Takes a new frame from the free space, and withdraws the exports that it replaces or forgets.
    #[inline(always)]
    pub fn install(&mut self, slot: usize, frame: &Verified<'m>, first_address: usize) {
        let layout = frame.layout();
        let mut symbols =
            Symbols::between(self.used + layout.code_end, self.used + layout.symbols_end);
        while let Some(symbol) = symbols.next(self.segment.0) {
            while (symbol.has(flag::EXPORTED) || symbol.kind() == Kind::FORGET)
                && let Some((_, old)) = self.names().find_export(symbol.name(self.segment.0))
            {
                self.segment.set(old.at, old.head & !flag::EXPORTED);
            }
        }
        self.last_id = self.last_id.wrapping_add(1).max(1);
        self.occupy(slot, frame, self.last_id, first_address);
    }

    #[inline(always)]
    pub(super) fn occupy(&mut self, slot: usize, frame: &Verified<'m>, id: FrameId, first: usize) {
        let (Some(place), data) = (self.frames.get_mut(slot), self.used) else { return };
        let layout = frame.layout();
        self.used += layout.symbols_end;
        *place = Frame {
            id,
            data: data as u16,
            links: (data + layout.data_end) as u16,
            code: (data + layout.links_end) as u16,
            symbols: (data + layout.code_end) as u16,
            end: self.used as u16,
            first_address: first as u16,
            end_address: (first + extent_of(frame)) as u16,
            verified: frame.code(),
        };
    }

    /// Frees every frame that no export, link or task needs.
    #[inline(always)]
    pub fn collect(&mut self, mut is_in_use: impl FnMut(usize) -> bool) {
        let mut slot = 0;
        while slot < self.frames.len() && !self.has_draft {
            if self.frame(slot).id != 0 && !self.is_referred_to(slot) && !is_in_use(slot) {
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
    fn is_referred_to(&self, slot: usize) -> bool {
        let mut symbols = self.frame(slot).symbols();
        while let Some(symbol) = symbols.next(self.segment.0) {
            if symbol.has(flag::EXPORTED) {
                return true;
            }
        }
        for other in &*self.frames {
            let mut at = usize::from(other.links);
            while at < other.code.into() {
                let link = Target::read(&self.segment, at);
                if link.kind.has_frame() && link.extra == slot {
                    return true;
                }
                at += LINK_CELLS;
            }
        }
        false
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
        let moved = self.used - usize::from(end);
        self.used = usize::from(start) + moved;
        self.segment.shift(end.into(), start.into(), moved);
    }
}
