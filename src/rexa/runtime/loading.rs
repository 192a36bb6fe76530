//! Loading images, installing frames, and freeing those that nothing needs.

use super::{Fault, Vm};
use crate::rexa::error;
use crate::rexa::format::image::Parts;
use crate::rexa::format::{Kind, LINK_CELLS, Symbols, Verified};
use crate::rexa::store::{FrameId, Options};
use crate::{Result, status};

impl<'m> Vm<'m> {
    /// Verifies an image, binds its imports by name and starts it; [`Vm::run`] runs it.
    /// When an import is missing, the fault's offset and detail are the place and length of its
    /// name in the image.
    pub fn load(&mut self, image: &'m [u8], options: Options) -> Result<FrameId> {
        if self.store().has_draft {
            return Err(status::STATE);
        }
        let parts = Parts::of(image)?;
        let (slot, layout) = (self.vacant_slot()?, &parts.layout);
        let (names, mut space) = self.machine.store.lend();
        if layout.symbols_end > space.len() {
            return Err(error::SEGMENT_FULL);
        }
        let frame = parts.unpack(&mut space).ok_or(status::IMAGE_MALFORMED)?;
        let mut symbols = Symbols::between(layout.code_end, layout.symbols_end);
        while let Some(symbol) = symbols.next(space.0) {
            if symbol.kind() != Kind::IMPORT {
                continue;
            }
            let target = names.meaning(symbol.name(space.0), true);
            if target.kind == Kind::NONE {
                let (offset, detail) =
                    (parts.offset_of_name(symbol.at) as u32, symbol.name_len() as i32);
                self.fault = Fault {
                    error: Some(error::IMPORT_MISSING),
                    offset,
                    detail,
                    ..Fault::default()
                };
                return Err(error::IMPORT_MISSING);
            }
            target.write(&mut space, layout.data_end + LINK_CELLS * symbol.value);
        }
        self.install(slot, &frame, options)?;
        Ok(self.store().last_id())
    }

    /// Whether a frame is still in the segment. Once an image's frame is not, its flash is free.
    pub fn holds_frame(&mut self, id: FrameId) -> bool {
        self.collect();
        id != 0 && self.store().slot_of(id).is_some()
    }

    /// The free space of the code segment, which is one block.
    pub fn free_bytes(&mut self) -> usize {
        self.collect();
        2 * self.store().free_cells()
    }

    /// Frees what is no longer needed, and finds a slot for a new frame.
    pub(super) fn vacant_slot(&mut self) -> Result<usize> {
        self.collect();
        self.store().slot_of(0).ok_or(error::FRAMES_FULL)
    }

    /// Takes the frame from the free space, and starts its top level: on the main task if that is free.
    pub(super) fn install(
        &mut self,
        slot: usize,
        frame: &Verified<'m>,
        options: Options,
    ) -> Result<()> {
        let first_address = self.store().vacant_addresses(frame)?;
        if options.has(Options::REPLACE) {
            self.abort();
        }
        self.select(self.scheduler.vacant(0)?);
        self.machine.store.install(slot, frame, first_address);
        self.start_task(slot, 0);
        Ok(())
    }

    fn collect(&mut self) {
        let (scheduler, task) = (&mut self.scheduler, &mut self.machine.task);
        self.machine.store.collect(|slot| {
            (0..scheduler.count()).any(|index| {
                scheduler.is_alive(index) && {
                    scheduler.select(task, index);
                    task.uses(slot)
                }
            })
        });
        self.handlers.unbind_orphans(&self.machine.store);
    }
}
