//! The boundary to the firmware: its memory, functions, data and port.
#![allow(unsafe_code)]

use crate::{Result, status};
use core::sync::atomic::{AtomicI16, AtomicI32, AtomicU8};
use core::{cell::Cell, ffi::c_void, marker::PhantomData, mem, ptr, slice};

pub const MAX_NAME_LEN: usize = 31;

/// Takes its arguments from `cells`, deepest first, and writes its results over them.
/// Returns `OK`, `PENDING` with the cells unchanged, or a negative error of its own.
pub type HostFn = unsafe extern "C" fn(ctx: *mut c_void, cells: *mut i16, count: usize) -> i32;

/// The console and the link. The link's methods answer as a [`HostFn`] does.
pub trait Port {
    fn print(&mut self, text: &[u8]);

    /// Microseconds on a counter that wraps, for profiles.
    #[cfg(feature = "rexa-image")]
    fn now_us(&mut self) -> u32 {
        0
    }

    /// Asked before each slice once there is a power model. An old reading will do.
    #[cfg(feature = "rexa-energy")]
    fn supply(&mut self) -> super::Supply {
        super::Supply::UNLIMITED
    }

    /// `to` is a node, or `None` for the stream of `out`.
    #[cfg(feature = "rexa-image")]
    fn send(&mut self, to: Option<u16>, value: i16) -> i32 {
        let _ = (to, value);
        status::NOT_FOUND.code()
    }

    /// `from` is a node, or `None` for the stream of `in`.
    #[cfg(feature = "rexa-image")]
    fn receive(&mut self, from: Option<u16>, value: &mut i16) -> i32 {
        let _ = (from, value);
        status::NOT_FOUND.code()
    }

    /// Shows an array that `vecprint` is about to print.
    #[cfg(feature = "tool")]
    fn see_vector(&mut self, _elements: &mut dyn Iterator<Item = i32>) {}
}

/// No console and no link.
impl Port for () {
    fn print(&mut self, _: &[u8]) {}
}

/// A type that host data can consist of.
///
/// # Safety
/// It is an integer of 1, 2 or 4 bytes, and may be written through a shared reference if
/// `WRITABLE`.
pub unsafe trait Element {
    const WRITABLE: bool;
}

macro_rules! elements {
    ($writable:literal: $($type:ty),*) => {$(
        // SAFETY: each is such an integer, and the writable ones have interior mutability.
        unsafe impl Element for $type {
            const WRITABLE: bool = $writable;
        }
    )*};
}
elements!(false: u8, i16, i32);
elements!(true: Cell<u8>, Cell<i16>, Cell<i32>, AtomicU8, AtomicI16, AtomicI32);

/// A function or data that the firmware lends to scripts.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C)]
pub struct Host<'m> {
    /// The context of a function, or the first element of data.
    pointer: *mut c_void,
    /// The function, or the number of elements as an address; 0 for a scalar.
    target: *const (),
    name: *const u8,
    /// The cells that a function takes; for data, whether it is writable.
    takes: u8,
    gives: u8,
    /// Bytes in an element; 0 for a function.
    size: u8,
    name_len: u8,
    lifetime: PhantomData<&'m Cell<u8>>,
}

/// For the assembly interpreter.
#[cfg(all(feature = "fast", motekit_thumb2))]
pub(super) mod layout {
    use super::{Host, mem::offset_of};
    pub const POINTER: usize = offset_of!(Host, pointer);
    pub const TARGET: usize = offset_of!(Host, target);
    pub const TAKES: usize = offset_of!(Host, takes);
    pub const GIVES: usize = offset_of!(Host, gives);
    pub const SIZE: usize = offset_of!(Host, size);
}

impl<'m> Host<'m> {
    pub(crate) const EMPTY: Self = Self {
        pointer: ptr::null_mut(),
        target: ptr::null(),
        name: ptr::dangling(),
        takes: 0,
        gives: 0,
        size: 1,
        name_len: 0,
        lifetime: PhantomData,
    };

    /// See [`HostFn`]. The closure gets as many cells as the larger of the two counts.
    pub fn function<F: Fn(&mut [i16]) -> i32>(function: &'m F, takes: u8, gives: u8) -> Self {
        unsafe extern "C" fn call<F: Fn(&mut [i16]) -> i32>(
            ctx: *mut c_void,
            cells: *mut i16,
            count: usize,
        ) -> i32 {
            // SAFETY: `ctx` is the closure below, and the VM passes `count` cells of its stack.
            unsafe { (*ctx.cast::<F>())(slice::from_raw_parts_mut(cells, count)) }
        }
        // SAFETY: the closure is borrowed for `'m`, and `call` stays within `count`.
        unsafe {
            Self::raw_function(call::<F>, ptr::from_ref(function).cast_mut().cast(), takes, gives)
        }
    }

    /// # Safety
    /// For `'m`, `function` may be called with `ctx`, and touches no more than `count` cells.
    pub unsafe fn raw_function(function: HostFn, ctx: *mut c_void, takes: u8, gives: u8) -> Self {
        Self { pointer: ctx, target: function as *const (), takes, gives, size: 0, ..Self::EMPTY }
    }

    /// Read-only unless the elements are cells or atomics. An empty array is refused when added.
    pub fn array<T: Element>(elements: &'m [T]) -> Self {
        if elements.is_empty() {
            return Self::EMPTY;
        }
        let (first, size) = (elements.as_ptr().cast_mut().cast(), size_of::<T>() as u8);
        // SAFETY: the slice is borrowed for `'m`, and `Element` vouches for its type.
        unsafe { Self::raw_data(first, elements.len(), size, T::WRITABLE) }
    }

