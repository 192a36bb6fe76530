//! What the user asks about facts, and tells the rules.

use crate::failure::{Failure, Outcome};
use crate::world::notation::{OnNode, Parsed, Timed};
use motekit::relog::{self, Kind, Predicate, Program, Value};
use motekit::text::closest;
use std::str::FromStr;

#[derive(Default)]
pub struct Questions {
    /// Facts to insert as firmware would.
    pub insert: Vec<OnNode<Timed<Fact>>>,
    /// Predicates whose new facts are printed.
    pub watch: Vec<String>,
    /// Predicates whose facts are printed at the end.
    pub query: Vec<String>,
    /// A fact whose first derivation is printed at the end.
    pub why: Option<OnNode<Fact>>,
}

impl Questions {
    pub fn is_empty(&self) -> bool {
        self.insert.is_empty()
            && self.watch.is_empty()
            && self.query.is_empty()
            && self.why.is_none()
    }
}

/// Such as `path(1, 3)`.
#[derive(Clone)]
pub struct Fact {
    pub name: String,
    pub values: Vec<Value>,
}

impl FromStr for Fact {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Self> {
        let (name, values) = relog::parse_fact(text).map_err(|error| error.message)?;
        Ok(Self { name, values })
    }
}

impl Fact {
    pub(super) fn predicate(&self, program: &Program, flag: &str) -> Outcome<Predicate> {
        let (predicate, given) = (predicate(program, flag, &self.name)?, self.values.len());
        match program.declarations().nth(predicate.0.into()).map_or(0, |it| it.arity) {
            arity if arity == given => Ok(predicate),
            arity => Err(Failure::usage(format!(
                "--{flag}: `{}` has arity {arity}, not {given}",
                self.name
            ))),
        }
    }
}

pub(super) fn predicate(program: &Program, flag: &str, name: &str) -> Outcome<Predicate> {
    let predicates = || {
        program.declarations().enumerate().filter(|it| matches!(it.1.kind, Kind::Predicate { .. }))
    };
    if let Some((place, _)) = predicates().find(|it| it.1.name == name.as_bytes()) {
        return Ok(Predicate(place as u8));
    }
    let near = closest(name, predicates().filter_map(|it| str::from_utf8(it.1.name).ok()));
    let help = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
    Err(Failure::usage(format!("--{flag}: the program has no predicate `{name}`{help}")))
}
