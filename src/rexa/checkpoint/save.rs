//! Writing a checkpoint.

use super::stream::{Fields, Programmer};
use super::{CodeId, FORMAT_VERSION, slots};
use crate::image::{HEADER_LEN, Header, Kind};
use crate::port::Storage;
use crate::rexa::Vm;
use crate::rexa::frame::Frame;
use crate::rexa::symbols::LINK_CELLS;
use crate::{Result, status};

impl Vm<'_> {
    /// The bytes that a checkpoint would take now. The storage needs room for two.
    pub fn checkpoint_size(&mut self) -> u32 {
        // This frees the frames that nothing needs.
        self.free_bytes();
        let mut size = HEADER_LEN as u32;
        self.write_body(0, &mut |_| size += 1);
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
        self.write_body(sequence, &mut |byte| crc = crc.update(&[byte]));
        header.crc = crc.0;

        slots::erase(storage, offset, size)?;
        let mut programmer = Programmer::new(storage, offset);
        let mut put = |byte| programmer.put(byte);
        Fields(&mut put).bytes(&header.to_bytes());
        self.write_body(sequence, &mut put);
        programmer.finish()
    }

    fn write_body(&mut self, sequence: u32, sink: &mut dyn FnMut(u8)) {
        let out = &mut Fields(sink);
        out.long(sequence);
        self.write_needs(out);

        out.long(self.now_ms());
        out.long(self.steps);
        out.cell(self.last_id.into());
        out.byte(self.prints_hex.into());
        let frames = self.frames.iter().enumerate().filter(|(_, frame)| frame.id != 0);
        out.cell(frames.clone().count());
        frames.for_each(|(slot, frame)| self.write_frame(slot, frame, out));
        self.write_handlers(out);
        self.write_tasks(out);
    }

    fn write_frame(&self, slot: usize, frame: &Frame, out: &mut Fields) {
        let [data, links, code, symbols, end] =
            [frame.data, frame.links, frame.code, frame.symbols, frame.end].map(usize::from);
        let outside = frame.outside_code();
        for field in [
            slot,
            frame.id.into(),
            frame.first_address.into(),
            links - data,
            (code - links) / LINK_CELLS,
            symbols - code,
            end - symbols,
            outside.len(),
        ] {
            out.cell(field);
        }
        if !outside.is_empty() {
            out.long(CodeId::of(outside).crc);
        }
        self.write_cells(data, end - data, out);
    }

    fn write_handlers(&self, out: &mut Fields) {
        #[cfg(not(feature = "rexa-tasks"))]
        out.byte(0);
        #[cfg(feature = "rexa-tasks")]
        {
            let bound = self.handlers.bound.iter().filter(|handler| handler.exception != 0);
            out.byte(bound.clone().count());
            for handler in bound {
                out.cell(handler.exception as usize);
                out.cell(handler.slot.into());
                out.cell(handler.entry.into());
            }
        }
    }

    pub(super) fn write_cells(&self, first: usize, count: usize, out: &mut Fields) {
        (first..first + count).for_each(|at| out.cell(self.cell(at)));
    }
}
