//! One view of script arrays and host arrays, without a copy.
//!
//! An interrupt may write host data at any moment, so every element is a relaxed atomic. On the
//! cores that we build for, that is a plain load or store.
#![allow(unsafe_code)]

use super::require;
use crate::Result;
use crate::rexa::error::VECTOR_SIZE;
use core::sync::atomic::{AtomicI16, AtomicI32, AtomicU8, Ordering::Relaxed};
use core::{cell::Cell, ffi::c_void, marker::PhantomData, ops::Range, ptr, slice};

pub(super) type Cells = [AtomicI16];

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
}

/// What the numbers that a script passes as arrays stand for.
pub trait Arrays<'a> {
    /// Fails unless `reference` is an array that the script may use in this way.
    fn find(&self, reference: i16, access: Access) -> Result<Vector<'a>>;
}

/// The elements of an array. Two vectors may be the same memory.
///
/// Invariant: for `'a`, `first` points to `len` aligned integers of `size` bytes, which is 1, 2 or
/// 4, and no `&mut` to them is in use. The constructors establish it.
#[derive(Clone, Copy)]
pub struct Vector<'a> {
    first: *mut c_void,
    len: usize,
    size: usize,
    elements: PhantomData<&'a Cell<u8>>,
}

impl<'a> Vector<'a> {
    pub(super) const EMPTY: Self =
        Self { first: ptr::dangling_mut::<i16>().cast(), len: 0, size: 2, elements: PhantomData };

    #[inline(always)]
    pub fn of_script(cells: &'a [Cell<i16>]) -> Self {
        let first = cells.as_ptr().cast_mut().cast();
        Self { first, len: cells.len(), size: size_of::<i16>(), elements: PhantomData }
    }

    /// # Safety
    /// The arguments meet the invariant of the type. [`Arrays::find`] gives the vector for
    /// [`Access::Write`] only if its elements may be written.
    #[inline(always)]
    pub unsafe fn of_host(first: *mut c_void, len: usize, size: usize) -> Self {
        Self { first, len, size, elements: PhantomData }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn has_doubles(&self) -> bool {
        self.size == size_of::<i32>()
    }

    /// Zero past the end, so that no stale progress can read outside the array.
    pub fn get(&self, index: usize) -> i32 {
        if index >= self.len {
            return 0;
        }
        let element = self.first.wrapping_byte_add(index * self.size);
        // SAFETY: the invariant of the type, and the index was just checked.
        unsafe {
            match self.size {
                2 => AtomicI16::from_ptr(element.cast()).load(Relaxed).into(),
                1 => AtomicU8::from_ptr(element.cast()).load(Relaxed).into(),
                _ => AtomicI32::from_ptr(element.cast()).load(Relaxed),
            }
        }
    }

    /// Only for `Target`, which holds a vector that was found for writing.
    pub(super) fn set(&self, index: usize, value: i16) {
        if index >= self.len {
            return;
        }
        let element = self.first.wrapping_byte_add(index * self.size);
        // SAFETY: as in `get`, and by the contract of `of_host` the elements may be written.
        unsafe {
            match self.size {
                2 => AtomicI16::from_ptr(element.cast()).store(value, Relaxed),
                1 => AtomicU8::from_ptr(element.cast()).store(value.clamp(0, 255) as u8, Relaxed),
                _ => AtomicI32::from_ptr(element.cast()).store(value.into(), Relaxed),
            }
        }
    }

    /// The elements from `start` on if they are 16 bits wide, and otherwise none.
    #[inline(always)]
    pub(super) fn cells(&self, start: usize) -> &'a Cells {
        if self.size != size_of::<i16>() || start > self.len {
            return &[];
        }
        // SAFETY: the invariant of the type; the size and the start were just checked.
        unsafe {
            slice::from_raw_parts(self.first.cast::<AtomicI16>().add(start), self.len - start)
        }
    }

    /// `len` elements from `start` on.
    pub(super) fn part(&self, start: usize, len: usize) -> Option<Self> {
        let first = self.first.wrapping_byte_add(start * self.size);
        (len <= self.len.checked_sub(start)?).then_some(Self { first, len, ..*self })
    }

    /// The indices that a script means by `offset len`. A length of 0 is the rest.
    pub(super) fn span(&self, offset: i16, length: i16) -> Result<Range<usize>> {
        let start = usize::from(offset as u16);
        let end = if length == 0 { self.len } else { start + usize::from(length as u16) };
        require(start < end && end <= self.len, VECTOR_SIZE)?;
        Ok(start..end)
    }

    /// For the words that read an element again after they have written others.
    #[inline(always)]
    pub(super) fn is_apart_from(&self, other: &Self) -> bool {
        self.first.addr() + self.len * self.size <= other.first.addr()
            || other.first.addr() + other.len * other.size <= self.first.addr()
    }
}
