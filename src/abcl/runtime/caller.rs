//! Joins the machine to the traits of the Rust API.

use super::machine::{Host, Machine};
use super::register::Register;
use crate::Result;
use crate::abcl::{Direction, Fault, Inputs, Receiver, Slot, error};

/// One host for both directions, so that firmware has one copy of the machine.
pub(super) enum Caller<'a> {
    Receiver(&'a mut dyn Receiver),
    /// With the last slot that was asked for.
    Inputs(&'a dyn Inputs, Option<Slot<'a>>),
}

impl<'a> Machine<'a, Caller<'a>> {
    pub(super) fn run_for_caller(
        &mut self,
        direction: Direction,
    ) -> core::result::Result<(), Fault> {
        let entry = self.conversion.entry(direction)?;
        self.run(direction, entry).map_err(|error| self.conversion.fault(error, self.first_fault))
    }
}

impl<'a> Host<'a> for Caller<'a> {
    fn emit(&mut self, slot: &Slot<'_>, value: &Register<'_>, record: u32) -> Result<()> {
        let Self::Receiver(receiver) = self else { return Ok(()) };
        receiver.value(slot, &value.value(), record)
    }

    fn fault(&mut self, fault: Fault) {
        if let Self::Receiver(receiver) = self {
            receiver.fault(fault);
        }
    }

    #[cfg(feature = "tool")]
    fn switch(&mut self, subject: &Register<'_>, record: u32) {
        if let Self::Receiver(receiver) = self {
            receiver.switch(&subject.value(), record);
        }
    }

    fn input(&mut self, slot: &Slot<'a>, value: &mut Register<'a>) -> Result<()> {
        let Self::Inputs(inputs, last) = self else { return Err(error::MISSING) };
        *value = (&inputs.get(slot, value.kind).ok_or(error::MISSING)?).into();
        *last = Some(*slot);
        Ok(())
    }

    fn mark_used(&mut self) {
        if let Self::Inputs(inputs, Some(slot)) = self {
            inputs.mark_used(slot);
        }
    }

    fn trigger(&self) -> Option<&'a [u8]> {
        if let Self::Inputs(inputs, _) = *self { inputs.trigger() } else { None }
    }
}
