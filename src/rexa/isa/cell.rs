//! What the numbers that scripts hold stand for. A script can forge any of them, so an address or
//! a reference proves nothing until the store has found what it names.
//!
//! | Number | Meaning |
//! |---|---|
//! | 0x0100 to 0x77FE | a cell of a frame's data |
//! | 0x7801 + 8 × slot | host data |
//! | 0x8000 + opcode | a built-in word |
//! | 0x8100 to 0xF7FF | a script's word: its frame's first address plus its offset, with bit 15 set |
//! | 0xF800 + slot | a host function |
//!
//! All three types fill a machine word, which a small processor passes and returns the cheapest.

/// Two cells precede a script's array: its length, and how many cells `push` has filled, XORed
/// with this mark. The mark tells an array from other data; safety does not rest on it.
pub const ARRAY_MARK: usize = 0xA5C3;
pub const ARRAY_HEAD_CELLS: usize = 2;

/// Sixteen bits on a stack.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell(usize);

impl Cell {
    pub const ZERO: Self = Self(0);

    /// The low 16 bits.
    pub const fn of(bits: usize) -> Self {
        Self(bits & 0xFFFF)
    }

    /// Wraps.
    pub const fn of_signed(number: i32) -> Self {
        Self::of(number as usize)
    }

    pub const fn unsigned(self) -> usize {
        self.0
    }

    pub const fn signed(self) -> i32 {
        self.0 as i16 as i32
    }

    /// The double whose low half this is.
    pub const fn with_high(self, high: Self) -> i32 {
        (self.0 | high.0 << 16) as i32
    }
}

/// Names a cell of a frame's data, or host data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address(pub Cell);

impl Address {
    /// Frames have the addresses between these, so that small and negative numbers are none.
    pub const FIRST: usize = 0x0100;
    pub const END: usize = 0x7800;
    /// Odd and far apart, so that arithmetic on one does not land on its neighbour.
    pub const FIRST_HOST: usize = Self::END + 1;
    pub const HOST_SHIFT: u32 = 3;

    pub const fn of_host(slot: usize) -> Self {
        Self(Cell::of(Self::FIRST_HOST + (slot << Self::HOST_SHIFT)))
    }

    /// Huge for any other address: the rotation sees to those between two slots.
    pub const fn host_slot(self) -> usize {
        self.0.0.wrapping_sub(Self::FIRST_HOST).rotate_right(Self::HOST_SHIFT)
    }

    pub const fn number(self) -> usize {
        self.0.0
    }
}

/// What `$` gives and `execute` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference(pub Cell);

/// What a reference claims to name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// Its opcode.
    BuiltIn(usize),
    /// Its frame's first address plus the offset of its code.
    Word(usize),
    /// Its slot.
    HostFunction(usize),
}

impl Reference {
    pub const BIT: usize = 0x8000;
    const FIRST_HOST: usize = Self::BIT + Address::END;

    pub const fn to(callee: Callee) -> Self {
        Self(Cell::of(match callee {
            Callee::BuiltIn(number) | Callee::Word(number) => Self::BIT + number,
            Callee::HostFunction(slot) => Self::FIRST_HOST + slot,
        }))
    }

    pub const fn callee(self) -> Callee {
        match self.0.0 {
            number @ Self::FIRST_HOST.. => Callee::HostFunction(number - Self::FIRST_HOST),
            number if number ^ Self::BIT < Address::FIRST => Callee::BuiltIn(number ^ Self::BIT),
            number => Callee::Word(number ^ Self::BIT),
        }
    }
}
