//! The access plan: what each accessor transfers, in which order, and what has to be remembered.
//! It is the same for every kind of I/O.

mod flags;
mod neighbours;
mod sequence;

pub use flags::{Flags, is_flag};
pub use neighbours::{Neighbour, Neighbours, Origin};
pub use sequence::{Transfer, accesses, fetched_unit, is_straight, sequence, tested_inputs};

use super::model::{
    Device, Direction, Input, Presence, RegisterId, Step, StructureId, Unit, Variable, VariableId,
};
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

pub struct Plan {
    /// For each register that a variable or a structure writes.
    pub neighbours: BTreeMap<(Unit, RegisterId), Neighbours>,
    /// Only the registers that some setter cannot do without one have a cache.
    pub caches: BTreeMap<RegisterId, Cache>,
    pub flags: BTreeMap<RegisterId, Flags>,
    pub stages: BTreeMap<(StructureId, RegisterId), Stage>,
    /// The registers that a structure's getter keeps as they were read.
    pub snapshots: BTreeSet<(StructureId, RegisterId)>,
    /// The members that it keeps as values: those of several registers, and those alone in theirs.
    pub joined: BTreeSet<VariableId>,
    /// The variables whose last value an expression uses.
    pub remembered: BTreeSet<VariableId>,
    /// Those of them that decide whether another is defined.
    pub deciding: BTreeSet<VariableId>,
}

/// What was last written to a register, or read from it.
#[derive(Default)]
pub struct Cache {
    pub initial: u64,
    /// Whether it has to be filled from the device before its first use.
    pub has_flag: bool,
    /// The bits that reading the register must leave alone. `None` if it tells nothing at all.
    pub kept_by_read: Option<u64>,
    /// Whether reading the register fills all that can be filled.
    pub filled_by_read: bool,
    /// Whether some setter writes the register without having filled it first.
    pub filled_by_write: bool,
}

/// Where the setters of a structure's members collect the bits of one register.
pub struct Stage {
    pub initial: u64,
    /// The bits that go back to `neutral` once they are written.
    pub triggers: u64,
    pub neutral: u64,
    /// Whether it matters which members were set.
    pub tracks_members: bool,
}

impl Plan {
    pub fn new(device: &Device) -> Self {
        let presence = Presence::new(device);
        let mut plan = Self {
            neighbours: BTreeMap::new(),
            caches: BTreeMap::new(),
            flags: BTreeMap::new(),
            stages: BTreeMap::new(),
            snapshots: BTreeSet::new(),
            joined: BTreeSet::new(),
            remembered: remembered_variables(device),
            deciding: deciding_variables(device),
        };
        for unit in device.units() {
            for register in device.registers_of(unit, Direction::Write) {
                let neighbours = Neighbours::new(device, &presence, register, unit);
                if neighbours.needs_cache() {
                    let cache =
                        plan.caches.entry(register).or_insert_with(|| cache(device, register));
                    cache.has_flag |= neighbours.needs_flag();
                }
                if let Unit::Structure(id) = unit {
                    plan.stages.insert((id, register), stage(device, id, register, &neighbours));
                }
                plan.neighbours.insert((unit, register), neighbours);
            }
        }
        for ((_, register), neighbours) in &plan.neighbours {
            if let Some(cache) = plan.caches.get_mut(register) {
                cache.filled_by_write |= !(cache.filled_by_read && neighbours.has_been_read());
            }
        }
        plan.flags = flags::kept_flags(device, &plan.neighbours);
        (0..device.structures.len()).for_each(|id| plan.keep_members(device, id));
        plan
    }

    fn keep_members(&mut self, device: &Device, id: StructureId) {
        // A register that a condition skips keeps its earlier bits, so it has to stay apart.
        let reads_all = is_straight(&sequence(device, Unit::Structure(id), Direction::Read));
        let mut by_register: BTreeMap<RegisterId, Vec<VariableId>> = BTreeMap::new();
        for member in &device.structures[id].members {
            let registers = device.registers_of(Unit::Variable(*member), Direction::Read);
            if reads_all && registers.len() > 1 {
                self.joined.insert(*member);
            } else {
                registers
                    .into_iter()
                    .for_each(|at| by_register.entry(at).or_default().push(*member));
            }
        }
        for (register, members) in by_register {
            match members[..] {
                [only] if reads_all => self.joined.insert(only),
                _ => self.snapshots.insert((id, register)),
            };
        }
    }
}

