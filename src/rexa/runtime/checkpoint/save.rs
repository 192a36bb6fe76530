//! Writing a checkpoint.

use super::stream::Fields;
use super::{CodeId, FORMAT_VERSION, fitness, slots, tasks};
use crate::image::{HEADER_LEN, Header, Kind};
use crate::port::{Storage, flash};
use crate::rexa::Vm;
use crate::rexa::format::LINK_CELLS;
use crate::rexa::store::Store;
use crate::{Result, status};

impl Vm<'_> {
    /// The bytes that a checkpoint would take now. The storage needs room for two.
    pub fn checkpoint_size(&mut self) -> u32 {
        // This frees the frames that nothing needs.
        self.free_bytes();
        let mut size = HEADER_LEN as u32;
        write_body(self, 0, &mut |_| size += 1);
        size
    }

    /// Writes a checkpoint. If this fails or power is cut, the one before it is still there.
    /// Host data and a frame that is still being compiled are not part of it.
    pub fn save(&mut self, storage: &mut dyn Storage) -> Result<()> {
        let (size, slot_size) = (self.checkpoint_size(), slots::slot_size(storage)?);
        if size > slot_size {
            return Err(status::STORAGE_FULL);
        }
        let (offset, sequence) = slots::newest(storage)?
            .map_or((0, 1), |last| (slot_size - last.offset, last.sequence.wrapping_add(1)));

        let body_len = size - HEADER_LEN as u32;
        let mut header =
            Header { version: FORMAT_VERSION, kind: Kind::CHECKPOINT, body_len, crc: 0 };
        let mut crc = header.start_crc();
        write_body(self, sequence, &mut |byte| crc = crc.update(&[byte]));
        header.crc = crc.0;

        flash::erase(storage, offset, size)?;
        flash::program(storage, offset, &mut |writer| {
            let mut outcome = writer.push(&header.to_bytes());
            write_body(self, sequence, &mut |byte| {
                outcome = outcome.and_then(|()| writer.push(&[byte]))
            });
            outcome
        })
    }
}

fn write_body(vm: &mut Vm, sequence: u32, sink: &mut dyn FnMut(u8)) {
    let out = &mut Fields(sink);
    out.long(sequence);
    fitness::write_needs(vm, out);

    let store = vm.store();
    out.long(vm.scheduler.now_ms());
    out.long(vm.steps);
    out.cell(store.last_id().into());
    out.byte(vm.machine.prints_hex.into());
    let slots = (0..store.frames().len()).filter(|&slot| store.frame(slot).id != 0);
    out.cell(slots.clone().count());
    slots.for_each(|slot| write_frame(store, slot, out));

    let handlers = vm.handlers.0.iter().filter(|handler| handler.exception != 0);
    out.byte(handlers.clone().count());
    for handler in handlers {
        out.cell(handler.exception as usize);
        out.cell(handler.slot.into());
        out.cell(handler.entry.into());
    }
    tasks::write_all(vm, out);
}

fn write_frame(store: &Store, slot: usize, out: &mut Fields) {
    let frame = store.frame(slot);
    let (layout, outside) = (frame.layout(), frame.verified.outside());
    for field in [
        slot,
        frame.id.into(),
        frame.first_address.into(),
        layout.data_end,
        (layout.links_end - layout.data_end) / LINK_CELLS,
        layout.code_end - layout.links_end,
        layout.symbols_end - layout.code_end,
        outside.len(),
    ] {
        out.cell(field);
    }
    out.byte(frame.verified.version().into());
    if !outside.is_empty() {
        out.long(CodeId::of(outside).crc);
    }
    store.cells_of(frame).iter().for_each(|&cell| out.cell(cell as usize));
}
