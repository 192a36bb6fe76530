//! Loading text.

use super::{Fault, Vm};
use crate::rexa::store::{FrameId, Options};
use crate::{Error, Result, status};

impl Vm<'_> {
    /// Compiles a whole text as one frame and starts it; [`Vm::run`] runs it.
    #[inline(always)]
    pub fn compile(&mut self, text: &[u8], options: Options) -> Result<FrameId> {
        self.begin_frame(options)?;
        self.feed(text)?;
        self.finish_frame()
    }

    /// Opens a frame for [`Vm::feed`], and drops one that was left open. Tasks may run meanwhile.
    pub fn begin_frame(&mut self, options: Options) -> Result<()> {
        self.cancel_frame();
        let slot = self.vacant_slot()?;
        self.compiler.begin(&self.machine.store, slot, options);
        self.machine.store.has_draft = true;
        Ok(())
    }

    /// Compiles the next piece of text, which may end anywhere. An error drops the frame, and
    /// [`Vm::fault`] says where it is.
    pub fn feed(&mut self, text: &[u8]) -> Result<()> {
        self.check_has_draft()?;
        self.compiler.feed(&mut self.machine.store, text).map_err(|error| self.refuse(error))
    }

    /// The free space, right after [`Vm::begin_frame`]. Text received into its start is compiled
    /// by [`Vm::feed_in_place`], so that the device needs no buffer for it.
    pub fn source_space(&mut self) -> Result<&mut [u8]> {
        self.check_has_draft()?;
        let space = bytemuck::must_cast_slice_mut(self.machine.store.lend().1.0);
        if self.compiler.has_read_nothing() { Ok(space) } else { Err(status::STATE) }
    }

    /// Compiles the first `len` bytes of [`Vm::source_space`]. The frame may take the room of the
    /// text that has been read.
    pub fn feed_in_place(&mut self, len: usize) -> Result<()> {
        if len > self.source_space()?.len() {
            return Err(status::ARGUMENT);
        }
        self.compiler
            .feed_in_place(&mut self.machine.store, len)
            .map_err(|error| self.refuse(error))
    }

    /// Ends the text, installs the frame and starts it.
    pub fn finish_frame(&mut self) -> Result<FrameId> {
        self.check_has_draft()?;
        self.cancel_frame();
        let frame = self.compiler.finish(&mut self.machine.store);
        let outcome = frame
            .and_then(|frame| self.install(self.compiler.slot(), &frame, self.compiler.options()));
        outcome.map_err(|error| self.refuse(error))?;
        Ok(self.store().last_id())
    }

    pub fn cancel_frame(&mut self) {
        self.machine.store.has_draft = false;
    }

    /// The bytes of code that the open frame has so far. A word may still join the code of those
    /// before it on its line, but earlier lines never move. So feeding a line at a time and reading
    /// this maps a fault's offset to its line.
    pub fn compiled_len(&self) -> usize {
        self.compiler.code_len()
    }

    fn check_has_draft(&self) -> Result<()> {
        if self.store().has_draft { Ok(()) } else { Err(status::STATE) }
    }

    #[inline(never)]
    fn refuse(&mut self, error: Error) -> Error {
        self.cancel_frame();
        let (offset, line) = self.compiler.place();
        self.fault = Fault { error: Some(error), offset, line, ..Fault::default() };
        error
    }
}
