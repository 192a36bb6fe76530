//! The compiler. It reads a byte at a time and builds the frame in the segment's free space:
//!
//! ```text
//! older frames | data | links | code ->   free   <- symbols and open blocks | unread source
//! ```
//!
//! Nothing outside that space changes until the frame is finished.

mod blocks;
mod declarations;
mod layout;
mod lexer;
mod lookup;
mod meaning;
mod number;
#[cfg(feature = "fast")]
mod shortcuts;

use super::frame::{Frame, FrameId};
use super::symbols::flag;
use super::words::op;
use super::{Fault, MAX_NAME_LEN, Options, Vm, error};
use crate::{Error, Result, status};
use lexer::Mode;

/// The frame being compiled. Places count cells from the start of the segment.
#[derive(Default)]
#[repr(C)]
pub(super) struct Compiler {
    /// The bytes of code so far.
    here: usize,
    code: usize,
    symbols: usize,
    token_len: usize,
    /// What the next token is an argument of, or 0. In a string, the offset of its first byte.
    expects: usize,
    mode: Mode,
    /// Where the data ends. Links follow, after a gap while an array is being filled.
    data_end: usize,
    links: usize,
    symbols_end: usize,
    /// The first cell with unread source in it, or the end of the segment.
    source: usize,
    /// Bytes read so far, and the line that they end on.
    offset: u32,
    line: u32,
    /// Where the token, string or comment being read began.
    start_offset: u32,
    start_line: u32,
    slot: u16,
    /// The low bits of the frame's [`Options`].
    options: u8,
    /// Whether the last byte was a carriage return, so that CR LF counts as one line end.
    after_return: bool,
    /// A bit, by code, for the built-in words that some name may shadow. It lasts for good.
    #[cfg(feature = "fast")]
    shadowed: u32,
    token: [u8; MAX_NAME_LEN + 1],
}

impl Compiler {
    pub(super) fn is_open(&self) -> bool {
        self.mode != Mode::Closed
    }

    #[cfg(feature = "fast")]
    #[inline(never)]
    fn shadow_bit(name: &[u8]) -> u32 {
        let built_in = lookup::find(name);
        u32::from(built_in != lookup::UNKNOWN) << (built_in & 31)
    }

    #[cfg(feature = "fast")]
    fn may_be_shadowed(&self, built_in: u8) -> bool {
        self.shadowed & 1 << (built_in & 31) != 0
    }

    /// Every new name passes here, so that other built-in words need no search for a shadow.
    pub(super) fn note_name(&mut self, _name: &[u8]) {
        #[cfg(feature = "fast")]
        {
            self.shadowed |= Self::shadow_bit(_name);
        }
    }

    fn note_token(&mut self) {
        #[cfg(feature = "fast")]
        {
            self.shadowed |= Self::shadow_bit(self.token());
        }
    }

    #[inline(never)]
    fn built_in(&self) -> u8 {
        lookup::find(self.token())
    }

    fn slot(&self) -> usize {
        self.slot.into()
    }

    fn options(&self) -> Options {
        Options(self.options.into())
    }

