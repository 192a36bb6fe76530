//! The addresses of a device travel by value. A compiler must assume that a byte stored to the
//! chip changes `*dev`, and would load them again after each one.

use super::{Emitter, code::Code};
use crate::devil::model::{RegisterId, Unit};
use alloc::{format, string::String};

impl Emitter<'_> {
    pub fn ports_type(&self) -> String {
        self.names.internal("ports", "t")
    }

    pub fn port_copy(&self, parameter: usize) -> String {
        format!("ports.port_{}", self.device.parameters[parameter].heading.name)
    }

    /// The first arguments of an internal function that reaches the device.
    pub fn context(&self) -> &'static str {
        if self.has_addresses { "dev, ports" } else { "dev" }
    }

    /// Those of the function that reads or writes `register`.
    pub fn register_context(&self, register: RegisterId) -> String {
        let copy = if self.is_repeated(register) { ", devil_copy" } else { "" };
        format!("{}{copy}", self.context())
    }

    /// Its functions then take `devil_copy`, the distance of one copy from the first.
    pub fn is_repeated(&self, register: RegisterId) -> bool {
        !self.device.registers[register].repeats.is_empty()
    }

    pub fn context_parameters(&self) -> String {
        let state_type = &self.names.state_type;
        match self.has_addresses {
            true => format!("{state_type} *dev DEVIL_UNUSED, {} ports", self.ports_type()),
            false => format!("{state_type} *dev"),
        }
    }

    fn needs_ports(&self, unit: Unit) -> bool {
        let is_member = matches!(unit, Unit::Variable(id) if self.device.unit_of(id) != unit);
        self.has_addresses && !is_member
    }

    /// Whether its accessors are internal functions.
    pub fn is_given_ports(&self, unit: Unit) -> bool {
        let is_private = matches!(unit, Unit::Variable(id) if self.device.variables[id].private);
        self.needs_ports(unit) && is_private
    }

    /// The first statement of a public accessor.
    pub fn copy_ports(&self, code: &mut Code, unit: Unit) {
        if self.needs_ports(unit) && !self.is_given_ports(unit) {
            code.line(format!("const {} ports = dev->ports;", self.ports_type()));
        }
    }
}
