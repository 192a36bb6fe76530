//! Reading a checkpoint. Its CRC authenticates nothing and the fast interpreter trusts code, links
//! and positions, so this is a security boundary: all three are verified once they are in RAM.

use super::stream::Reader;
use super::{Clock, CodeId, FORMAT_VERSION, OutsideCode, Refusal, slots};
use crate::port::Storage;
use crate::rexa::frame::{END_OF_ADDRESSES, FIRST_ADDRESS, Frame};
use crate::rexa::symbols::{LINK_CELLS, kind};
use crate::rexa::verify::{require, starts_instruction, verify_code};
use crate::rexa::{Vm, error};
use crate::status;

impl<'m> Vm<'m> {
    /// Replaces all frames and tasks with those of the newest checkpoint. The registrations must be
    /// the same, and no size smaller. `images` are those that were loaded, in any order.
    ///
    /// A refusal changes nothing, unless the checkpoint is malformed in spite of its CRC or the
    /// storage fails halfway: then the instance is as after [`Vm::reset`].
    pub fn restore(
        &mut self,
        storage: &mut dyn Storage,
        images: &[&'m [u8]],
        clock: Clock,
    ) -> Result<(), Refusal> {
        self.restore_with(storage, &|index| Some(Self::code_in_image(images.get(index)?)), clock)
    }

    /// Empty for what is not a whole image.
    pub(crate) fn code_in_image(image: &[u8]) -> &[u8] {
        #[cfg(feature = "rexa-image")]
        if let Ok(parts) = crate::rexa::image::Parts::of(image) {
            return parts.code;
        }
        crate::slices::prefix(image, 0)
    }

    /// The code of the frame in `slot`, which other instances may have shared.
    #[cfg(any(feature = "ffi", feature = "rexa-image"))]
    pub(crate) fn code_in_slot(&self, slot: usize) -> Option<&[u8]> {
        Some(self.code_of(self.frames.get(slot)?))
    }

    pub(crate) fn restore_with(
        &mut self,
        storage: &mut dyn Storage,
        outside: OutsideCode<'_, 'm>,
        clock: Clock,
    ) -> Result<(), Refusal> {
        let found = slots::newest(storage)?.ok_or(error::CHECKPOINT_NONE)?;
        if !(1..=FORMAT_VERSION).contains(&found.header.version) {
            return Err(status::IMAGE_VERSION.into());
        }
        let body = &mut found.body(storage);
        let _sequence = body.long();
        let fitness = self.check_needs(body, outside);
        body.outcome?;
        fitness?;

        self.reset();
        let is_sound = self.read_state(body, outside, clock).is_some() && body.is_at_end();
        let outcome = match body.outcome {
            Ok(()) if !is_sound => Err(status::IMAGE_MALFORMED),
            // The storage gave other bytes than a moment ago.
            Ok(()) if body.crc.0 != found.header.crc => Err(status::IMAGE_CRC),
            outcome => outcome,
        };
        if outcome.is_err() {
            self.reset();
        }
        Ok(outcome?)
    }

    /// Keeps a driver's own error where the firmware finds it.
    #[cfg(feature = "ffi")]
    pub(crate) fn note_storage_fault(&mut self, detail: i32) {
        self.fault =
            crate::rexa::Fault { error: Some(status::STORAGE), detail, ..Default::default() };
    }

    fn read_state(
        &mut self,
        body: &mut Reader,
        outside: OutsideCode<'_, 'm>,
        clock: Clock,
    ) -> Option<()> {
        let saved_ms = body.long();
        let now_ms = if let Clock::Restarted { now_ms } = clock { now_ms } else { saved_ms };
        self.set_now_ms(now_ms);
        (self.steps, self.last_id, self.prints_hex) =
            (body.long(), body.cell() as u16, body.byte() != 0);
        for _ in 0..body.cell() {
            self.read_frame(body, outside)?;
        }
        // Only now, because a frame may link to one in a later slot.
        for frame in self.frames.iter() {
            let mut link = usize::from(frame.links);
            while link < frame.code.into() {
                self.verify_link(link)?;
                link += LINK_CELLS;
            }
        }
        self.enter(0, 0);
        self.read_handlers(body)?;
        self.read_tasks(body, now_ms.wrapping_sub(saved_ms))
    }

    fn read_frame(&mut self, body: &mut Reader, outside: OutsideCode<'_, 'm>) -> Option<()> {
        let (slot, id, first_address) = (body.cell(), body.cell() as u16, body.cell());
        let data = self.used;
        let links = data + body.cell();
        let code = links + LINK_CELLS * body.cell();
        let symbols = code + body.cell();
        let end = symbols + body.cell();
        let outside_len = body.cell();
        let code_len = if outside_len == 0 { 2 * (symbols - code) } else { outside_len };
        let end_address = first_address + ((2 * (links - data)).max(code_len + 1) & !1);

        require(id != 0 && self.frames.get(slot)?.id == 0 && end <= self.segment_cells())?;
        require(first_address.is_multiple_of(2) && first_address >= FIRST_ADDRESS)?;
        require(end_address <= END_OF_ADDRESSES)?;
        require(self.frames.iter().all(|other| {
            usize::from(other.first_address) >= end_address
                || usize::from(other.end_address) <= first_address
        }))?;
        let flash = if outside_len == 0 {
            &[]
        } else {
            require(symbols == code)?;
            CodeId { len: outside_len, crc: body.long() }.find(outside)?
        };
        require(flash.is_empty() || cfg!(feature = "rexa-image"))?;
        let frame = Frame {
            id,
            data: data as u16,
            links: links as u16,
            code: code as u16,
            symbols: symbols as u16,
            end: end as u16,
            first_address: first_address as u16,
            end_address: end_address as u16,
            #[cfg(feature = "rexa-image")]
            flash,
            #[cfg(not(feature = "rexa-image"))]
            flash: core::marker::PhantomData,
        };
        self.read_cells(data, end - data, body);
        verify_code(self.code_of(&frame), &frame)?;
        self.verify_symbols(self.code_of(&frame), &frame)?;
        #[cfg(feature = "rexa-core")]
        self.note_symbols(&frame);
        (*self.frames.get_mut(slot)?, self.used) = (frame, end);
        Some(())
    }

    fn verify_link(&self, link: usize) -> Option<()> {
        let target = self.target(link);
        match target.kind {
            kind::WORD => self.verify_position(target.extra, target.value),
            kind::DATA => require(self.frame_in(target.extra).id != 0),
            kind::HOST_FUNCTION => require(self.hosts().get(target.value)?.is_function()),
            // 0 is an image's link that no import has bound. Using it is a fault.
            0 | kind::CONSTANT | kind::DOUBLE => Some(()),
            _ => None,
        }
    }

    /// `Some` if an instruction starts there. A free slot has no code.
    pub(super) fn verify_position(&self, slot: usize, pc: usize) -> Option<()> {
        require(starts_instruction(self.code_of(self.frames.get(slot)?), pc))
    }

    fn read_handlers(&mut self, body: &mut Reader) -> Option<()> {
        #[cfg(not(feature = "rexa-tasks"))]
        require(body.byte() == 0)?;
        #[cfg(feature = "rexa-tasks")]
        for index in 0..body.byte() {
            let (exception, slot, entry) = (body.cell() as i16, body.cell(), body.cell());
            self.verify_position(slot, entry)?;
            *self.handlers.bound.get_mut(index)? = crate::rexa::exceptions::Handler {
                exception,
                slot: slot as u16,
                entry: entry as u16,
            };
        }
        Some(())
    }

    pub(super) fn read_cells(&mut self, first: usize, count: usize, body: &mut Reader) {
        (first..first + count).for_each(|at| self.set(at, body.cell()));
    }
}
