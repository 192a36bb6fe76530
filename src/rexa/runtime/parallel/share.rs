//! Instances that run the code of one segment. Each has its own variables, stacks and tasks, so
//! they can run on different cores without a lock.

use super::mirror;
use crate::rexa::format::{Layout, Verified};
use crate::rexa::store::{Frame, Store};
use crate::rexa::{Config, Host, Vm, error};
use crate::{Result, status};

/// The cells of a frame that are not code.
fn private_cells(frame: &Frame) -> usize {
    usize::from(frame.code - frame.data) + usize::from(frame.end - frame.symbols)
}

fn share_frame<'m>(store: &mut Store<'m>, source: &'m Store, slot: usize) -> Option<()> {
    let (frame, code) = (source.frame(slot), source.code(slot));
    let (layout, cells, mut space) = (frame.layout(), source.cells_of(frame), store.lend().1);
    space.copy_in(0, cells.get(..layout.links_end)?);
    space.copy_in(layout.links_end, cells.get(layout.code_end..)?);
    let layout = Layout { code_end: layout.links_end, symbols_end: private_cells(frame), ..layout };
    let shared = Verified::check(space.0, &layout, code.bytes, code.version)?;
    store.adopt(slot, &shared, frame.id, frame.first_address.into())
}

impl<'m> Vm<'m> {
    /// Replaces all frames and tasks with copies of the source's, but runs the code where it lies.
    /// Only `code_bytes` and `hosts` may differ between the two configs.
    ///
    /// An instance without registrations takes the source's. One that has them keeps them; they must
    /// have the same names, order and shapes. A refusal changes nothing.
    pub fn share_code<'s: 'm>(&mut self, source: &'m Vm<'s>) -> Result<()> {
        self.check_can_share(source)?;
        self.reset();
        if self.hosts().is_empty() {
            source.hosts().iter().try_for_each(|host| self.add(host.name(), *host))?;
        }
        for slot in
            (0..source.store().frames().len()).filter(|&slot| source.store().frame(slot).id != 0)
        {
            share_frame(&mut self.machine.store, source.store(), slot)
                .ok_or(status::IMAGE_MALFORMED)?;
        }
        self.machine.store.set_last_id(source.store().last_id());
        mirror::copy_tasks(self, source);
        Ok(())
    }

    fn check_can_share(&self, source: &Vm) -> Result<()> {
        let Config { code_bytes, hosts, .. } = self.config();
        if self.config() != (Config { code_bytes, hosts, ..source.config() }) {
            return Err(error::SIZES_DIFFER);
        }
        if source.store().has_draft {
            return Err(status::STATE);
        }
        if source.store().frames().iter().map(private_cells).sum::<usize>()
            > self.store().segment_cells()
        {
            return Err(error::SEGMENT_FULL);
        }
        if source.hosts().len() > hosts.into() {
            return Err(error::HOSTS_FULL);
        }
        let is_alike = |(own, other): (&Host, &Host)| {
            own.name() == other.name() && own.signature() == other.signature()
        };
        let are_alike = self.hosts().len() == source.hosts().len()
            && self.hosts().iter().zip(source.hosts()).all(is_alike);
        if are_alike || self.hosts().is_empty() { Ok(()) } else { Err(error::HOSTS_DIFFER) }
    }

    /// As [`Vm::restore`], for the checkpoint of an instance that shared the source's code.
    pub fn restore_sharing(
        &mut self,
        storage: &mut dyn crate::port::Storage,
        source: &'m Vm,
        clock: crate::rexa::checkpoint::Clock,
    ) -> core::result::Result<(), crate::rexa::checkpoint::Refusal> {
        self.restore_with(storage, &|slot| source.code_in_slot(slot), clock)
    }
}
