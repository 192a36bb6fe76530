//! The fast interpreter for Cortex-M3 and up. It is assembly because the compiler spends five to
//! seven instructions on each dispatch, where two will do.

use super::{GROWTH, HEADROOM};
use crate::rexa::Vm;
use crate::rexa::addresses::host_data_reference;
use crate::rexa::frame::{Frame, Running};
use crate::rexa::host::{Host, layout};
use crate::rexa::symbols::kind;
use core::mem::offset_of;

// What the assembly takes for granted, besides the order of the fields of `Stack`.
static_assertions::const_assert_eq!(size_of::<Host>(), 16);
static_assertions::const_assert_eq!(layout::TARGET, layout::POINTER + 4);
static_assertions::const_assert_eq!(offset_of!(Running, links), offset_of!(Running, data) + 4);
static_assertions::const_assert_eq!(offset_of!(Running, code), offset_of!(Running, links) + 4);
static_assertions::const_assert_eq!(host_data_reference(1) - host_data_reference(0), 8);

/// Returns `OK` or what a host function returned instead, and the next opcode.
///
/// # Safety
/// The data stack has its headroom, and the module's invariants hold.
#[inline(always)]
pub unsafe fn run(vm: &mut Vm) -> (i32, u8) {
    let (memory, hosts) = (vm.memory.as_mut_ptr(), vm.host_slots.as_ptr());
    let code = memory.wrapping_add(vm.frame.code).cast_const().cast();
    #[cfg(feature = "rexa-image")]
    let code = if vm.frame.flash.is_empty() { code } else { vm.frame.flash.as_ptr() };
    // SAFETY: the caller's promise is passed on.
    let pair = unsafe { interpret(vm, memory, code, hosts) };
    (pair as i32, (pair >> 32) as u8)
}

/// Where data outside the running frame lies, in cells, or else a negative number.
extern "C" fn locate(vm: &Vm, address: u16, cells: usize) -> isize {
    vm.locate(address.into(), cells).map_or(-1, |at| at as isize)
}

extern "C" fn first_address(vm: &Vm, slot: usize) -> usize {
    let Frame { first_address, .. } = *vm.frame_in(slot);
    first_address.into()
}

#[unsafe(naked)]

unsafe extern "C" fn interpret(
    vm: *mut Vm,
    memory: *mut i16,
    code: *const u8,
    hosts: *const Host,
) -> u64 {
    core::arch::naked_asm!(
           include_str!("thumb2_macros.s"),
           include_str!("thumb2.s"),
           VM_STACKS = const offset_of!(Vm, stacks),
           VM_PC = const offset_of!(Vm, pc),
           VM_FUEL = const offset_of!(Vm, fuel),
           VM_HOST_COUNT = const offset_of!(Vm, host_count),
           VM_DATA = const offset_of!(Vm, frame) + offset_of!(Running, data),
           VM_LINKS = const offset_of!(Vm, frame) + offset_of!(Running, links),

           VM_FIRST_ADDRESS = const offset_of!(Vm, frame) + offset_of!(Running, first_address),
           HOST_POINTER = const layout::POINTER,

           HOST_TAKES = const layout::TAKES,
           HOST_GIVES = const layout::GIVES,
           HOST_SIZE = const layout::SIZE,
           FIRST_HOST_DATA = const host_data_reference(0),
           KIND_HOST_FUNCTION = const kind::HOST_FUNCTION,
           KIND_CONSTANT = const kind::CONSTANT,
           KIND_DATA = const kind::DATA,
           RESERVE = const 2 * (HEADROOM + GROWTH),
           DOUBLES = const cfg!(feature = "rexa-image") as u8,
    locate = sym locate,
           first_address = sym first_address,
       )
}
