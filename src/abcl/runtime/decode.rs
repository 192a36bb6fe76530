//! From a payload to values.

use super::{caller::Caller, machine::Machine};
use crate::Result;
use crate::abcl::{Conversion, Direction, Fault, Link, Metadata, Slot, Value};

/// Takes what a payload holds.
pub trait Receiver {
    /// Takes one value. `record` numbers its statement. An error stops the decoding.
    fn value(&mut self, slot: &Slot<'_>, value: &Value<'_>, record: u32) -> Result<()>;

    /// A mapping or a switch gave no value. The other statements still run.
    fn fault(&mut self, _fault: Fault) {}

    /// The switch that `record` numbers is about to compare `subject` with its cases.
    #[cfg(feature = "tool")]
    fn switch(&mut self, _subject: &Value<'_>, _record: u32) {}
}

impl<F: FnMut(&Slot<'_>, &Value<'_>)> Receiver for F {
    fn value(&mut self, slot: &Slot<'_>, value: &Value<'_>, _: u32) -> Result<()> {
        self(slot, value);
        Ok(())
    }
}

impl Conversion<'_> {
    /// Passes every value in `payload` to `receiver`, and returns the first fault, or else the
    /// length that the message should have: the end of its furthest field.
    /// A downlink whose constants match no message delivers nothing.
    ///
    /// `scratch` has [`Conversion::scratch_size`] bytes.
    pub fn decode(
        &self,
        link: Link,
        payload: &[u8],
        metadata: &Metadata,
        scratch: &mut [u8],
        receiver: &mut dyn Receiver,
    ) -> core::result::Result<usize, Fault> {
        let mut machine = Machine::new(self, metadata.into(), scratch, Caller::Receiver(receiver));
        machine.input = payload;
        machine.run_for_caller(Direction::decode(link)).map(|()| machine.len)
    }
}
