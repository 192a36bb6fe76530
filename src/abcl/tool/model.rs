//! A conversion after reading: what it says, apart from how it was spelled.

use super::expression::Expression;
use super::path::Path;
use crate::abcl::format::field::{self, Field};
use crate::abcl::format::{self, Record};
use crate::abcl::{Kind, Meta, Precision, Value, runtime::register::Register};
use crate::text::Span;
use alloc::{string::String, vec::Vec};

#[derive(Debug, Default)]
pub struct Model {
    pub sense: Vec<Statement>,
    pub actuate: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Map(Mapping),
    /// In `actuate`: a constant or a special value, and where it goes.
    Put(Selector, Selector),
    Switch(Switch),
}

#[derive(Clone, Debug)]
pub struct Mapping {
    /// `None` is `$asset`.
    pub asset: Option<String>,
    /// A composite is flattened: its start, then its members.
    pub leaves: Vec<Leaf>,
    pub at: Option<Selector>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Leaf {
    pub path: Path,
    pub selector: Selector,
}

#[derive(Clone, Debug)]
pub struct Switch {
    pub subject: Selector,
    pub cases: Vec<(Selector, Vec<Statement>)>,
    pub default: Option<Vec<Statement>>,
}

#[derive(Clone, Debug)]
pub struct Selector {
    pub place: Place,
    pub modifiers: Vec<Modifier>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Const(Constant),
    Field(Field),
    Json(Path),
    Meta {
        meta: Meta,
        required: bool,
    },
    Payload(Kind),
    Length,
    Trigger,
    /// Only plans have these. `flags` are those of an `INPUT`.
    Input {
        slot: u16,
        kind: Kind,
        flags: u8,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Modifier {
    Calc(Expression),
    ToTime,
    ToNumber,
    Round,
}

/// A [`Value`] that owns its bytes. Equal numbers have equal constants.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Constant {
    Null,
    Bool(bool),
    Int(i64),
    Uint(u64),
    /// The bits of a double that is no 64-bit integer.
    Float(u64),
    Time(i64),
    Text(Vec<u8>),
    Bytes(Vec<u8>),
    Hex(Vec<u8>),
    Object,
    List,
}

impl Constant {
    pub fn value(&self) -> Value<'_> {
        match self {
            Self::Null => Value::Null,
            Self::Bool(value) => Value::Bool(*value),
            Self::Int(value) => Value::Int(*value),
            Self::Uint(value) => Value::Uint(*value),
            Self::Float(bits) => Value::Float(f64::from_bits(*bits), Precision::Double),
            Self::Time(seconds) => Value::Time(*seconds),
            Self::Text(bytes) => Value::Text(bytes),
            Self::Bytes(bytes) => Value::Bytes(bytes),
            Self::Hex(bytes) => Value::Hex(bytes),
            Self::Object => Value::Object,
            Self::List => Value::List,
        }
    }

    /// The same for all constants that a `switch` finds equal.
    pub fn identity(&self) -> Self {
        match self {
            Self::Bool(value) => Self::Int((*value).into()),
            Self::Time(seconds) => Self::Int(*seconds),
            Self::Bytes(bytes) | Self::Hex(bytes) => Self::Text(bytes.clone()),
            other => other.clone(),
        }
    }
}

impl From<&Value<'_>> for Constant {
    fn from(value: &Value<'_>) -> Self {
        match *value {
            Value::Null => Self::Null,
            Value::Bool(value) => Self::Bool(value),
            Value::Int(value) => Self::Int(value),
            Value::Uint(value) => Self::Uint(value),
            Value::Float(number, _) => match value.whole() {
                Some((word, true)) => Self::Int(word as i64),
                Some((word, false)) => Self::from(&Value::unsigned(word)),
                None => Self::Float(number.to_bits()),
            },
            Value::Time(seconds) => Self::Time(seconds),
            Value::Text(bytes) | Value::Json(bytes) => Self::Text(bytes.into()),
            Value::Bytes(bytes) => Self::Bytes(bytes.into()),
            Value::Hex(bytes) => Self::Hex(bytes.into()),
            Value::Object => Self::Object,
            Value::List => Self::List,
        }
    }
}

