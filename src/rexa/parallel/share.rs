//! Instances that run the code of one segment. Each has its own variables, stacks and tasks, so
//! they can run on different cores without a lock.

use crate::rexa::frame::Frame;
use crate::rexa::{Config, Host, Vm, error};
use crate::{Result, status};

/// The cells of a frame that are not code.
fn private_cells(frame: &Frame) -> usize {
    usize::from(frame.code - frame.data) + usize::from(frame.end - frame.symbols)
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
        for (slot, frame) in source.frames.iter().enumerate().filter(|(_, frame)| frame.id != 0) {
            let (data, end) = (self.used, self.used + private_cells(frame));
            let symbols = data + usize::from(frame.code - frame.data);
            self.copy_cells(source, frame.data.into(), data, symbols - data);
            self.copy_cells(source, frame.symbols.into(), symbols, end - symbols);
            let frame = Frame {
                data: data as u16,
                links: data as u16 + (frame.links - frame.data),
                code: symbols as u16,
                symbols: symbols as u16,
                end: end as u16,
                flash: source.code_of(frame),
                ..*frame
            };
            #[cfg(feature = "rexa-core")]
            self.note_symbols(&frame);
            (*self.frames.get_mut(slot).ok_or(error::FRAMES_FULL)?, self.used) = (frame, end);
        }

        let (from, to) = (source.segment_cells(), self.segment_cells());
        self.copy_cells(source, from, to, source.config().cells() - from);
        self.copy_scheduler(source);
        self.copy_registers(source);
        self.stacks.iter_mut().for_each(|stack| stack.floor = stack.floor - from + to);
        Ok(())
    }

    fn check_can_share(&self, source: &Vm) -> Result<()> {
        let Config { code_bytes, hosts, .. } = self.config();
        if self.config() != (Config { code_bytes, hosts, ..source.config() }) {
            return Err(error::SIZES_DIFFER);
        }
        if source.is_compiling() {
            return Err(status::STATE);
        }
        if source.frames.iter().map(private_cells).sum::<usize>() > self.segment_cells() {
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
    #[cfg(feature = "rexa-image")]
    pub fn restore_sharing(
        &mut self,
        storage: &mut dyn crate::port::Storage,
        source: &'m Vm,
        clock: crate::rexa::checkpoint::Clock,
    ) -> core::result::Result<(), crate::rexa::checkpoint::Refusal> {
        self.restore_with(storage, &|slot| source.code_in_slot(slot), clock)
    }
}
