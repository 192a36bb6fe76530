//! The setter of a variable: from its value to the bits of each register.

use super::signature::Signature;
use super::writes::Write;
use super::{Emitter, bits, code::Code};
use crate::devil::model::{Direction, Unit, VariableId, ones};
use crate::devil::plan;
use alloc::{format, string::String};

impl Emitter<'_> {
    pub fn setter(&self, code: &mut Code, unit: Unit, signature: &Signature) {
        let id = match unit {
            Unit::Variable(id) => id,
            Unit::Structure(id) => return self.structure_setter(code, id, signature),
        };
        let variable = &self.device.variables[id];
        let ty = &variable.ty;
        self.preconditions(code, signature, Some(id));
        self.check_arguments(code, signature);
        let word = bits::word(ty.total_width());
        let mut element = bits::cast(&word, &self.unwrapped(ty, "value"));
        if ty.is_array() {
            element = format!("({}) << shift", bits::masked(&element, ones(ty.width)));
        }
        code.line(format!("{word} bits = {element};"));
        if ty.elements() > 1 {
            code.line(self.chosen_declaration(id));
        }
        let can_be_undone = signature.can_fail && self.plan.remembered.contains(&id);
        let undo = can_be_undone.then(|| self.prepare_undo(code, id));
        self.remember(
            code,
            id,
            &self.plain(ty, &bits::field("bits", 0, ty.width), Direction::Write),
        );
        match variable.structure {
            Some(structure) => self.stage_member(code, structure, id),
            None => self.write_variable(code, id, undo.as_deref()),
        }
    }

    /// Actions see the new value, but a failure must not leave it behind.
    fn prepare_undo(&self, code: &mut Code, id: VariableId) -> String {
        let last = self.last_value(id);
        code.line(format!("{} previous = {last};", self.plain_type(&self.device.variables[id].ty)));
        if !self.plan.deciding.contains(&id) {
            return format!("{last} = previous");
        }
        code.line(format!("bool had_previous = {};", self.has_value(id)));
        format!("{last} = previous; {} = had_previous", self.has_value(id))
    }

    fn write_variable(&self, code: &mut Code, id: VariableId, undo: Option<&str>) {
        let (unit, slices) =
            (Unit::Variable(id), self.device.variables[id].slices(Direction::Write));
        let is_selective = self.is_selective(id, Direction::Write);
        let sequence = plan::sequence(self.device, unit, Direction::Write);
        self.transfers(code, &sequence, &|_| None, undo, &|code, register| {
            let neighbours = &self.plan.neighbours[&(unit, register)];
            let [bits, chosen] =
                ["bits", "chosen"].map(|local| bits::scatter(slices, register, local));
            let condition = is_selective.then(|| self.is_chosen(id, Direction::Write, register));
            code.when(condition, |code| {
                self.write(code, &Write { register, neighbours, bits, chosen, undo })
            });
        });
        self.succeed(code, None);
    }
}
