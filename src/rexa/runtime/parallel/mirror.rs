//! Comparing two instances of the same sizes, and making one like another.

use crate::rexa::Vm;
use crate::rexa::exec::Which;
use crate::rexa::isa::{Group, op};

pub fn are_same<'m>(a: &Vm<'m>, b: &Vm<'m>) -> bool {
    (a.steps, a.request, a.machine.prints_hex) == (b.steps, b.request, b.machine.prints_hex)
        && a.fault == b.fault
        && a.handlers == b.handlers
        && a.scheduler == b.scheduler
        && a.machine.task.is_mirror_of(&b.machine.task)
        && a.store().is_mirror_of(b.store())
}

pub fn copy<'m>(vm: &mut Vm<'m>, source: &Vm<'m>) {
    vm.machine.store.mirror(source.store());
    copy_tasks(vm, source);
}

/// All but the store.
pub fn copy_tasks(vm: &mut Vm, source: &Vm) {
    vm.machine.task.mirror(&source.machine.task);
    vm.scheduler.mirror(&source.scheduler);
    (vm.steps, vm.request, vm.fault) = (source.steps, source.request, source.fault);
    (vm.handlers, vm.machine.prints_hex) = (source.handlers, source.machine.prints_hex);
}

/// `leader` has executed the instruction that `vm` stands at, which reaches outside. Only what that
/// can have changed is taken over.
pub fn follow_instruction<'m>(vm: &mut Vm<'m>, leader: &Vm<'m>) {
    let (next, machine) = (vm.machine.ahead(), &mut vm.machine);
    let kept = machine.task.depth(Which::Data).saturating_sub(machine.outside_reach().unwrap_or(0));
    if next.shape.group() == Group::Vectors {
        for address in machine.vector_arguments() {
            machine.store.mirror_array(leader.store(), address, machine.task.rights());
        }
        // `vecmap` may have called a word.
        machine.task.mirror_above(
            &leader.machine.task,
            Which::Return,
            machine.task.depth(Which::Return),
        );
    }
    if next.code == op::AWAIT {
        vm.scheduler.mirror(&leader.scheduler);
    }
    machine.task.mirror_above(&leader.machine.task, Which::Data, kept);
    machine.task.registers = leader.machine.task.registers;
}

/// `leader` has woken tasks, for which it read host data, and selected one.
pub fn follow_scheduler<'m>(vm: &mut Vm<'m>, leader: &Vm<'m>) {
    for index in 0..vm.scheduler.count() {
        let depth = leader.scheduler.data_depth_of(&leader.machine.task, index);
        if depth > vm.scheduler.data_depth_of(&vm.machine.task, index) {
            // The status of an `await`.
            vm.machine.task.mirror_top(&leader.machine.task, index, depth);
        }
    }
    vm.scheduler.mirror(&leader.scheduler);
    vm.machine.task.registers = leader.machine.task.registers;
}
