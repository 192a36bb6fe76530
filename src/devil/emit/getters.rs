//! Reading variables and structures.

use super::signature::Signature;
use super::values::Test;
use super::{Emitter, bits, code::Code};
use crate::devil::model::{Direction, RegisterId, StructureId, Unit, VariableId, ones};
use crate::devil::plan::{self, Origin, Transfer};
use alloc::{collections::BTreeSet, format, string::String};

impl Emitter<'_> {
    pub fn getter(&self, code: &mut Code, unit: Unit, signature: &Signature) {
        match unit {
            Unit::Variable(id) => self.variable_getter(code, id, signature),
            Unit::Structure(id) => self.structure_getter(code, id, signature),
        }
    }

    pub fn local(&self, register: RegisterId) -> String {
        format!("raw_{}", self.names.registers[register])
    }

    fn gathered(&self, id: VariableId) -> String {
        bits::gather(self.device.variables[id].slices(Direction::Read), |register| {
            self.local(register)
        })
    }

    fn variable_getter(&self, code: &mut Code, id: VariableId, signature: &Signature) {
        let variable = &self.device.variables[id];
        let (ty, slices) = (&variable.ty, variable.slices(Direction::Read));
        self.preconditions(code, signature, Some(id));
        let mut element = match variable.structure {
            Some(_) if self.plan.joined.contains(&id) => {
                bits::cast(&bits::word(ty.total_width()), &self.joined(id))
            }
            Some(structure) => bits::gather(slices, |register| self.snapshot(structure, register)),
            None => {
                let is_selective = self.is_selective(id, Direction::Read);
                if is_selective {
                    code.line(self.chosen_declaration(id));
                }
                self.read_registers(code, Unit::Variable(id), is_selective.then_some(id));
                self.hand_over_flags(code, Unit::Variable(id));
                self.gathered(id)
            }
        };
        if ty.is_array() {
            element =
                bits::masked(&format!("{} >> shift", bits::operand(&element)), ones(ty.width));
        }
        code.line(format!("{} bits = {element};", bits::word(ty.total_width())));
        if let Some(is_valid) = self.passes(ty, "bits", Test::Readable) {
            code.line(format!("DEVIL_ASSERT({is_valid});"));
        }
        let plain = self.plain(ty, "bits", Direction::Read);
        if variable.structure.is_some() {
            return code.line(format!("return {};", self.wrapped(ty, &plain)));
        }
        if variable.parts.write.is_none() {
            self.remember(code, id, &plain);
        }
        self.succeed(code, Some(&self.wrapped(ty, &plain)));
    }

    /// The snapshot changes only when every register has been read.
    fn structure_getter(&self, code: &mut Code, id: StructureId, signature: &Signature) {
        self.preconditions(code, signature, None);
        self.read_registers(code, Unit::Structure(id), None);
        self.hand_over_flags(code, Unit::Structure(id));
        for &(_, register) in self.plan.snapshots.range((id, 0)..(id + 1, 0)) {
            let raw = bits::cast(&self.register_type(register), &self.local(register));
            code.line(format!("{} = {raw};", self.snapshot(id, register)));
        }
        for member in &self.device.structures[id].members {
            let variable = &self.device.variables[*member];
            if self.plan.joined.contains(member) {
                let bits = bits::cast(&self.joined_type(*member), &self.gathered(*member));
                code.line(format!("{} = {bits};", self.joined(*member)));
            }
            if variable.parts.write.is_none() {
                self.remember(
                    code,
                    *member,
                    &self.plain(&variable.ty, &self.gathered(*member), Direction::Read),
                );
            }
        }
        self.succeed(code, None);
    }

    pub fn remember(&self, code: &mut Code, id: VariableId, plain: &str) {
        if self.plan.remembered.contains(&id) {
            code.line(format!("{} = {plain};", self.last_value(id)));
        }
        if self.plan.deciding.contains(&id) {
            code.line(format!("{} = 1;", self.has_value(id)));
        }
    }

    /// Whether it is an array whose accessor skips the registers of other elements.
    pub fn is_selective(&self, id: VariableId, direction: Direction) -> bool {
        let unit = Unit::Variable(id);
        self.device.variables[id].ty.elements() > 1
            && self.device.serial_of(unit, direction).is_none()
            && self.device.registers_of(unit, direction).len() > 1
    }

    /// Declares `chosen`, the bits of the array's element.
    pub fn chosen_declaration(&self, id: VariableId) -> String {
        let ty = &self.device.variables[id].ty;
        let word = bits::word(ty.total_width());
        format!("{word} chosen = ({word}){} << shift;", bits::hex(ones(ty.width)))
    }

    pub fn is_chosen(&self, id: VariableId, direction: Direction, register: RegisterId) -> String {
        let slices =
            self.device.variables[id].slices(direction).iter().filter(|s| s.register == register);
        bits::masked(
            "chosen",
            slices.fold(0, |mask, slice| mask | ones(slice.width) << slice.in_variable),
        )
    }

    /// Leaves each register of `unit` in its local. One that is skipped keeps what a structure
    /// read before, or is zero.
    fn read_registers(&self, code: &mut Code, unit: Unit, selective: Option<VariableId>) {
        let sequence = plan::sequence(self.device, unit, Direction::Read);
        let is_straight = selective.is_none() && plan::is_straight(&sequence);
        if !is_straight {
            for register in self.device.registers_of(unit, Direction::Read) {
                let initial = match unit {
                    Unit::Structure(id) => self.snapshot(id, register),
                    Unit::Variable(_) => "0".into(),
                };
                code.line(format!("uint32_t {} = {initial};", self.local(register)));
            }
        }
        let just_read = |id: VariableId| {
            let plain =
                || self.plain(&self.device.variables[id].ty, &self.gathered(id), Direction::Read);
            plan::is_in_transfer(self.device, unit, Direction::Read, id).then(plain)
        };
        self.transfers(code, &sequence, &just_read, None, &|code, register| {
            let condition = selective.map(|id| self.is_chosen(id, Direction::Read, register));
            code.when(condition, |code| {
                self.read_register(code, register, &self.local(register), is_straight, None)
            });
        });
    }

    /// Prints a sequence, with `data` for each register that holds bits.
    pub fn transfers(
        &self,
        code: &mut Code,
        sequence: &[Transfer],
        overrides: super::expressions::Overrides,
        undo: Option<&str>,
        data: &dyn Fn(&mut Code, RegisterId),
    ) {
        for transfer in sequence {
            match transfer {
                Transfer::Data(register) => data(code, *register),
                Transfer::Command(register, direction) => {
                    self.touch_register(code, *register, *direction, undo)
                }
                Transfer::If(condition, then, otherwise) => {
                    code.open(format!("if ({})", self.expression(condition, overrides)));
                    self.transfers(code, then, overrides, undo, data);
                    if !otherwise.is_empty() {
                        code.otherwise();
                        self.transfers(code, otherwise, overrides, undo, data);
                    }
                    code.close();
                }
            }
        }
    }

    pub fn fetcher(&self, id: VariableId) -> String {
        self.names.internal("fetch", &self.device.variables[id].heading.name)
    }

    /// For each neighbour that is read elsewhere, a function that puts it in the caches.
    pub fn fetchers(&self, code: &mut Code) {
        let neighbours = self.plan.neighbours.values().flat_map(|neighbours| &neighbours.0);
        let elsewhere =
            neighbours.filter(|neighbour| matches!(neighbour.origin, Origin::Elsewhere { .. }));
        for id in elsewhere.map(|neighbour| neighbour.variable).collect::<BTreeSet<_>>() {
            code.function(&format!(
                "{} {}({})",
                self.status_type(),
                self.fetcher(id),
                self.context_parameters()
            ));
            self.fetch(code, id);
            self.succeed(code, None);
            code.end_function();
        }
    }

    fn fetch(&self, code: &mut Code, id: VariableId) {
        let (variable, unit) = (&self.device.variables[id], plan::fetched_unit(self.device, id));
        self.read_registers(code, unit, None);
        if unit != Unit::Variable(id) {
            for register in self.device.registers_of(unit, Direction::Read) {
                code.line(format!("(void){};", self.local(register)));
            }
        }
        let (ty, total) = (&variable.ty, variable.ty.total_width());
        code.line(format!("{} bits = {};", bits::word(total), self.gathered(id)));
        if self.device.needs_decoding(ty) {
            let recoded = (0..total).step_by(ty.width as usize).map(|low| {
                let decoded = self.decoded(ty, &bits::field("bits", low, ty.width));
                bits::placed(&bits::masked(&decoded, ones(ty.width)), low, total)
            });
            code.line(format!("bits = {};", bits::cast(&bits::word(total), &bits::union(recoded))));
        }
        let slices = variable.slices(Direction::Write);
        let written = self.device.registers_of(Unit::Variable(id), Direction::Write);
        for register in
            written.into_iter().filter(|register| self.plan.caches.contains_key(register))
        {
            let (width, mask) =
                (self.device.registers[register].width, bits::mask_in(slices, register));
            code.line(bits::deposit(
                &self.cache(register),
                width,
                mask,
                &bits::scatter(slices, register, "bits"),
            ));
        }
    }
}
