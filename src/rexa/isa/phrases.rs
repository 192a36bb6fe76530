//! Phrases: common runs of instructions that have one opcode, followed by the operands of all.
//!
//! A phrase does what its parts do, but the data stack is checked once, for the whole. Each is made
//! of two halves, which may be phrases themselves. `tests/rexa/phrases.rs` counts their uses.

use super::op::*;

/// Phrases are numbered from here in the order of the table. New ones go at its end.
pub const FIRST_PHRASE: u8 = 0xB2;

/// Within a phrase the data stack may be this much deeper than before and after it.
pub const SPARE_CELLS: usize = 3;

macro_rules! phrases {
    ($($name:ident = $first:ident $second:ident;)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "named as opcodes are")]
        enum Row { $($name,)* }
        $(#[allow(dead_code, reason = "not every phrase is a half of another")]
        const $name: u8 = FIRST_PHRASE + Row::$name as u8;)*

        /// The two halves of each.
        pub static PHRASES: [[u8; 2]; [$($name),*].len()] = [$([$first, $second]),*];
    };
}

phrases! {
    VALUE = VARIABLE FETCH;
    SET = VARIABLE STORE;
    INCREASE = VARIABLE PLUS_STORE;
    SET_SMALL = SMALL SET;
    INCREASE_SMALL = SMALL INCREASE;
    ELEMENT = VARIABLE READ;
    SET_ELEMENT = VARIABLE WRITE;
    FAR_VALUE = ADDRESS FETCH;
    FAR_SET = ADDRESS STORE;
    HOST_ELEMENT = HOST_DATA READ;
    ELEMENT_I = I ELEMENT;
    HOST_ELEMENT_I = I HOST_ELEMENT;
    INDEX = I CELL_PLUS;
    INDEX_VARIABLE = VARIABLE INDEX;
    INDEX_FETCH = INDEX_VARIABLE FETCH;
    INDEX_STORE = INDEX_VARIABLE STORE;
    SWAP_INDEX = SWAP CELL_PLUS;
    SWAP_INDEX_VARIABLE = VARIABLE SWAP_INDEX;
    CELL_FETCH = CELL_PLUS FETCH;
    ADD_SMALL = SMALL ADD;
    SUB_SMALL = SMALL SUB;
    MUL_SMALL = SMALL MUL;
    DIV_SMALL = SMALL DIV;
    MOD_SMALL = SMALL MOD;
    AND_SMALL = SMALL AND;
    LSHIFT_SMALL = SMALL LSHIFT;
    RSHIFT_SMALL = SMALL RSHIFT;
    LESS_SMALL = SMALL LESS;
    GREATER_SMALL = SMALL GREATER;
    EQUAL_SMALL = SMALL EQUAL;
    AND_LIT = LIT AND;
    ADD_VALUE = VALUE ADD;
    SQUARE = DUP MUL;
    ADD_I = I ADD;
    IF_LESS = LESS JUMP_ZERO;
    IF_GREATER = GREATER JUMP_ZERO;
    IF_EQUAL = EQUAL JUMP_ZERO;
    IF_NEGATIVE = IS_NEGATIVE JUMP_ZERO;
    IF_ZERO = IS_ZERO JUMP_ZERO;
    IF_LESS_SMALL = LESS_SMALL JUMP_ZERO;
    IF_GREATER_SMALL = GREATER_SMALL JUMP_ZERO;
    IF_EQUAL_SMALL = EQUAL_SMALL JUMP_ZERO;
    IF_DUP_GREATER_SMALL = DUP IF_GREATER_SMALL;
    IF_DUP_NEGATIVE = DUP IF_NEGATIVE;
    DUP_SUB_SMALL = DUP SUB_SMALL;
    OF_SMALL = SMALL OF;
    DO_SMALL = SMALL DO;
    OVER_OVER = OVER OVER;
    LOCALS = LOCAL LOCAL;
    NEW_LOCALS = NEW_LOCAL NEW_LOCAL;
    RETURN_LOCALS = DROP_LOCALS RETURN;
    SMALL2 = SMALL EXTEND;
    LIT_EXTEND = LIT EXTEND;
    LIT2 = LIT LIT;
    MUL2_LIT = LIT_EXTEND MUL2;
    ARSHIFT2_SMALL = SMALL ARSHIFT2;
    LSHIFT2_SMALL = SMALL LSHIFT2;
    ADD_LOOP = ADD NEAR_LOOP;
    IF_DUP = DUP JUMP_ZERO;
    SET_TO_LOCAL = LOCAL SET;
    SET_TO_VALUE = VALUE SET;
    VALUES = VALUE VALUE;
    RETURN_LOCAL = LOCAL RETURN_LOCALS;
}

pub const fn halves_of(code: u8) -> Option<[u8; 2]> {
    let row = code.wrapping_sub(FIRST_PHRASE) as usize;
    if row < PHRASES.len() { Some(PHRASES[row]) } else { None }
}

const fn first_place([first, second]: [u8; 2]) -> usize {
    (5 * first as usize + second as usize) % BY_HALVES_LEN
}

const BY_HALVES_LEN: usize = 256;

/// A hash table of opcodes, with 0 in the free places.
static BY_HALVES: [u8; BY_HALVES_LEN] = {
    let (mut table, mut row) = ([0; BY_HALVES_LEN], 0);
    while row < PHRASES.len() {
        let mut place = first_place(PHRASES[row]);
        while table[place] != 0 {
            place = (place + 1) % BY_HALVES_LEN;
        }
        table[place] = FIRST_PHRASE + row as u8;
        row += 1;
    }
    table
};

/// The phrase that is made of these two.
pub fn phrase_of(first: u8, second: u8) -> Option<u8> {
    let mut place = first_place([first, second]);
    loop {
        let code = BY_HALVES[place % BY_HALVES_LEN];
        let [a, b] = *PHRASES.get(usize::from(code.wrapping_sub(FIRST_PHRASE)))?;
        if a == first && b == second {
            return Some(code);
        }
        place += 1;
    }
}

/// The instructions that an opcode stands for, in order.
#[derive(Clone, Copy)]
pub struct Parts {
    /// Up to three opcodes that are yet to come, the next lowest, under a byte of 1.
    pending: u32,
}

impl Parts {
    pub const NONE: Self = Self { pending: 1 };

    pub const fn of(code: u8) -> Self {
        Self { pending: 1 << 8 | code as u32 }
    }

    pub const fn is_empty(self) -> bool {
        self.pending == 1
    }

    pub const fn pop(&mut self) -> Option<u8> {
        if self.is_empty() {
            return None;
        }
        let mut code = self.pending as u8;
        self.pending >>= 8;
        while let Some([first, second]) = halves_of(code) {
            (code, self.pending) = (first, self.pending << 8 | second as u32);
        }
        Some(code)
    }
}

impl Iterator for Parts {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        self.pop()
    }
}
