//! Reading a checkpoint. Its CRC authenticates nothing and the tuned interpreter trusts code, links
//! and positions, so this is a security boundary: all three are verified once they are in RAM.

use super::stream::Reader;
use super::{Clock, CodeId, FORMAT_VERSION, OutsideCode, Refusal, fitness, slots, tasks};
use crate::port::Storage;
use crate::rexa::format::{LINK_CELLS, Layout, VERSION, Verified, image::Parts, require};
use crate::rexa::runtime::exceptions::Handler;
use crate::rexa::store::Store;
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
        Parts::of(image).map_or(&[], |parts| parts.code.bytes)
    }

    /// The code of the frame in `slot`, which other instances may have shared.
    pub(crate) fn code_in_slot(&self, slot: usize) -> Option<&[u8]> {
        (slot < self.store().frames().len()).then(|| self.store().code(slot).bytes)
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
        let fitness = fitness::check_needs(self, body, outside);
        body.outcome?;
        fitness?;

        self.reset();
        let is_sound = read_state(self, body, found.header.version, outside, clock).is_some()
            && body.is_at_end();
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
}

fn read_state<'m>(
    vm: &mut Vm<'m>,
    body: &mut Reader,
    version: u8,
    outside: OutsideCode<'_, 'm>,
    clock: Clock,
) -> Option<()> {
    let saved_ms = body.long();
    let now_ms = if let Clock::Restarted { now_ms } = clock { now_ms } else { saved_ms };
    vm.scheduler.set_now_ms(now_ms);
    vm.steps = body.long();
    let store = &mut vm.machine.store;
    store.set_last_id(body.cell() as u16);
    vm.machine.prints_hex = body.byte() != 0;
    for _ in 0..body.cell() {
        read_frame(store, body, version, outside)?;
    }
    // Only now, because a frame may link to one in a later slot.
    store.verify_links()?;
    for index in 0..body.byte() {
        let (exception, slot, entry) = (body.cell() as i16, body.cell(), body.cell());
        require(store.code(slot).starts_instruction(entry))?;
        *vm.handlers.0.get_mut(index)? =
            Handler { exception, slot: slot as u16, entry: entry as u16 };
    }
    tasks::read_all(vm, body, version, now_ms.wrapping_sub(saved_ms))
}

fn read_frame<'m>(
    store: &mut Store<'m>,
    body: &mut Reader,
    version: u8,
    outside: OutsideCode<'_, 'm>,
) -> Option<()> {
    let (slot, id, first_address, data_end) =
        (body.cell(), body.cell() as u16, body.cell(), body.cell());
    let links_end = data_end + LINK_CELLS * body.cell();
    let code_end = links_end + body.cell();
    let layout = Layout { data_end, links_end, code_end, symbols_end: code_end + body.cell() };
    let outside_len = body.cell();
    let code_version = if version == 1 { 1 } else { body.byte() as u8 };
    require((1..=VERSION).contains(&code_version))?;
    let code = if outside_len == 0 {
        &[]
    } else {
        require(code_end == links_end)?;
        CodeId { len: outside_len, crc: body.long() }.find(outside)?
    };
    let cells = store.lend().1.0.get_mut(..layout.symbols_end)?;
    cells.fill_with(|| body.cell() as i16);
    let frame = Verified::check(cells, &layout, code, code_version)?;
    store.adopt(slot, &frame, id, first_address)
}