    pub fn scalar<T: Element>(element: &'m T) -> Self {
        Self { target: ptr::null(), ..Self::array(slice::from_ref(element)) }
    }

    /// # Safety
    /// `size` is 1, 2 or 4. For `'m`, `first` points to `len` aligned integers of that size, or to
    /// one if `len` is 0, which may be written if `writable`.
    pub unsafe fn raw_data(first: *mut c_void, len: usize, size: u8, writable: bool) -> Self {
        let target = ptr::without_provenance(len);
        Self { pointer: first, target, takes: writable.into(), size, ..Self::EMPTY }
    }

    #[must_use]
    pub fn read_only(self) -> Self {
        if self.is_function() { self } else { Self { takes: 0, ..self } }
    }

    #[inline(always)]
    pub(super) fn check(&self, name: &[u8]) -> Result<()> {
        let is_word = matches!(name.len(), 1..=MAX_NAME_LEN) && name.iter().all(|&b| b > b' ');
        let exists = self.is_function() || !self.pointer.is_null();
        if is_word && exists { Ok(()) } else { Err(status::ARGUMENT) }
    }

    pub(super) fn set_name(&mut self, name: &'m [u8]) {
        (self.name, self.name_len) = (name.as_ptr(), name.len() as u8);
    }

    pub fn name(&self) -> &'m [u8] {
        // SAFETY: `set_name` took both from a slice that lives for `'m`; otherwise it is empty.
        unsafe { slice::from_raw_parts(self.name, self.name_len.into()) }
    }

    pub fn is_function(&self) -> bool {
        self.size == 0
    }

    /// The cells that a function takes and gives.
    pub fn effect(&self) -> (usize, usize) {
        (self.takes.into(), self.gives.into())
    }

    /// Bytes in an element of data.
    pub fn element_size(&self) -> usize {
        self.size.into()
    }

    /// The number of elements of data; 0 for a scalar or a function.
    pub fn array_len(&self) -> usize {
        if self.is_function() { 0 } else { self.target.addr() }
    }

    #[cfg(feature = "rexa-dsp")]
    pub(super) fn first_element(&self) -> *mut c_void {
        self.pointer
    }

    /// All that compiled code depends on, besides the name and the order.
    #[cfg(any(feature = "rexa-image", feature = "rexa-image"))]
    pub(super) fn signature(&self) -> ([u8; 3], u32) {
        ([self.size, self.takes, self.gives], self.array_len() as u32)
    }

    pub fn is_writable(&self) -> bool {
        !self.is_function() && self.takes != 0
    }

    /// The cells that a function may touch.
    fn cell_count(&self) -> usize {
        self.takes.max(self.gives).into()
    }

    /// Calls a function on the start of `cells`.
    #[inline(always)]
    pub(super) fn call(&self, cells: &mut [i16]) -> i32 {
        if !self.is_function() || cells.len() < self.cell_count() {
            return status::ARGUMENT.code();
        }
        // SAFETY: both conditions were just checked.
        unsafe { self.call_unchecked(cells.as_mut_ptr()) }
    }

    /// # Safety
    /// This is a function, and `cells` has room for its arguments and for its results.
    #[inline(always)]
    pub(super) unsafe fn call_unchecked(&self, cells: *mut i16) -> i32 {
        // SAFETY: `raw_function` stored a function here, and its caller vouched for it.
        unsafe {
            mem::transmute::<*const (), HostFn>(self.target)(self.pointer, cells, self.cell_count())
        }
    }

    #[inline(always)]
    fn element(&self, index: usize) -> Option<*mut c_void> {
        let exists = !self.is_function() && (index < self.target.addr() || index == 0);
        exists.then(|| self.pointer.wrapping_byte_add(index * self.element_size()))
    }

    /// Volatile, because an interrupt handler or DMA may be writing.
    #[inline]
    pub(super) fn read(&self, index: usize) -> Option<i32> {
        let element = self.element(index)?;
        // SAFETY: `element` checked the index; the VM only holds hosts that passed `check`.
        Some(unsafe {
            match self.size {
                2 => element.cast::<i16>().read_volatile().into(),
                1 => element.cast::<u8>().read_volatile().into(),
                _ => element.cast::<i32>().read_volatile(),
            }
        })
    }

    /// Keeps the low bytes of `value`.
    #[inline]
    pub(super) fn write(&self, index: usize, value: i32) -> Option<()> {
        let element = self.element(index).filter(|_| self.is_writable())?;
        // SAFETY: as in `read`, and the data is writable.
        unsafe {
            match self.size {
                2 => element.cast::<i16>().write_volatile(value as i16),
                1 => element.cast::<u8>().write_volatile(value as u8),
                _ => element.cast::<i32>().write_volatile(value),
            }
        }
        Some(())
    }
}

/// Takes `count` items of `fill` from the front of the caller's memory. `T` has no padding that
/// matters to the caller, who gets the bytes back only as scrap.
#[inline(always)]
pub(super) fn carve<'m, T: Copy>(
    memory: &mut &'m mut [u8],
    count: usize,
    fill: T,
) -> Result<&'m mut [T]> {
    let (bytes, rest) = mem::take(memory)
        .split_at_mut_checked(count * size_of::<T>())
        .ok_or(status::MEMORY_SHORT)?;
    let first = bytes.as_mut_ptr().cast::<T>();
    if !first.is_aligned() {
        return Err(status::MEMORY_ALIGNMENT);
    }
    *memory = rest;
    // SAFETY: length and alignment were checked above, and every item is written before use.
    unsafe {
        (0..count).for_each(|index| first.add(index).write(fill));
        Ok(slice::from_raw_parts_mut(first, count))
    }
}
