//! Divides the caller's memory among an instance's tables.
#![allow(unsafe_code)]

use crate::{Result, status};
use core::{mem, slice};

/// The caller gets its bytes back when the instance is gone, so all must be initialised then.
///
/// # Safety
/// The type has no padding, and no field has.
pub unsafe trait NoPadding: Copy {}

// SAFETY: an integer has no padding.
unsafe impl NoPadding for i16 {}

/// Takes `count` copies of `fill` from the front of `memory`.
#[inline(always)]
pub fn carve<'m, T: NoPadding>(
    memory: &mut &'m mut [u8],
    count: usize,
    fill: T,
) -> Result<&'m mut [T]> {
    let first = take(memory, count * size_of::<T>(), align_of::<T>())?.as_mut_ptr().cast::<T>();
    // SAFETY: `take` checked length and alignment, and every item is written before use.
    unsafe {
        (0..count).for_each(|index| first.add(index).write(fill));
        Ok(slice::from_raw_parts_mut(first, count))
    }
}

#[inline(always)]
fn take<'m>(memory: &mut &'m mut [u8], len: usize, align: usize) -> Result<&'m mut [u8]> {
    let (bytes, rest) = mem::take(memory).split_at_mut_checked(len).ok_or(status::MEMORY_SHORT)?;
    *memory = rest;
    if bytes.as_ptr().addr() & (align - 1) == 0 { Ok(bytes) } else { Err(status::MEMORY_ALIGNMENT) }
}
