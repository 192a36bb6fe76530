//! Checks code and symbols that the compiler did not just write. The tuned interpreter trusts
//! what passes here, so this is the security boundary for images and checkpoints.
#![allow(unsafe_code)]

use super::{Code, Decoder, Kind, LINK_CELLS, Layout, Symbols, flag};
use crate::rexa::isa::{Address, MAX_LOCAL_CELLS, Operand, op};
use core::{marker::PhantomData, slice};

/// Jump targets are matched with instruction starts a window at a time, to need no heap.
const WINDOW_WORDS: usize = 8;
const WINDOW_BYTES: usize = 32 * WINDOW_WORDS;

/// A frame at the start of the segment's free space, of which this is known:
///
/// - Its code is whole instructions of this build, and the last is `END`.
/// - Every jump, call and word's symbol leads to the start of an instruction.
/// - Every operand names a link, a cell of data or a cell of locals that there is room for.
/// - Its symbols fill their cells, and name only data that it has.
///
/// Only the verifier and the compiler make one, and the store takes no frame without it.
pub struct Verified<'m> {
    layout: Layout,
    code: VerifiedCode<'m>,
}

/// The part of [`Verified`] that stays with a frame: its version, and its code if that lies outside
/// the segment. The tuned interpreter reads the fields.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C)]
pub struct VerifiedCode<'m> {
    outside: *const u8,
    /// The length in the low 16 bits, and the version above. One word leaves no padding.
    len_and_version: usize,
    lifetime: PhantomData<&'m [u8]>,
}

impl<'m> VerifiedCode<'m> {
    /// Of a free slot, which nothing leads to.
    pub const NONE: Self = Self::new(&[], 0);

    const fn new(outside: &'m [u8], version: u8) -> Self {
        let len_and_version = outside.len() & 0xFFFF | (version as usize) << 16;
        Self { outside: outside.as_ptr(), len_and_version, lifetime: PhantomData }
    }

    /// Empty when the code is in the segment.
    pub fn outside(&self) -> &'m [u8] {
        // SAFETY: `new` took the pointer and no more than the length from a slice that lives for `'m`.
        unsafe { slice::from_raw_parts(self.outside, self.len_and_version & 0xFFFF) }
    }

    pub fn version(&self) -> u8 {
        (self.len_and_version >> 16) as u8
    }
}

impl<'m> Verified<'m> {
    /// Verifies the frame that `cells` start with. Its code is `outside`, unless that is empty.
    #[inline(never)]
    pub fn check(cells: &[i16], layout: &Layout, outside: &'m [u8], version: u8) -> Option<Self> {
        let inside = bytemuck::must_cast_slice(cells.get(layout.links_end..layout.code_end)?);
        let code = Code { bytes: if outside.is_empty() { inside } else { outside }, version };
        verify_code(&code, layout)?;
        verify_symbols(cells, &code, layout)?;
        Some(Self { layout: *layout, code: VerifiedCode::new(outside, version) })
    }

    /// # Safety
    /// The compiler has just written the frame, and so all that [`Verified`] lists holds.
    #[cfg(feature = "rexa-core")]
    pub unsafe fn compiled(layout: Layout) -> Self {
        Self { layout, code: VerifiedCode::new(&[], super::VERSION) }
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn code(&self) -> VerifiedCode<'m> {
        self.code
    }
}

#[inline(never)]
fn verify_code(code: &Code, layout: &Layout) -> Option<()> {
    let len = code.bytes.len();
    require(len <= Address::END)?;
    let mut window = 0;
    loop {
        // A bit for each byte that an instruction starts at, and for each that is jumped to.
        let mut marks = [[0_u32; 2]; WINDOW_WORDS];
        let mut decoder = Decoder::at(0);
        while decoder.pc < len || decoder.is_inside_phrase() {
            if !decoder.is_inside_phrase() {
                mark(&mut marks, decoder.pc.wrapping_sub(window), false);
            }
            decoder.advance(code)?;
            let operand = decoder.operand;
            require(match decoder.shape.operand() {
                Operand::Link => layout.data_end + LINK_CELLS * operand < layout.links_end,
                Operand::Variable => operand < layout.data_end,
                Operand::Local => operand.is_multiple_of(2) && operand < 2 * MAX_LOCAL_CELLS,
                _ => true,
            })?;
            if let Some(target) = decoder.target() {
                require(target < len)?;
                mark(&mut marks, target.wrapping_sub(window), true);
            }
        }
        require(decoder.pc == len && decoder.code == op::END)?;
        require(marks.iter().all(|[starts, targets]| targets & !starts == 0))?;
        window += WINDOW_BYTES;
        if window >= len {
            return Some(());
        }
    }
}

fn mark(marks: &mut [[u32; 2]; WINDOW_WORDS], index: usize, is_target: bool) {
    if let Some(words) = marks.get_mut(index / 32) {
        words[usize::from(is_target)] |= 1 << (index % 32);
    }
}

#[inline(never)]
fn verify_symbols(cells: &[i16], code: &Code, layout: &Layout) -> Option<()> {
    let mut symbols = Symbols::between(layout.code_end, layout.symbols_end);
    while let Some(symbol) = symbols.next(cells) {
        let (value, is_private) = (symbol.value, !symbol.has(flag::EXPORTED | flag::SHARED));
        require(match symbol.kind() {
            Kind::WORD => code.starts_instruction(value),
            Kind::DATA => value.is_multiple_of(2) && value + symbol.extra <= 2 * layout.data_end,
            Kind::CONSTANT | Kind::DOUBLE => true,
            Kind::FORGET => is_private,
            Kind::IMPORT => is_private && layout.data_end + LINK_CELLS * value < layout.links_end,
            _ => false,
        })?;
    }
    require(symbols.have_ended())
}

pub fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}
