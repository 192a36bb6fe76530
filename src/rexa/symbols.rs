//! Names. A frame keeps a symbol for each name that outlives compilation, newest first:
//! a head cell (kind, flags, name length), two cells of meaning, and the name padded to a cell.

use super::Vm;
use super::addresses::host_data_reference;
use super::frame::Frame;

/// What a symbol or link stands for, in bits 0 to 3 of its first cell.
pub(super) mod kind {
    pub const MASK: usize = 0x0F;
    pub const NONE: usize = 0;
    /// The offset of its code.
    pub const WORD: usize = 1;
    /// The offset of its data; a symbol also has its size in bytes.
    pub const DATA: usize = 2;
    pub const CONSTANT: usize = 3;
    /// The low cell and the high cell.
    pub const DOUBLE: usize = 4;
    /// The host slot. Only in links.
    pub const HOST_FUNCTION: usize = 5;
    /// Hides the name, and withdraws its export when the frame is installed.
    pub const FORGET: usize = 6;
    /// The number of the link that is bound to this name when an image is loaded.
    #[cfg(feature = "rexa-image")]
    pub const IMPORT: usize = 7;
}

pub(super) mod flag {
    /// Later frames see the name.
    pub const EXPORTED: usize = 0x10;
    /// It was exported once, so other frames may hold its address or reference.
    pub const SHARED: usize = 0x20;
    /// The symbol outlives compilation.
    #[cfg(feature = "rexa-core")]
    pub const KEPT: usize = 0x40;
}

pub(super) const NAME_LEN_SHIFT: u32 = 11;
pub(super) const SYMBOL_HEAD_CELLS: usize = 3;
/// A link is a [`Target`] in a frame's table of what it uses from outside.
pub(super) const LINK_CELLS: usize = 3;

/// What a name means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Target {
    pub kind: usize,
    pub value: usize,
    /// The frame slot of a word or data, or the high cell of a double.
    pub extra: usize,
}

impl Target {
    pub const NONE: Self = Self { kind: kind::NONE, value: 0, extra: 0 };

    /// The frame that it lies in.
    pub fn slot(self) -> Option<usize> {
        matches!(self.kind, kind::WORD | kind::DATA).then_some(self.extra)
    }
}

pub(super) const fn name_len(head: usize) -> usize {
    head >> NAME_LEN_SHIFT
}

pub(super) const fn symbol_cells(name_len: usize) -> usize {
    SYMBOL_HEAD_CELLS + name_len.wrapping_add(1) / 2
}

/// The places of the symbols in a range of cells.
pub(super) struct Symbols<'a, 'm> {
    vm: &'a Vm<'m>,
    at: usize,
    end: usize,
    /// Stepping on only when asked for the next saves a register in every loop.
    has_begun: bool,
}

impl Iterator for Symbols<'_, '_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.has_begun {
            self.at = self.vm.symbol_after(self.at);
        }
        self.has_begun = true;
        (self.at < self.end).then_some(self.at)
    }
}

impl<'m> Vm<'m> {
    #[inline(always)]
    pub(super) fn symbols(&self, frame: &Frame) -> Symbols<'_, 'm> {
        self.symbols_between(frame.symbols.into(), frame.end.into())
    }

    #[inline(always)]
    pub(super) fn symbols_between(&self, at: usize, end: usize) -> Symbols<'_, 'm> {
        Symbols { vm: self, at, end, has_begun: false }
    }

    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn symbol_after(&self, symbol: usize) -> usize {
        symbol + symbol_cells(name_len(self.cell(symbol)))
    }

    pub(super) fn symbol_name(&self, symbol: usize) -> &[u8] {
        self.bytes_at(2 * (symbol + SYMBOL_HEAD_CELLS), name_len(self.cell(symbol)))
    }

    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn is_named(&self, symbol: usize, name: &[u8]) -> bool {
        let may_be = !cfg!(feature = "fast") || name_len(self.cell(symbol)) == name.len();
        may_be && same(self.symbol_name(symbol), name)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn kind_of(&self, symbol: usize) -> usize {
        self.cell(symbol) & kind::MASK
    }

    /// Sets and clears flags.
    pub(super) fn mark(&mut self, symbol: usize, on: usize, off: usize) {
        self.set(symbol, self.cell(symbol) & !off | on);
    }

    /// The link, or the meaning of the symbol, at `at`.
    pub(super) fn target(&self, at: usize) -> Target {
        Target { kind: self.kind_of(at), value: self.cell(at + 1), extra: self.cell(at + 2) }
    }

    pub(super) fn set_target(&mut self, at: usize, target: &Target) {
        self.set(at, target.kind);
        self.set(at + 1, target.value);
        self.set(at + 2, target.extra);
    }

    /// The meaning of a symbol of the frame in `slot`.
    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn read_symbol(&self, symbol: usize, slot: usize, target: &mut Target) {
        target.kind = self.kind_of(symbol);
        target.value = self.cell(symbol + 1);
        target.extra = if target.slot().is_some() { slot } else { self.cell(symbol + 2) };
    }

    /// The symbol that exports `name`.
    pub(super) fn find_export(&self, name: &[u8]) -> Option<usize> {
        for frame in &*self.frames {
            for symbol in self.symbols(frame) {
                if self.cell(symbol) & flag::EXPORTED != 0 && self.is_named(symbol, name) {
                    return Some(symbol);
                }
            }
        }
        None
    }

    /// The slot of the frame that a symbol lies in.
    pub(super) fn slot_of(&self, symbol: usize) -> usize {
        let is_elsewhere =
            |frame: &&Frame| symbol < frame.symbols.into() || symbol >= frame.end.into();
        self.frames.iter().take_while(is_elsewhere).count()
    }

    /// The host slot.
    pub(super) fn find_host(&self, name: &[u8]) -> Option<usize> {
        self.hosts().iter().position(|host| same(host.name(), name))
    }

    /// Makes `target` an export, or else what the host registered, or else of no kind. If it is a
    /// `FORGET` to begin with, exports do not count.
    pub(super) fn find_external(&self, name: &[u8], target: &mut Target) {
        if target.kind != kind::FORGET
            && let Some(symbol) = self.find_export(name)
        {
            return self.read_symbol(symbol, self.slot_of(symbol), target);
        }
        *target = Target::NONE;
        let Some(slot) = self.find_host(name) else { return };
        let reference = host_data_reference(slot);
        (target.kind, target.value) = match self.host_data(reference) {
            Some(_) => (kind::CONSTANT, reference),
            None => (kind::HOST_FUNCTION, slot),
        };
    }

    /// Withdraws the exports that the symbols of a frame about to be installed replace or forget.
    #[inline(never)]
    pub(super) fn withdraw_replaced(&mut self, mut symbol: usize, end: usize) {
        while symbol < end {
            if self.cell(symbol) & flag::EXPORTED != 0 || self.kind_of(symbol) == kind::FORGET {
                while let Some(old) = self.find_export(self.symbol_name(symbol)) {
                    self.mark(old, 0, flag::EXPORTED);
                }
            }
            symbol = self.symbol_after(symbol);
        }
    }

    /// The names that scripts can use beyond the built-in ones: exports, then the host's.
    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        let symbols = self.frames.iter().flat_map(|frame| self.symbols(frame));
        let exports = symbols.filter(|&symbol| self.cell(symbol) & flag::EXPORTED != 0);
        exports
            .map(|symbol| self.symbol_name(symbol))
            .chain(self.hosts().iter().map(|host| host.name()))
    }
}

/// Names are short, so a loop beats a call to `memcmp`.
#[inline]
pub(super) fn same(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a == b)
}