impl Modifier {
    /// Its record's code, and its bytes in the pool.
    pub fn encode(&self) -> (u8, Vec<u8>) {
        match self {
            Self::Calc(expression) => (format::CALC, expression.to_bytes()),
            Self::ToTime => (format::TO_TIME, Vec::new()),
            Self::ToNumber => (format::TO_NUMBER, Vec::new()),
            Self::Round => (format::ROUND, Vec::new()),
        }
    }
}

/// Does to `value` what the runtime would.
pub fn modified(value: Value<'_>, modifiers: &[Modifier]) -> crate::Result<Constant> {
    let mut register = Register::from(&value);
    for (code, operand) in modifiers.iter().map(Modifier::encode) {
        register.modify(code, &operand)?;
    }
    Ok(Constant::from(&register.value()))
}

/// `start` and `width` are in bits.
pub fn field_at(start: usize, width: usize, flags: u8) -> Field {
    Field(Record::new(format::FIELD, flags, (start / 8) as u16, (width * 8 + start % 8) as u32))
}

impl Selector {
    pub fn new(place: Place, span: Span) -> Self {
        Self { place, modifiers: Vec::new(), span }
    }

    pub fn constant(&self) -> Option<&Constant> {
        if let Place::Const(constant) = &self.place { Some(constant) } else { None }
    }

    pub fn is_container(&self) -> bool {
        matches!(self.constant(), Some(Constant::Object | Constant::List))
    }

    pub fn calculation(&self) -> Option<&Expression> {
        self.modifiers.iter().find_map(|modifier| match modifier {
            Modifier::Calc(expression) => Some(expression),
            _ => None,
        })
    }

    /// What it gives; [`Kind::Json`] when the payload decides.
    pub fn kind(&self) -> Kind {
        self.modifiers.iter().fold(self.place.kind(), |kind, modifier| match (modifier, kind) {
            (Modifier::ToTime, _) => Kind::Time,
            (Modifier::Round, _) | (Modifier::ToNumber, Kind::Time | Kind::Int) => Kind::Int,
            (Modifier::ToNumber, Kind::Bool) => Kind::Bool,
            (Modifier::Calc(_) | Modifier::ToNumber, _) => Kind::Float,
        })
    }
}

impl Place {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Const(constant) => constant.value().to_parts().0,
            Self::Field(field) => match field.field_type() {
                field::INTEGER | field::BCD => Kind::Int,
                field::FLOAT => Kind::Float,
                field::BOOLEAN => Kind::Bool,
                field::TEXT => Kind::Text,
                _ => Kind::Hex,
            },
            Self::Json(_) => Kind::Json,
            Self::Meta { meta, .. } if *meta > Meta::Received => Kind::Float,
            Self::Meta { .. } | Self::Length => Kind::Int,
            Self::Payload(kind) | Self::Input { kind, .. } => *kind,
            Self::Trigger => Kind::Text,
        }
    }

    pub fn is_port(&self) -> bool {
        matches!(self, Self::Meta { meta: Meta::Port, .. })
    }

    /// The bits that a value written here takes. `$payload` is hex, which takes only its length.
    pub fn as_field(&self) -> Option<Field> {
        match self {
            Self::Field(field) => Some(*field),
            Self::Payload(_) => Some(field_at(0, field::MAX_BYTES * 8, field::HEX | field::LITTLE)),
            _ => None,
        }
    }
}

/// Calls `visit` for each statement of `block`, however deep in switches.
pub fn walk<'a>(block: &'a [Statement], visit: &mut impl FnMut(&'a Statement)) {
    for statement in block {
        visit(statement);
        if let Statement::Switch(switch) = statement {
            let bodies = switch.cases.iter().map(|case| &case.1).chain(&switch.default);
            bodies.for_each(|body| walk(body, visit));
        }
    }
}

/// Pairs of digits in either case, with or without `0x`, spaces and colons.
pub fn parse_hex(text: &[u8]) -> Option<Vec<u8>> {
    let digits = text.strip_prefix(b"0x").unwrap_or(text).iter().filter(|c| !b" :".contains(c));
    let nibbles: Vec<u32> = digits.map(|&c| char::from(c).to_digit(16)).collect::<Option<_>>()?;
    let (pairs, []) = nibbles.as_chunks() else { return None };
    Some(pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect())
}
