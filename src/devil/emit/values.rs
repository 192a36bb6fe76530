//! C types, and the conversions between values and bits.

use super::{Emitter, bits};
use crate::devil::model::{Direction, Ranges, Scalar, Type, ones};
use alloc::{format, string::String};

/// What some bits have to be.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Test {
    /// What a read equation matches.
    Readable,
    /// The code of a value with a write equation.
    Writable,
    /// The code of such a value that is not private.
    Public,
    /// The code of any value.
    Code,
}

impl Test {
    pub fn role(self) -> &'static str {
        ["is_readable", "is_writable", "is_public", "is_code"][self as usize]
    }
}

/// A constant that compares without a warning with a signed or unsigned C integer.
pub fn literal(value: i128, signed: bool) -> String {
    match value {
        _ if !signed => format!("{value}u"),
        _ if value == i64::MIN.into() => "INT64_MIN".into(),
        _ if value.abs() > i32::MAX.into() => {
            format!("{}INT64_C({})", if value < 0 { "-" } else { "" }, value.abs())
        }
        _ => format!("{value}"),
    }
}

/// Whether `number`, a C integer of `width` bits, is one of `values`. `None` when it always is.
pub fn is_among(number: &str, width: u32, signed: bool, values: &Ranges) -> Option<String> {
    let (number, (least, most)) = (bits::operand(number), Ranges::of_width(width, signed).bounds());
    let compare =
        |operator: &str, end: i128| format!("{number} {operator} {}", literal(end, signed));
    let tests = values.parts().iter().filter_map(|&(low, high)| {
        if low == high {
            return Some(compare("==", low));
        }
        let ends =
            [(low > least).then(|| compare(">=", low)), (high < most).then(|| compare("<=", high))];
        bits::join("&&", ends.into_iter().flatten())
    });
    bits::join("||", tests)
}

impl Emitter<'_> {
    /// Of one element.
    pub fn c_type(&self, ty: &Type) -> String {
        match ty.scalar {
            Scalar::Bool => "devil_bool_t".into(),
            Scalar::Int { .. } => self.plain_type(ty),
            Scalar::Enumeration(id) => self.names.types[id].clone(),
        }
    }

    /// The same, but with an enumeration as its code and truth as C's `bool`.
    pub fn plain_type(&self, ty: &Type) -> String {
        match ty.scalar {
            Scalar::Bool => "bool".into(),
            _ => bits::integer(self.plain_width(ty), ty.is_signed()),
        }
    }

    pub fn plain_width(&self, ty: &Type) -> u32 {
        let Some(id) = ty.enumeration() else { return bits::storage_width(ty.width) };
        let enumeration = &self.device.enumerations[id];
        // With no width of its own, it must hold the widest field that it can be given to.
        bits::storage_width(enumeration.code_width.max(if enumeration.stretches { 32 } else { 0 }))
    }

    /// From the plain type to the C type.
    pub fn wrapped(&self, ty: &Type, plain: &str) -> String {
        match ty.scalar {
            Scalar::Bool => format!("DEVIL_BOOL({plain})"),
            Scalar::Int { .. } => plain.into(),
            Scalar::Enumeration(id) => format!("{}_of({plain})", self.names.types[id]),
        }
    }

    pub fn unwrapped(&self, ty: &Type, value: &str) -> String {
        match ty.scalar {
            Scalar::Bool => format!("DEVIL_TRUTH({value})"),
            Scalar::Int { .. } => value.into(),
            Scalar::Enumeration(_) => format!("DEVIL_CODE({value})"),
        }
    }

    /// From the bits of one element, with nothing above them, to the plain type.
    pub fn plain(&self, ty: &Type, element: &str, direction: Direction) -> String {
        let plain_type = self.plain_type(ty);
        match ty.scalar {
            Scalar::Bool => format!("{} != 0", bits::operand(element)),
            Scalar::Int { signed: true, .. } if ty.width != bits::storage_width(ty.width) => {
                let size = bits::storage_width(ty.width.max(32));
                let (spare, word) = (size - ty.width, bits::word(size));
                let raised = format!("{} << {spare}", bits::cast(&word, element));
                bits::cast(
                    &plain_type,
                    &format!("{} >> {spare}", bits::cast(&bits::integer(size, true), &raised)),
                )
            }
            _ if direction == Direction::Read => {
                bits::cast(&plain_type, &self.decoded(ty, element))
            }
            _ => bits::cast(&plain_type, element),
        }
    }

    /// From the bits that were read for one element to its code.
    pub fn decoded(&self, ty: &Type, element: &str) -> String {
        match ty.enumeration().filter(|_| self.device.needs_decoding(ty)) {
            Some(id) => {
                let function = self.names.internal("decode", &self.names.helpers[id]);
                format!("{function}({})", bits::cast(&bits::word(self.plain_width(ty)), element))
            }
            None => element.into(),
        }
    }

    /// Whether the bits of one element pass `test`. `None` when all do.
    pub fn passes(&self, ty: &Type, element: &str, test: Test) -> Option<String> {
        match &ty.scalar {
            Scalar::Bool => None,
            Scalar::Int { signed, values } => {
                is_among(&self.plain(ty, element, Direction::Read), ty.width, *signed, values)
            }
            Scalar::Enumeration(id) => {
                if test == Test::Readable && self.has_every_code(ty, Direction::Read) {
                    return None;
                }
                self.tests.borrow_mut().insert((*id, test));
                let function = self.names.internal(test.role(), &self.names.helpers[*id]);
                Some(format!(
                    "{function}({})",
                    bits::cast(&bits::word(self.plain_width(ty)), element)
                ))
            }
        }
    }

    /// Whether all the bit strings of one element mean something.
    pub fn has_every_code(&self, ty: &Type, direction: Direction) -> bool {
        let cubes = self.device.cubes(ty, direction);
        cubes.iter().map(|cube| 1 << cube.free.count_ones()).sum::<u128>() > ones(ty.width).into()
    }
}
