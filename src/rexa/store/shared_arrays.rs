//! Script arrays that may all be written at once, as the operands of a vector word are.
#![allow(unsafe_code)]

use super::{Host, Rights, Store};
use crate::rexa::isa::Address;
use core::{cell::Cell, slice};

pub struct SharedArrays<'a, 'm> {
    store: &'a Store<'m>,
    segment: &'a [Cell<i16>],
}

impl<'m> Store<'m> {
    #[inline(always)]
    pub fn share_arrays(&mut self) -> SharedArrays<'_, 'm> {
        let (first, len) = (self.segment.0.as_mut_ptr().cast(), self.segment.len());
        // SAFETY: the store is borrowed exclusively, and a `Cell<i16>` is laid out as an `i16`.
        // `SharedArrays` lets no other reference into the segment outlive a call of its own.
        SharedArrays { segment: unsafe { slice::from_raw_parts(first, len) }, store: self }
    }
}

impl<'a, 'm> SharedArrays<'a, 'm> {
    /// Empty if there is none.
    #[inline(always)]
    pub fn array(&self, address: Address, rights: &Rights) -> &'a [Cell<i16>] {
        self.segment.get(self.store.locate_array(address, rights)).unwrap_or_default()
    }

    #[inline(always)]
    pub fn host_data(&self, address: Address) -> Option<&'a Host<'m>> {
        self.store.host_data(address)
    }
}
