//! Types, and the bit patterns that their values have.

use super::{Device, Direction, Heading, ones};
use crate::text::Span;
use alloc::{format, string::String, vec, vec::Vec};

pub type EnumerationId = usize;

/// A set of integers as sorted ranges that neither overlap nor touch. Both ends are included.
#[derive(Clone, PartialEq, Eq)]
pub struct Ranges(Vec<(i128, i128)>);

impl Ranges {
    pub fn new(ranges: impl IntoIterator<Item = (i128, i128)>) -> Self {
        let mut sorted: Vec<(i128, i128)> = ranges.into_iter().collect();
        sorted.sort_unstable();
        let mut merged: Vec<(i128, i128)> = Vec::new();
        for (low, high) in sorted {
            match merged.last_mut() {
                Some(last) if low <= last.1 + 1 => last.1 = last.1.max(high),
                _ => merged.push((low, high)),
            }
        }
        Self(merged)
    }

    /// All that `width` bits can hold.
    pub fn of_width(width: u32, signed: bool) -> Self {
        let low = if signed { -(1 << (width - 1)) } else { 0 };
        Self(vec![(low, low + i128::from(ones(width)))])
    }

    pub fn parts(&self) -> &[(i128, i128)] {
        &self.0
    }

    pub fn contains(&self, value: i128) -> bool {
        self.0.iter().any(|(low, high)| (*low..=*high).contains(&value))
    }

    pub fn bounds(&self) -> (i128, i128) {
        (self.0.first().map_or(0, |first| first.0), self.0.last().map_or(0, |last| last.1))
    }

    pub fn describe(&self) -> String {
        let part = |(low, high): &(i128, i128)| {
            if low == high { format!("{low}") } else { format!("{low}..{high}") }
        };
        self.0.iter().map(part).collect::<Vec<_>>().join(", ")
    }
}

#[derive(Clone, PartialEq, Eq)]
pub struct Type {
    pub scalar: Scalar,
    /// Of one element.
    pub width: u32,
    /// Whether `width` is only a minimum, as for `int{0..5}`.
    pub stretches: bool,
    /// Array lengths, the outermost first. Element 0 has the lowest bits.
    pub lengths: Vec<u32>,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Scalar {
    Bool,
    Int { signed: bool, values: Ranges },
    Enumeration(EnumerationId),
}

impl Type {
    pub fn scalar(scalar: Scalar, width: u32) -> Self {
        Self { scalar, width, stretches: false, lengths: Vec::new() }
    }

    pub fn int(width: u32, signed: bool) -> Self {
        Self::scalar(Scalar::Int { signed, values: Ranges::of_width(width, signed) }, width)
    }

    pub fn is_array(&self) -> bool {
        !self.lengths.is_empty()
    }

    pub fn is_signed(&self) -> bool {
        matches!(self.scalar, Scalar::Int { signed: true, .. })
    }

    pub fn elements(&self) -> u32 {
        self.lengths.iter().product()
    }

    pub fn total_width(&self) -> u32 {
        self.width * self.elements()
    }

    pub fn enumeration(&self) -> Option<EnumerationId> {
        if let Scalar::Enumeration(id) = self.scalar { Some(id) } else { None }
    }

