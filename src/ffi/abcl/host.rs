//! Joins the machine to the firmware's callback and its array of values.

use super::codec::abcl_value_fn;
use super::values::{ABCL_JSON, ABCL_MAX_VALUES, ABCL_OBJECT, ABCL_TEXT, abcl_value_t};
use crate::abcl::{Host, Kind, Register, Slot, error};
use crate::ffi::args;
use crate::{Result, status};
use arrayvec::ArrayVec;
use core::ffi::{c_char, c_void};

#[repr(C)]
pub(super) struct Firmware<'a> {
    values: &'a [abcl_value_t],
    last_input: usize,
    on_value: abcl_value_fn,
    ctx: *mut c_void,
    pub callback_status: i32,
    /// A bit for each value that the payload carries. It grows on demand: clearing all of it
    /// would cost as much as a field.
    used: ArrayVec<u32, { ABCL_MAX_VALUES / 32 }>,
}

impl<'a> Firmware<'a> {
    /// # Safety
    /// The pointers in `values` are valid or null, and `on_value` may be called with `ctx`.
    pub unsafe fn new(
        values: &'a [abcl_value_t],
        on_value: abcl_value_fn,
        ctx: *mut c_void,
    ) -> Self {
        Self {
            values,
            last_input: usize::MAX,
            on_value,
            ctx,
            callback_status: 0,
            used: ArrayVec::new_const(),
        }
    }

    /// The start of a container holds nothing to lose, so decoded values encode as they are.
    pub fn first_unused(&self) -> Option<&'a abcl_value_t> {
        let mut index = 0;
        loop {
            let item = self.values.get(index)?;
            let is_used =
                self.used.get(index / 32).is_some_and(|bits| bits >> (index % 32) & 1 != 0);
            if !is_used && item.kind & !1 != ABCL_OBJECT {
                return Some(item);
            }
            index += 1;
        }
    }
}

/// Whether the C string `text`, with null as empty, is `name`.
///
/// # Safety
/// Unless null, `text` ends with a NUL.
unsafe fn is_named(text: *const c_char, name: &[u8]) -> bool {
    if text.is_null() {
        return name.is_empty();
    }
    let mut next = text.cast::<u8>();
    // SAFETY: each byte that is read follows one that was not the NUL.
    unsafe {
        for &byte in name {
            if next.read() != byte || byte == 0 {
                return false;
            }
            next = next.add(1);
        }
        next.read() == 0
    }
}

impl<'a> Host<'a> for Firmware<'a> {
    fn emit(&mut self, slot: &Slot<'_>, value: &Register<'_>, _: u32) -> Result<()> {
        let is_bytes = matches!(value.kind as u32, ABCL_TEXT..=ABCL_JSON);
        let item = abcl_value_t {
            asset: slot.asset.as_ptr().cast(),
            path: slot.path.as_ptr().cast(),
            bytes: value.bytes.as_ptr(),
            len: if is_bytes { value.bytes.len() } else { 0 },
            integer: value.word as i64,
            number: f64::from_bits(value.word),
            kind: value.kind as u32,
            slot: slot.index.into(),
        };
        if let Some(on_value) = self.on_value {
            // SAFETY: the caller of `new` vouched for the callback.
            self.callback_status = unsafe { on_value(self.ctx, &item) };
        }
        if self.callback_status == status::OK { Ok(()) } else { Err(status::CALLBACK) }
    }

    #[inline(never)]
    fn input(&mut self, slot: &Slot<'a>, value: &mut Register<'a>) -> Result<()> {
        // Values usually come in the order of their fields, so the search goes on from the last.
        let mut index = self.last_input;
        for _ in self.values {
            index =
                if index.wrapping_add(1) < self.values.len() { index.wrapping_add(1) } else { 0 };
            let Some(item) = self.values.get(index) else { break };
            // SAFETY: the caller of `new` vouched for the pointers that are not null.
            unsafe {
                if is_named(item.asset, slot.asset) && is_named(item.path, slot.path) {
                    self.last_input = index;
                    let kind = Kind::from_number(item.kind).ok_or(status::ARGUMENT)?;
                    // Without floats, a field refuses the kind before it looks at the number.
                    let word = if cfg!(feature = "abcl-float") && kind == Kind::Float {
                        item.number.to_bits()
                    } else {
                        item.integer as u64
                    };
                    value.set_word(kind, word);
                    value.bytes = args::input(item.bytes, item.len)?;
                    return Ok(());
                }
            }
        }
        Err(error::MISSING)
    }

    fn mark_used(&mut self) {
        let word = self.last_input / 32;
        while self.used.len() <= word && self.used.try_push(0).is_ok() {}
        if let Some(bits) = self.used.get_mut(word) {
            *bits |= 1 << (self.last_input % 32);
        }
    }

    fn trigger(&self) -> Option<&'a [u8]> {
        // SAFETY: the caller of `new` vouched for the string.
        unsafe { args::name(self.values.first()?.asset) }.ok()
    }
}
