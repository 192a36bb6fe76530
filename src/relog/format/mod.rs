//! The image, its verifier and the messages. docs/relog-format.md describes them to the byte.

mod instruction;
pub mod names;
pub mod program;
mod record;
pub mod value;
mod verify;
pub mod wire;

pub use instruction::*;
pub use record::*;

/// The newest format version of a ReLog image.
pub const VERSION: u8 = 1;
/// The most values in a fact, a message or a call.
pub const MAX_ARITY: usize = 15;
pub const MAX_BODY_LEN: usize = u16::MAX as usize;
pub const MAX_PAYLOAD_LEN: usize = 0xFFF;
pub const MAX_DECLARATIONS: usize = 255;
/// The most values that one block has on the stack: as many as `LOAD` can address.
pub const MAX_DEPTH: usize = 128;
pub const RECORD_HEAD_LEN: usize = 3;

/// The number in `len` bytes at `offset`. Bytes past the end read as 0xFF.
#[cfg_attr(feature = "fast", inline(always))]
#[cfg_attr(not(feature = "fast"), inline(never))]
pub fn little_endian(body: &[u8], offset: usize, len: usize) -> u32 {
    if cfg!(feature = "fast")
        && let Some(bytes) = body.get(offset..).and_then(<[u8]>::first_chunk)
    {
        return u32::from_le_bytes(*bytes) & !u32::MAX.unbounded_shl(8 * len as u32);
    }
    let byte = |place: usize| body.get(offset.wrapping_add(place)).copied().unwrap_or(0xFF);
    (0..len).rfold(0, |number, place| number << 8 | u32::from(byte(place)))
}
