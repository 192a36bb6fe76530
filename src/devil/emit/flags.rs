//! Keeping the flags that reading clears, from any read until their own getter has reported them.

use super::{Emitter, bits, code::Code};
use crate::devil::model::{Direction, RegisterId, Unit};
use crate::devil::plan;
use alloc::{format, string::String};

impl Emitter<'_> {
    pub fn kept_flags(&self, register: RegisterId) -> String {
        format!("dev->flags_{}", self.names.registers[register])
    }

    /// Follows the transfer of `raw`.
    pub fn keep_flags(&self, code: &mut Code, register: RegisterId, direction: Direction) {
        let Some(flags) = self.plan.flags.get(&register) else { return };
        let kept = self.kept_flags(register);
        if direction == Direction::Read {
            code.line(format!("raw |= {kept};"));
            let seen = bits::cast(&self.register_type(register), &bits::masked("raw", flags.bits));
            code.line(format!("{kept} = {seen};"));
        } else if flags.writable != 0 {
            let changed = format!("raw ^ {}", bits::hex(flags.idle));
            self.drop_flags(code, register, &bits::masked(&changed, flags.writable));
        }
    }

    /// Follows the last read of the getter of `unit`.
    pub fn hand_over_flags(&self, code: &mut Code, unit: Unit) {
        let variables = self.device.variables_of(&unit).iter().copied();
        for id in variables.filter(|id| plan::is_flag(self.device, *id)) {
            let variable = &self.device.variables[id];
            let slices = variable.slices(Direction::Read);
            let registers = self.device.registers_of(Unit::Variable(id), Direction::Read);
            for register in registers.into_iter().filter(|at| self.plan.flags.contains_key(at)) {
                let own = if variable.ty.is_array() && variable.structure.is_none() {
                    let word = bits::word(variable.ty.total_width());
                    bits::scatter(slices, register, &format!("({word})1 << shift"))
                } else {
                    bits::hex(bits::mask_in(slices, register))
                };
                let reported = format!("{} & {}", self.local(register), bits::operand(&own));
                self.drop_flags(code, register, &reported);
            }
        }
    }

    fn drop_flags(&self, code: &mut Code, register: RegisterId, dropped: &str) {
        let (kept, c_type) = (self.kept_flags(register), self.register_type(register));
        code.line(format!("{kept} = ({c_type})({kept} & ~{});", bits::operand(dropped)));
    }
}
