//! Where a setter finds the bits of a register that it does not set itself.

use super::sequence::{accesses, fetched_unit};
use crate::devil::model::{
    Device, Direction, Guard, Presence, RegisterId, Unit, Variable, VariableId,
};
use alloc::vec::Vec;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// These bits, which trigger nothing.
    Neutral(u64),
    /// It cannot be read, so it is what was last written.
    Written,
    /// Reading the register gives the bits to write back.
    Here { volatile: bool },
    /// It is read from other bits, or in another encoding.
    Elsewhere { volatile: bool },
}

pub struct Neighbour {
    pub variable: VariableId,
    pub bits: u64,
    pub origin: Origin,
    /// What must hold, beyond the setter's own conditions, for it to be there.
    pub guard: Guard,
    /// It belongs to the array or structure being written, and counts only where it is not set.
    pub own: bool,
    /// Whether the setter can set all of it, which only shows when it runs.
    pub avoidable: bool,
}

pub struct Neighbours(pub Vec<Neighbour>);

impl Neighbours {
    pub fn new(device: &Device, presence: &Presence, register: RegisterId, writer: Unit) -> Self {
        let given = device.guard_of(writer);
        let neighbour = |(id, bits, origin): (VariableId, u64, Origin)| {
            let variable = &device.variables[id];
            let own = device.unit_of(id) == writer;
            let counts = match writer {
                _ if !own => presence.together(given, &variable.guard),
                Unit::Variable(_) => variable.ty.elements() > 1,
                // The other members keep their bits in the structure's stage.
                Unit::Structure(_) => {
                    variable.parts.read.is_some() && !variable.is_trigger(Direction::Write)
                }
            };
            let is_spread =
                variable.slices(Direction::Write).iter().any(|s| s.register != register);
            let avoidable = own && (variable.structure.is_some() || is_spread);
            let guard = variable
                .guard
                .iter()
                .copied()
                .filter(|b| counts && !presence.implies(given, &[*b]));
            counts.then(|| Neighbour {
                variable: id,
                bits,
                origin,
                guard: guard.collect(),
                own,
                avoidable,
            })
        };
        Self(origins(device, register).into_iter().filter_map(neighbour).collect())
    }

    pub fn bits(&self, wanted: impl Fn(&Neighbour) -> bool) -> u64 {
        self.0.iter().filter(|neighbour| wanted(neighbour)).fold(0, |all, n| all | n.bits)
    }

    pub fn has_own(&self) -> bool {
        self.0.iter().any(|neighbour| neighbour.own)
    }

    /// Whether the register is read before every write.
    pub fn always_reads(&self) -> bool {
        self.bits(|n| n.origin == Origin::Here { volatile: true } && !n.avoidable) != 0
    }

    /// Whether the register is read before the write, unless it is cached already.
    pub fn has_been_read(&self) -> bool {
        self.bits(|n| matches!(n.origin, Origin::Here { .. }) && !n.avoidable) != 0
    }

    pub fn needs_cache(&self) -> bool {
        self.0.iter().any(|neighbour| match neighbour.origin {
            Origin::Neutral(_) => false,
            Origin::Here { .. } => !self.always_reads(),
            Origin::Written | Origin::Elsewhere { .. } => true,
        })
    }

    pub fn needs_flag(&self) -> bool {
        self.0.iter().any(|neighbour| match neighbour.origin {
            Origin::Here { volatile: false } => !self.always_reads(),
            origin => origin == Origin::Elsewhere { volatile: false },
        })
    }

    /// Every access that finding them can make.
    pub fn accesses(&self, device: &Device, register: RegisterId) -> Vec<(RegisterId, Direction)> {
        let of = |neighbour: &Neighbour| match neighbour.origin {
            Origin::Neutral(_) | Origin::Written => Vec::new(),
            Origin::Here { .. } => Vec::from([(register, Direction::Read)]),
            Origin::Elsewhere { .. } => {
                accesses(device, fetched_unit(device, neighbour.variable), Direction::Read)
            }
        };
        self.0.iter().flat_map(of).collect()
    }
}

/// Each variable that is written to the register, with its bits there.
pub fn origins(device: &Device, register: RegisterId) -> Vec<(VariableId, u64, Origin)> {
    let origin = |variable: &Variable| {
        let volatile = variable.volatile;
        let reads_back = variable.slices(Direction::Read) == variable.slices(Direction::Write)
            && !device.needs_decoding(&variable.ty);
        match variable.neutral {
            Some(neutral) => Origin::Neutral(variable.bits_in(register, neutral)),
            None if variable.parts.read.is_none() => Origin::Written,
            None if reads_back => Origin::Here { volatile },
            None => Origin::Elsewhere { volatile },
        }
    };
    let sharers = device.sharers(register, Direction::Write).into_iter();
    let mut all: Vec<_> =
        sharers.map(|(id, bits)| (id, bits, origin(&device.variables[id]))).collect();
    // A read does not touch these bits of the cache, even where a condition gives them to another.
    let kept = all
        .iter()
        .filter(|(.., origin)| matches!(origin, Origin::Written | Origin::Elsewhere { .. }));
    let mut kept = kept.fold(0, |kept, (_, bits, _)| kept | bits);
    while let Some((_, bits, origin)) = all
        .iter_mut()
        .find(|(_, bits, origin)| bits & kept != 0 && matches!(origin, Origin::Here { .. }))
    {
        *origin = Origin::Elsewhere { volatile: *origin == Origin::Here { volatile: true } };
        kept |= *bits;
    }
    all
}