    /// An array that is passed as one value is the unsigned number that its bits make.
    pub fn packed(self) -> Self {
        if self.is_array() { Self::int(self.total_width(), false) } else { self }
    }
}

pub struct NamedType {
    pub heading: Heading,
    pub private: bool,
    pub ty: Type,
}

pub struct Enumeration {
    /// Of the type or variable that it is written in.
    pub name: String,
    pub values: Vec<Value>,
    pub width: u32,
    /// More than `width` when a value that is only read has the bits of one that is written.
    pub code_width: u32,
    /// Whether some bits that are read differ from the code of the value that they mean.
    pub needs_decoding: bool,
    /// Whether it has only numbers, and so no width of its own.
    pub stretches: bool,
}

/// One name of an enumeration, with all of its equations.
pub struct Value {
    pub heading: Heading,
    pub private: bool,
    pub parameters: Vec<(String, Type)>,
    pub reads: Vec<Pattern>,
    pub write: Option<Pattern>,
    /// How C holds the value. It is the written pattern if there is one, so writing is free.
    pub code: Pattern,
}

#[derive(Clone, Default)]
pub struct Pattern {
    /// The `1` bits.
    pub set: u64,
    /// The `*` bits.
    pub any: u64,
    /// The position of each parameter's lowest bit.
    pub slots: Vec<u32>,
    /// The bit strings that match, given what the parameters' types allow.
    pub cubes: Vec<Cube>,
    pub span: Span,
}

/// The bit strings that equal `bits` everywhere but in `free`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cube {
    pub bits: u64,
    pub free: u64,
}

impl Cube {
    pub fn meets(self, other: Self) -> bool {
        (self.bits ^ other.bits) & !(self.free | other.free) == 0
    }

    /// Each of `outer` with each of `inner` placed at `slot`.
    pub fn product(outer: &[Self], inner: &[Self], slot: u32) -> Vec<Self> {
        let place = |a: Self, b: &Self| Self {
            bits: a.bits | b.bits << slot,
            free: a.free | b.free << slot,
        };
        outer.iter().flat_map(|a| inner.iter().map(move |b| place(*a, b))).collect()
    }

    /// The fewest aligned blocks that make up `values`, in two's complement.
    pub fn covering(values: &Ranges, width: u32) -> Vec<Self> {
        let mut cubes = Vec::new();
        for &(mut low, high) in values.parts() {
            while low <= high {
                let size = low.trailing_zeros().min((high - low + 1).ilog2());
                cubes.push(Self { bits: low as u64 & ones(width), free: ones(size) });
                low += 1 << size;
            }
        }
        cubes
    }
}

impl Pattern {
    pub fn overlaps(&self, other: &Self) -> bool {
        self.cubes.iter().any(|cube| other.cubes.iter().any(|other| cube.meets(*other)))
    }
}

impl Enumeration {
    pub fn value(&self, name: &str) -> Option<&Value> {
        self.values.iter().find(|value| value.heading.name == name)
    }

    /// Whether the bits that `read` matches are already the code of `value`.
    pub fn reads_as_code(all: &[Self], value: &Value, read: &Pattern) -> bool {
        let mut inner = value.parameters.iter().filter_map(|(_, ty)| ty.enumeration());
        (read.any, read.set, &read.slots) == (0, value.code.set, &value.code.slots)
            && inner.all(|id| !all[id].needs_decoding)
    }
}

impl Value {
    pub fn patterns(&self, direction: Direction) -> &[Pattern] {
        if direction == Direction::Read { &self.reads } else { self.write.as_slice() }
    }
}

impl Device {
    /// The bit strings that mean something when one element of `ty` is read or written.
    pub fn cubes(&self, ty: &Type, direction: Direction) -> Vec<Cube> {
        match &ty.scalar {
            Scalar::Bool => vec![Cube { bits: 0, free: 1 }],
            Scalar::Int { values, .. } => Cube::covering(values, ty.width),
            Scalar::Enumeration(id) => {
                let values = self.enumerations[*id].values.iter();
                let patterns = values.flat_map(|value| value.patterns(direction));
                patterns.flat_map(|pattern| pattern.cubes.iter().copied()).collect()
            }
        }
    }

    /// The lowest bits that can be written as one element of `ty`, which are 0 for most types.
    pub fn lowest_bits(&self, ty: &Type) -> u64 {
        self.cubes(ty, Direction::Write).iter().map(|cube| cube.bits).min().unwrap_or(0)
    }

    /// Whether some bits that are read would mean something else if they were written back.
    pub fn needs_decoding(&self, ty: &Type) -> bool {
        ty.enumeration().is_some_and(|id| self.enumerations[id].needs_decoding)
    }
}
