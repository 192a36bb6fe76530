//! Limits that keep time, memory and stack in proportion to the description.

/// Bytes of source text.
pub const SOURCE: usize = 64 << 20;
/// Characters of a name or a number.
pub const NAME: usize = 255;
/// Levels of parentheses, braces, `if`s, type names and register applications.
pub const NESTING: usize = 32;
/// Operands of one expression.
pub const OPERANDS: usize = 128;
/// Items of one list of parameters, arguments, ranges, actions or `#` parts.
pub const LIST: usize = 256;
/// Bits of a variable or a type.
pub const WIDTH: u32 = 64;
/// Bit patterns of one enumeration, with those of its parameters multiplied out.
pub const PATTERNS: usize = 4096;
/// Copies of a register in one `repeat`.
pub const COPIES: u32 = 1 << 16;
/// Variables and `unused` declarations of one register.
pub const SHARERS: usize = 256;
/// Expression operands in all actions, with parameterized registers multiplied out.
pub const ACTION_OPERANDS: usize = 1 << 20;
/// Diagnostics of one description.
pub const DIAGNOSTICS: usize = 1000;
