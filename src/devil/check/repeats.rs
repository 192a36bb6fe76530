//! The header remembers nothing about the copies of a repeated register, so nothing may need that.

use super::Review;
use crate::devil::model::{Device, Direction, Unit, VariableId};
use crate::devil::plan::{self, Neighbours};
use crate::text::Diagnostic;
use alloc::{collections::BTreeSet, format};

pub fn repeated_registers_need_no_memory(review: &mut Review) {
    let device = review.device;
    if device.registers.iter().all(|register| register.repeats.is_empty()) {
        return;
    }
    let mut named: BTreeSet<VariableId> = plan::remembered_variables(device);
    named.extend(device.assignments().map(|assignment| assignment.variable));
    for (id, variable) in device.variables.iter().enumerate() {
        let is_cached = |register| {
            Neighbours::new(device, &review.presence, register, Unit::Variable(id)).needs_cache()
        };
        let problem = if !is_repeated_alike(device, id) {
            "its other registers must be repeated in the same way"
        } else if device.repeats_of(id).is_empty() {
            continue;
        } else if variable.structure.is_some() {
            "it cannot be in a structure"
        } else if named.contains(&id) {
            "no action or condition can name it"
        } else if variable.is_trigger(Direction::Read) && !is_alone(device, id) {
            "as a read trigger it must have that register to itself"
        } else if device
            .registers_of(Unit::Variable(id), Direction::Write)
            .into_iter()
            .any(is_cached)
        {
            "its neighbours must be volatile and read as they are written, or have a neutral value"
        } else {
            continue;
        };
        let message = format!("`{}` has a repeated register, so {problem}", variable.heading.name);
        review.diagnostics.push(Diagnostic::error(variable.heading.span, message));
    }
}

/// A command in its serialization may also be a single register.
fn is_repeated_alike(device: &Device, id: VariableId) -> bool {
    let own = device.repeats_of(id);
    let unit = device.unit_of(id);
    let is_first = device.variables_of(&unit).first() == Some(&id);
    let unit = if is_first { unit } else { Unit::Variable(id) };
    let mut accesses =
        Direction::BOTH.into_iter().flat_map(|way| plan::accesses(device, unit, way));
    accesses.all(|(register, way)| {
        let register = &device.registers[register];
        register.repeats == own || (register.repeats.is_empty() && register.is_command(way))
    })
}

fn is_alone(device: &Device, id: VariableId) -> bool {
    let registers = device.registers_of(Unit::Variable(id), Direction::Read);
    let sharers = |at| Direction::BOTH.into_iter().flat_map(move |way| device.sharers(at, way));
    !device.variables[id].ty.is_array()
        && registers.into_iter().flat_map(sharers).all(|(other, _)| other == id)
}
