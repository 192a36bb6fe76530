//! Writing a structure: its members' setters collect bits, and its own writes them out.

use super::signature::Signature;
use super::writes::Write;
use super::{Emitter, bits, code::Code};
use crate::devil::model::{Direction, Input, RegisterId, StructureId, Unit, VariableId};
use crate::devil::plan::{self, Transfer};
use alloc::{collections::BTreeSet, format};

impl Emitter<'_> {
    pub fn stage_member(&self, code: &mut Code, structure: StructureId, id: VariableId) {
        let variable = &self.device.variables[id];
        let slices = variable.slices(Direction::Write);
        for register in self.device.registers_of(Unit::Variable(id), Direction::Write) {
            let (stage, c_type) = (self.stage(structure, register), self.register_type(register));
            let (mask, new) =
                (bits::mask_in(slices, register), bits::scatter(slices, register, "bits"));
            let chosen = if variable.ty.elements() > 1 {
                let chosen = bits::operand(&bits::scatter(slices, register, "chosen"));
                code.line(format!(
                    "{stage} = ({c_type})(({stage} & ~{chosen}) | {});",
                    bits::operand(&new)
                ));
                chosen
            } else {
                // Naming the bits that stay lets the compiler see when none of them does.
                let others = self.member_bits(structure, register) & !mask;
                let kept = (others != 0).then(|| bits::masked(&stage, others));
                let all = bits::union(kept.into_iter().chain([new]));
                code.line(format!("{stage} = {};", bits::cast(&c_type, &all)));
                bits::hex(mask)
            };
            if self.plan.stages[&(structure, register)].tracks_members {
                let pending = self.pending(structure, register);
                code.line(format!("{pending} = ({c_type})({pending} | {chosen});"));
            }
        }
    }

    /// The registers of those members that decide what is written.
    fn tested_registers(&self, id: StructureId, sequence: &[Transfer]) -> BTreeSet<RegisterId> {
        let mut inputs = BTreeSet::new();
        plan::tested_inputs(sequence, &mut inputs);
        let members = self.device.structures[id].members.iter().copied();
        members
            .filter(|member| inputs.contains(&Input::Variable(*member)))
            .flat_map(|member| self.device.registers_of(Unit::Variable(member), Direction::Write))
            .collect()
    }

    pub fn structure_setter(&self, code: &mut Code, id: StructureId, signature: &Signature) {
        let unit = Unit::Structure(id);
        self.preconditions(code, signature, None);
        let sequence = plan::sequence(self.device, unit, Direction::Write);
        let stages = || self.plan.stages.range((id, 0)..(id + 1, 0));
        // Conditions test copies, which the compiler need not load again after each store.
        let copied = self.tested_registers(id, &sequence);
        let stage_of = |register| match copied.contains(&register) {
            true => format!("staged_{}", self.names.registers[register]),
            false => self.stage(id, register),
        };
        for (&(_, register), _) in stages().filter(|((_, at), _)| copied.contains(at)) {
            let (c_type, copy) = (self.register_type(register), stage_of(register));
            code.line(format!("const {c_type} {copy} = {};", self.stage(id, register)));
        }
        let staged = |member: VariableId| {
            let variable = &self.device.variables[member];
            let bits = || bits::gather(variable.slices(Direction::Write), stage_of);
            let is_staged = plan::is_in_transfer(self.device, unit, Direction::Write, member);
            is_staged.then(|| self.plain(&variable.ty, &bits(), Direction::Write))
        };
        self.transfers(code, &sequence, &staged, None, &|code, register| {
            let neighbours = &self.plan.neighbours[&(unit, register)];
            let (stage, chosen) = (stage_of(register), self.pending(id, register));
            let if_pending = neighbours.bits(|neighbour| neighbour.own);
            let always = self.member_bits(id, register) & !if_pending;
            let bits = match (if_pending, always) {
                (0, _) => stage,
                (_, 0) => format!("{stage} & {chosen}"),
                _ => format!("{stage} & ({chosen} | {})", bits::hex(always)),
            };
            self.write(code, &Write { register, neighbours, bits, chosen, undo: None });
        });
        for (&(_, register), stage) in stages() {
            if stage.triggers != 0 {
                let width = self.device.registers[register].width;
                code.line(bits::deposit(
                    &self.stage(id, register),
                    width,
                    stage.triggers,
                    &bits::hex(stage.neutral),
                ));
            }
            if stage.tracks_members {
                code.line(format!("{} = 0;", self.pending(id, register)));
            }
        }
        self.succeed(code, None);
    }

    fn member_bits(&self, structure: StructureId, register: RegisterId) -> u64 {
        let sharers = self.device.sharers(register, Direction::Write).into_iter();
        let members =
            sharers.filter(|(id, _)| self.device.variables[*id].structure == Some(structure));
        members.fold(0, |all, (_, bits)| all | bits)
    }
}