    fn token(&self) -> &[u8] {
        &self.token[..self.token_len & MAX_NAME_LEN]
    }
}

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
        let (start, end) = (self.used, self.segment_cells());
        let compiler = &mut self.compiler;
        (compiler.data_end, compiler.links, compiler.code, compiler.here) =
            (start, start, start, 0);
        (compiler.symbols, compiler.symbols_end, compiler.source) = (end, end, end);
        (compiler.mode, compiler.expects, compiler.token_len) = (Mode::Words, 0, 0);
        (compiler.slot, compiler.options) = (slot as u16, options.0 as u8);
        (compiler.offset, compiler.line, compiler.after_return) = (0, 1, false);
        Ok(())
    }

    /// Compiles the next piece of text, which may end anywhere. An error drops the frame, and
    /// [`Vm::fault`] says where it is.
    pub fn feed(&mut self, text: &[u8]) -> Result<()> {
        if !self.compiler.is_open() {
            return Err(status::STATE);
        }
        self.read(text).map_err(|error| self.refuse(error))
    }

    /// The free space, right after [`Vm::begin_frame`]. Text received into its start is compiled
    /// by [`Vm::feed_in_place`], so that the device needs no buffer for it.
    pub fn source_space(&mut self) -> Result<&mut [u8]> {
        let (start, end) = (2 * self.used, 2 * self.segment_cells());
        let is_fresh = self.compiler.is_open() && self.compiler.offset == 0;
        self.bytes_mut().get_mut(start..end).filter(|_| is_fresh).ok_or(status::STATE)
    }

    /// Compiles the first `len` bytes of [`Vm::source_space`]. The frame may take the room of the
    /// text that has been read.
    pub fn feed_in_place(&mut self, len: usize) -> Result<()> {
        if len > self.source_space()?.len() {
            return Err(status::ARGUMENT);
        }
        let (cells, end) = (len.div_ceil(2), self.segment_cells());
        let start = end - cells;
        self.move_cells(self.used, start, cells);
        (self.compiler.symbols, self.compiler.symbols_end) = (start, start);
        for at in 2 * start..2 * start + len {
            self.compiler.source = at / 2;
            self.feed(&[(self.cell(at / 2) as u16).to_ne_bytes()[at % 2]])?;
        }
        self.compiler.source = end;
        Ok(())
    }

    /// Ends the text, installs the frame and starts it.
    #[inline(always)]
    pub fn finish_frame(&mut self) -> Result<FrameId> {
        self.finish()?;
        Ok(self.last_id)
    }

    #[inline(never)]
    fn finish(&mut self) -> Result<()> {
        self.feed(b" ")?;
        if let Err(error) = self.seal() {
            return Err(self.refuse(error));
        }
        self.cancel_frame();
        Ok(())
    }

    pub fn cancel_frame(&mut self) {
        self.compiler.mode = Mode::Closed;
    }

    /// The bytes of code that the open frame has so far. Offsets never change afterwards, so
    /// feeding a word at a time and reading this maps a fault's offset to its source.
    pub fn compiled_len(&self) -> usize {
        self.compiler.here
    }

    /// As [`Compiler::note_name`], for a symbol that did not come through the compiler.
    #[cfg(any(feature = "rexa-image", feature = "rexa-image"))]
    pub(super) fn note_symbol(&mut self, _symbol: usize) {
        #[cfg(feature = "fast")]
        {
            self.compiler.shadowed |= Compiler::shadow_bit(self.symbol_name(_symbol));
        }
    }

    #[cfg(any(feature = "rexa-image", feature = "rexa-image"))]
    pub(super) fn note_symbols(&mut self, frame: &Frame) {
        let mut symbol = usize::from(frame.symbols);
        while symbol < frame.end.into() {
            self.note_symbol(symbol);
            symbol = self.symbol_after(symbol);
        }
    }

    #[inline(never)]
    fn refuse(&mut self, error: Error) -> Error {
        self.cancel_frame();
        let (offset, line) = (self.compiler.start_offset, self.compiler.start_line);
        self.fault = Fault { error: Some(error), offset, line, ..Fault::default() };
        error
    }

    #[inline(always)]
    fn seal(&mut self) -> Result<()> {
        if matches!(self.compiler.mode, Mode::Text | Mode::Comment) {
            return Err(error::TEXT_UNCLOSED);
        }
        self.check_no_argument_is_due()?;
        self.check_blocks_are_closed()?;
        // What fails from here on is no word's fault, and is reported at the end of the text.
        self.compiler.start_offset = self.compiler.offset.wrapping_sub(1);
        self.compiler.start_line = self.compiler.line;
        // The second one pads the code to a cell, and is code as far as a verifier can tell.
        self.emit(op::END, op::END.into())?;
        #[cfg(any(feature = "fast", feature = "tool"))]
        {
            let Compiler { code, here, links, .. } = self.compiler;
            let data_cells = links - self.used;
            let code = self.bytes_mut().get_mut(2 * code..2 * code + here).unwrap_or_default();
            super::fuse::fuse(code, data_cells);
        }
        let mut frame = Frame::FREE;
        frame.symbols = self.code_end() as u16;
        frame.end = self.keep_symbols(frame.symbols.into()) as u16;
        (frame.data, frame.links) = (self.used as u16, self.compiler.links as u16);
        frame.code = self.compiler.code as u16;
        self.install(self.compiler.slot(), &mut frame, self.compiler.options())
    }

    /// Moves the symbols that outlive compilation down to `end`, and says where they end.
    #[inline(never)]
    fn keep_symbols(&mut self, mut end: usize) -> usize {
        let mut symbol = self.compiler.symbols;
        while symbol < self.compiler.symbols_end {
            let cells = self.symbol_after(symbol) - symbol;
            if self.cell(symbol) & flag::KEPT != 0 {
                self.move_cells(symbol, end, cells);
                end += cells;
            }
            symbol += cells;
        }
        end
    }
}
