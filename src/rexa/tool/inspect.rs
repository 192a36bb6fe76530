//! What a simulator needs beyond the node tier's debugging.

use crate::Result;
use crate::rexa::format::Kind;
use crate::rexa::{FrameId, Port, Position, Progress, Vm};
use alloc::vec::Vec;

/// `None` once the frame is gone.
pub fn code_of<'v>(vm: &'v Vm, id: FrameId) -> Option<&'v [u8]> {
    Some(vm.store().code(vm.store().slot_of(id)?).bytes)
}

/// The frame and offset at which an exported word's code starts.
pub fn entry_of(vm: &Vm, name: &str) -> Option<(FrameId, u32)> {
    let word = vm.store().names().meaning(name.as_bytes(), true);
    (word.kind == Kind::WORD).then(|| (vm.store().frame(word.extra).id, word.value as u32))
}

/// Executes one instruction of the run that [`Vm::run`] began, within `budget` steps.
///
/// Unlike another run it wakes no blocked task, so tasks take the same turns as without stepping.
pub fn step(vm: &mut Vm, port: &mut dyn Port, budget: u32) -> Result<Progress> {
    vm.set_single_step(true);
    let progress = vm.resume(port, budget, false);
    vm.set_single_step(false);
    progress
}

/// Each task that cannot run, at the word that it waits in.
pub fn waiting_tasks(vm: &mut Vm) -> Vec<Position> {
    (0..vm.config().tasks.into()).filter_map(|task| vm.waiting_position(task)).collect()
}
