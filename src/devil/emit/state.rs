//! The struct that holds one device, and the function that initialises it.

use super::names::Namespace;
use super::signature::{Argument, Signature};
use super::{Emitter, bits, code::Code};
use crate::devil::Io;
use crate::devil::model::{RegisterId, StructureId, VariableId};
use alloc::{format, string::String, vec::Vec};

struct Field {
    c_type: String,
    /// As the accessors spell it, with `dev->`.
    place: String,
    initial: String,
    comment: String,
}

fn define_struct(code: &mut Code, name: &str, first: Option<String>, fields: &[&Field]) {
    code.open(format!("typedef struct {name}"));
    first.into_iter().for_each(|line| code.line(line));
    for Field { c_type, place, comment, .. } in fields {
        code.comment(comment);
        code.line(format!("{c_type} {};", place.rsplit(['>', '.']).next().unwrap_or(place)));
    }
    code.close_with(&format!(" {name};"));
    code.blank();
}

impl Emitter<'_> {
    pub fn parameter_field(&self, id: usize) -> String {
        let parameter = &self.device.parameters[id];
        match parameter.port {
            Some(_) if self.has_addresses => format!("dev->{}", self.port_copy(id)),
            Some(_) => format!("dev->port_{}", parameter.heading.name),
            None => format!("dev->given_{}", parameter.heading.name),
        }
    }

    pub fn cache(&self, register: RegisterId) -> String {
        format!("dev->cache_{}", self.names.registers[register])
    }

    pub fn is_cached(&self, register: RegisterId) -> String {
        format!("dev->cached_{}", self.names.registers[register])
    }

    /// What the structure's getter read.
    pub fn snapshot(&self, structure: StructureId, register: RegisterId) -> String {
        format!("dev->got_{}", self.names.stages[&(structure, register)])
    }

    /// The bits of a member that the structure's getter put together.
    pub fn joined(&self, member: VariableId) -> String {
        format!("dev->joined_{}", self.device.variables[member].heading.name)
    }

    pub fn joined_type(&self, member: VariableId) -> String {
        bits::integer(self.device.variables[member].ty.total_width(), false)
    }

    /// What the members' setters were given.
    pub fn stage(&self, structure: StructureId, register: RegisterId) -> String {
        format!("dev->staged_{}", self.names.stages[&(structure, register)])
    }

    /// The bits that were staged since the structure was last written.
    pub fn pending(&self, structure: StructureId, register: RegisterId) -> String {
        format!("dev->pending_{}", self.names.stages[&(structure, register)])
    }

    pub fn register_type(&self, register: RegisterId) -> String {
        bits::integer(self.device.registers[register].width, false)
    }

    pub fn state(&self, code: &mut Code, exports: &mut Vec<Signature>) {
        let (arguments, mut fields) = self.parameters();
        fields.extend(self.memory());
        let state_type = &self.names.state_type;
        let (ports, others): (Vec<&Field>, Vec<&Field>) =
            fields.iter().partition(|field| field.place.starts_with("dev->ports."));
        if self.has_addresses {
            define_struct(code, &self.ports_type(), None, &ports);
        }
        let nested = self.has_addresses.then(|| format!("{} ports;", self.ports_type()));
        define_struct(code, state_type, nested, &others);

        let signature = Signature {
            takes_device: true,
            arguments,
            ..Signature::new(&self.names.init, self.device.heading.span)
        };
        code.comment(
            "Does not touch the device. Call it again after a reset, to forget what is cached.",
        );
        code.function(&signature.declaration(self));
        for Field { place, initial, .. } in &fields {
            code.line(format!("{place} = {initial};"));
        }
        code.end_function();
        exports.push(signature);
    }

    fn parameters(&self) -> (Vec<Argument>, Vec<Field>) {
        let mut locals = Namespace::default();
        let pairs = self.device.parameters.iter().enumerate().map(|(id, parameter)| {
            let name = locals.claim_bare(&parameter.heading.name);
            let ty = &parameter.ty;
            let (passed, kept, initial) = match (&parameter.port, self.io) {
                (None, _) => (self.c_type(ty), self.plain_type(ty), self.unwrapped(ty, &name)),
                (Some(_), Io::Mmio) => ("uintptr_t".into(), "uintptr_t".into(), name.clone()),
                (Some(_), Io::Port) => ("uint32_t".into(), "uint32_t".into(), name.clone()),
                (Some(_), Io::Bus(_)) => {
                    ("const devil_bus_t *".into(), "devil_bus_t".into(), format!("*{name}"))
                }
            };
            let (place, comment) = (self.parameter_field(id), parameter.heading.comment.clone());
            (
                Argument { name, c_type: passed, ty: None, fits: None },
                Field { c_type: kept, place, initial, comment },
            )
        });
        pairs.unzip()
    }

    fn memory(&self) -> Vec<Field> {
        let mut fields = Vec::new();
        let mut add = |c_type: String, place: String, initial: u64| {
            let initial = if initial == 0 { "0".into() } else { bits::hex(initial) };
            fields.push(Field { c_type, place, initial, comment: String::new() });
        };
        for (register, cache) in &self.plan.caches {
            add(self.register_type(*register), self.cache(*register), cache.initial);
            if cache.has_flag {
                add("bool".into(), self.is_cached(*register), 0);
            }
        }
        for register in self.plan.flags.keys() {
            add(self.register_type(*register), self.kept_flags(*register), 0);
        }
        for &(id, register) in &self.plan.snapshots {
            add(self.register_type(register), self.snapshot(id, register), 0);
        }
        for member in &self.plan.joined {
            add(self.joined_type(*member), self.joined(*member), 0);
        }
        for (&(id, register), stage) in &self.plan.stages {
            add(self.register_type(register), self.stage(id, register), stage.initial);
            if stage.tracks_members {
                add(self.register_type(register), self.pending(id, register), 0);
            }
        }
        for id in &self.plan.remembered {
            add(self.plain_type(&self.device.variables[*id].ty), self.last_value(*id), 0);
            if self.plan.deciding.contains(id) {
                add("bool".into(), self.has_value(*id), 0);
            }
        }
        fields
    }
}
