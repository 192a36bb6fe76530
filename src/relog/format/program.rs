//! A verified image, and what it declares.

use crate::image::{self, Image};
use crate::relog::format::{self, records, tag};
use crate::{Result, status};

/// A predicate of one program: its place among the declarations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Predicate(pub u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Predicate {
        unique: bool,
    },
    Timer,
    /// A message that some statement receives.
    Message {
        message_type: i32,
    },
    Function,
    Protocol,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Declaration<'a> {
    pub kind: Kind,
    /// Empty for a message. A function's has its underscore.
    pub name: &'a [u8],
    pub arity: usize,
}

/// The counts from which the memory of a runtime follows.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::relog) struct Needs {
    pub declarations: usize,
    pub by_tag: [usize; tag::PROTOCOL as usize + 1],
    /// Over all predicates.
    pub hashed_indexes: usize,
    /// Of any one declaration.
    pub most_indexes: usize,
    pub most_values: usize,
    /// Of any one block.
    pub most_depth: usize,
    pub most_joins: usize,
    pub floats: usize,
}

impl Needs {
    pub fn declared(&self, tag: u8) -> usize {
        self.by_tag.get(usize::from(tag)).copied().unwrap_or(0)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    pub(in crate::relog) body: &'a [u8],
    pub(in crate::relog) needs: Needs,
}

impl<'a> Program<'a> {
    /// Checks the container, every record and every instruction.
    pub fn open(image: &'a [u8]) -> Result<Self> {
        let body = Image::open(image, image::Kind::RELOG, format::VERSION)?.body;
        let mut program = Self { body, needs: Needs::default() };
        program.verify()?;
        Ok(program)
    }

    /// Whether it needs the feature `relog-float`.
    pub fn has_floats(&self) -> bool {
        self.needs.floats > 0
    }

    /// Predicates come first, in the order of the source.
    pub fn declarations(&self) -> impl Iterator<Item = Declaration<'a>> + use<'a> {
        let body = self.body;
        records(body).take(self.needs.declarations).map(move |record| {
            let mut name = record.name(body);
            let kind = match record.tag() {
                tag::SET => Kind::Predicate { unique: false },
                tag::UNIQUE => Kind::Predicate { unique: true },
                tag::TIMER => Kind::Timer,
                tag::MESSAGE => {
                    name = &[];
                    Kind::Message { message_type: record.message_type(body) }
                }
                tag::FUNCTION => Kind::Function,
                _ => Kind::Protocol,
            };
            Declaration { kind, name, arity: record.signature().arity() }
        })
    }

    pub fn predicate(&self, name: &[u8]) -> Result<Predicate> {
        let is_it =
            |it: Declaration| matches!(it.kind, Kind::Predicate { .. }) && same_name(it.name, name);
        self.declarations().position(is_it).map(|it| Predicate(it as u8)).ok_or(status::NOT_FOUND)
    }
}

/// `==` would link `memcmp`, which is twice the size.
pub(crate) fn same_name(one: &[u8], other: &[u8]) -> bool {
    one.len() == other.len() && one.iter().zip(other).all(|(one, other)| one == other)
}
