//! Flags that reading clears. Whichever accessor reads one, it is kept until its own getter runs.

use super::Neighbours;
use crate::devil::model::{Device, Direction, RegisterId, Scalar, Unit, VariableId};
use alloc::collections::{BTreeMap, BTreeSet};

/// The flags of one register that are kept.
#[derive(Default)]
pub struct Flags {
    pub bits: u64,
    /// Those that a write can clear as well, and what is written to leave them alone.
    pub writable: u64,
    pub idle: u64,
}

/// Whether it is a `bool` read trigger, with bits that no condition gives to another variable.
pub fn is_flag(device: &Device, id: VariableId) -> bool {
    let variable = &device.variables[id];
    variable.is_trigger(Direction::Read)
        && variable.ty.scalar == Scalar::Bool
        && variable.slices(Direction::Read).iter().all(|slice| {
            let mut sharers = device.sharers(slice.register, Direction::Read).into_iter();
            sharers.all(|(other, bits)| other == id || bits & slice.register_bits() == 0)
        })
}

/// Only the flags that something other than their own getter can read.
pub fn kept_flags(
    device: &Device,
    neighbours: &BTreeMap<(Unit, RegisterId), Neighbours>,
) -> BTreeMap<RegisterId, Flags> {
    let accesses = neighbours.iter().flat_map(|((_, at), all)| all.accesses(device, *at));
    let by_setters: BTreeSet<(RegisterId, Direction)> = accesses.collect();
    let mut kept: BTreeMap<RegisterId, Flags> = BTreeMap::new();
    for id in (0..device.variables.len()).filter(|id| is_flag(device, *id)) {
        let variable = &device.variables[id];
        for slice in variable.slices(Direction::Read) {
            let (register, bits) = (slice.register, slice.register_bits());
            let mut sharers = device.sharers(register, Direction::Read).into_iter();
            let is_read_by_others = by_setters.contains(&(register, Direction::Read))
                || sharers.any(|(other, _)| device.unit_of(other) != device.unit_of(id))
                || (variable.ty.is_array() && variable.structure.is_none());
            if !is_read_by_others {
                continue;
            }
            let flags = kept.entry(register).or_default();
            flags.bits |= bits;
            if variable.slices(Direction::Write) == variable.slices(Direction::Read) {
                flags.writable |= bits;
                flags.idle |= variable.bits_in(register, variable.neutral.unwrap_or(1));
            }
        }
    }
    kept
}
