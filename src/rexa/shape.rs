//! What the interpreter and verifier need to know of each opcode, packed from the word table.

use super::words::{INSTRUCTIONS, Operand, Word, op};

/// One byte an opcode: its cells taken and given, and its operand bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape(u8);

impl Shape {
    const ABSENT: Self = Self(0xFF);

    /// `None` for an opcode that is fused, unknown or not in this build.
    #[inline]
    pub const fn of(code: u8) -> Option<Self> {
        if code as usize >= SHAPES.len() || SHAPES[code as usize].0 == Self::ABSENT.0 {
            return None;
        }
        Some(SHAPES[code as usize])
    }

    pub const fn takes(self) -> usize {
        (self.0 & 7) as usize
    }

    pub const fn gives(self) -> usize {
        (self.0 >> 3 & 7) as usize
    }

    /// Bytes of opcode and operand, without a text that follows.
    pub const fn size(self) -> usize {
        1 + (self.0 >> 6) as usize
    }

    const fn pack(word: &Word) -> Self {
        let (takes, gives) = count_cells(word.effect);
        let operand_bytes = match word.operand {
            Operand::None => 0,
            Operand::Slot => 1,
            _ => 2,
        };
        // Only `vecconv` takes more than seven; vector words pop their own arguments.
        let takes = if takes > 7 { 7 } else { takes };
        Self(takes | gives << 3 | operand_bytes << 6)
    }
}

const OPCODES_IN_BUILD: usize = {
    let (mut count, mut index) = (0, 0);
    while index < INSTRUCTIONS.len() {
        if INSTRUCTIONS[index].part.in_build() {
            count = INSTRUCTIONS[index].code as usize + 1;
        }
        index += 1;
    }
    count
};

static SHAPES: [Shape; OPCODES_IN_BUILD] = {
    let mut shapes = [Shape::ABSENT; OPCODES_IN_BUILD];
    let mut index = 0;
    while index < INSTRUCTIONS.len() {
        let word = &INSTRUCTIONS[index];
        assert!(index == 0 || INSTRUCTIONS[index - 1].code < word.code, "opcodes must ascend");
        if word.part.in_build() {
            shapes[word.code as usize] = Shape::pack(word);
        }
        index += 1;
    }
    shapes
};

/// The cells that an effect such as `"[i] d ref -- n"` always takes and gives.
pub const fn count_cells(effect: &str) -> (u8, u8) {
    let text = effect.as_bytes();
    let (mut cells, mut side, mut start) = ([0, 0], 0, 0);
    while start < text.len() {
        let mut end = start;
        while end < text.len() && text[end] != b' ' {
            end += 1;
        }
        match text.split_at(end).0.split_at(start).1 {
            b"--" => side = 1,
            [b'[', ..] => {}
            [b'd'] | [b'd', b'0'..=b'9'] => cells[side] += 2,
            _ => cells[side] += 1,
        }
        start = end + 1;
    }
    (cells[0], cells[1])
}

/// Whether the instruction costs a step, as a call into another frame does too. Every way of running the same code twice does, so the
/// work between two steps is bounded by the length of the code.
pub const fn costs_a_step(code: u8) -> bool {
    matches!(code, op::CALL..=op::PLUS_LOOP)
}

/// Whether the instruction only turns its arguments into results.
pub const fn is_pure(code: u8) -> bool {
    matches!(code, op::DUP..op::VECLOAD)
}

/// The bytes of the instruction at the start of `code`, its text included, and its operand.
#[cfg(any(feature = "rexa-image", feature = "rexa-image"))]
pub fn measure(code: &[u8]) -> Option<(usize, usize)> {
    let opcode = super::phrases::first_instruction(*code.first()?);
    let size = Shape::of(opcode)?.size();
    let operand = code.get(1..size)?.iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte));
    let has_text = matches!(opcode, op::PRINT_TEXT | op::STRING);
    Some((size + if has_text { operand } else { 0 }, operand))
}