fn cache(device: &Device, register: RegisterId) -> Cache {
    let all = neighbours::origins(device, register);
    let has = |wanted: fn(Origin) -> bool| all.iter().any(|(.., origin)| wanted(*origin));
    let kept = all
        .iter()
        .filter(|(.., origin)| matches!(origin, Origin::Written | Origin::Elsewhere { .. }));
    let kept = kept.fold(0, |kept, (_, bits, _)| kept | bits);
    Cache {
        initial: initial_bits(device, register, |_| true),
        has_flag: false,
        filled_by_write: false,
        kept_by_read: has(|origin| matches!(origin, Origin::Here { .. })).then_some(kept),
        filled_by_read: !has(|origin| origin == Origin::Elsewhere { volatile: false }),
    }
}

fn stage(device: &Device, id: StructureId, register: RegisterId, neighbours: &Neighbours) -> Stage {
    let initial = initial_bits(device, register, |variable| variable.structure == Some(id));
    let mut stage =
        Stage { initial, triggers: 0, neutral: 0, tracks_members: neighbours.has_own() };
    for (variable, bits, origin) in neighbours::origins(device, register) {
        if let (Origin::Neutral(neutral), true) =
            (origin, device.variables[variable].structure == Some(id))
        {
            stage.triggers |= bits;
            stage.neutral |= neutral;
        }
    }
    stage
}

/// What is written for the `chosen` variables of a register until they are set or read.
fn initial_bits(device: &Device, register: RegisterId, chosen: impl Fn(&Variable) -> bool) -> u64 {
    let sharers = device.sharers(register, Direction::Write).into_iter();
    let variables = sharers.map(|(id, bits)| (&device.variables[id], bits));
    // Where a condition gives bits to one of two variables, the first decides.
    variables.filter(|(variable, _)| chosen(variable)).rfold(0, |all, (variable, bits)| {
        let given = variable.neutral.or(variable.reset);
        let element = given.unwrap_or_else(|| device.lowest_bits(&variable.ty));
        all & !bits | variable.bits_in(register, element)
    })
}

fn variables_among(inputs: BTreeSet<Input>) -> BTreeSet<VariableId> {
    let variable = |input| if let Input::Variable(id) = input { Some(id) } else { None };
    inputs.into_iter().filter_map(variable).collect()
}

fn deciding_variables(device: &Device) -> BTreeSet<VariableId> {
    let mut inputs = BTreeSet::new();
    device.conditions.iter().flatten().for_each(|condition| condition.collect_inputs(&mut inputs));
    variables_among(inputs)
}

pub fn remembered_variables(device: &Device) -> BTreeSet<VariableId> {
    let mut inputs = BTreeSet::new();
    for assignment in device.assignments() {
        let expressions = assignment.indexes.iter().chain([&assignment.value]);
        expressions.for_each(|expr| expr.collect_inputs(&mut inputs));
    }
    let mut remembered: BTreeSet<_> = &variables_among(inputs) | &deciding_variables(device);
    for unit in device.units() {
        let is_possible = |direction: &Direction| !device.registers_of(unit, *direction).is_empty();
        for direction in Direction::BOTH.into_iter().filter(is_possible) {
            let steps: &[Step] =
                device.serial_of(unit, direction).map_or(&[], |serial| &serial.steps);
            let mut inputs = BTreeSet::new();
            Step::walk(steps, &mut |step| {
                if let Step::If(condition, ..) = step {
                    condition.collect_inputs(&mut inputs);
                }
            });
            let tested = variables_among(inputs).into_iter();
            remembered.extend(tested.filter(|id| !is_in_transfer(device, unit, direction, *id)));
        }
    }
    remembered
}

/// Whether a condition in the serialization of `unit` sees the very bits that are transferred.
pub fn is_in_transfer(device: &Device, unit: Unit, direction: Direction, id: VariableId) -> bool {
    let variable = &device.variables[id];
    variable.structure.map(Unit::Structure) == Some(unit) && variable.parts[direction].is_some()
}
