//! A program as it was written.

use crate::relog::{Sensor, Setting, Value};
use crate::text::{Span, Token};
use alloc::{string::String, vec::Vec};

#[derive(Default)]
pub struct Source<'a> {
    pub configuration: Vec<Action<'a>>,
    pub predicates: Vec<PredicateLine<'a>>,
    pub clauses: Vec<Clause<'a>>,
    pub statements: Vec<Statement<'a>>,
}

pub type Name<'a> = Token<'a>;

pub struct PredicateLine<'a> {
    pub name: Name<'a>,
    pub unique: bool,
    /// The timers that delete its facts.
    pub volatile: Vec<Name<'a>>,
}

/// In postfix order, so that no pass recurses on it.
pub struct Expression<'a> {
    pub terms: Vec<(Term<'a>, Span)>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Term<'a> {
    Constant(Value),
    NodeId,
    Variable(&'a str),
    Wildcard,
    /// The opcode of an arithmetic operator.
    Operator(u8),
    Random,
    Sense(Sensor),
    Call {
        name: &'a str,
        arity: usize,
    },
}

impl<'a> Expression<'a> {
    /// The term, when there is only one.
    pub fn single(&self) -> Option<Term<'a>> {
        if let [(term, _)] = self.terms[..] { Some(term) } else { None }
    }

    pub fn constant(&self) -> Option<Value> {
        if let Some(Term::Constant(value)) = self.single() { Some(value) } else { None }
    }

    pub fn variables(&self) -> impl Iterator<Item = Name<'a>> {
        self.terms.iter().filter_map(|&(term, span)| match term {
            Term::Variable(text) => Some(Name { text, span, ..Name::default() }),
            _ => None,
        })
    }

    /// As [`super::Compiled::constant_arguments`].
    pub fn constant_arguments(&self) -> Vec<(String, usize, Value, Span)> {
        let (mut found, mut stack) = (Vec::new(), Vec::new());
        for &(term, span) in &self.terms {
            let operands = match term {
                Term::Call { arity, .. } => arity,
                Term::Operator(_) | Term::Random => 2,
                _ => 0,
            };
            for (place, operand) in stack.drain(stack.len().saturating_sub(operands)..).enumerate()
            {
                if let (Term::Call { name, .. }, (Term::Constant(value), span)) = (term, operand) {
                    found.push((name.into(), place, value, span));
                }
            }
            stack.push((term, span));
        }
        found
    }

    /// Whether evaluating it calls the firmware.
    pub fn calls(&self) -> bool {
        let calls = |term| matches!(term, Term::Random | Term::Sense(_) | Term::Call { .. });
        self.terms.iter().any(|&(term, _)| calls(term))
    }
}

pub struct Atom<'a> {
    pub name: Name<'a>,
    pub arguments: Vec<Expression<'a>>,
    pub passive: bool,
    pub span: Span,
}

pub struct Relation<'a> {
    pub sides: [Expression<'a>; 2],
    pub opcode: u8,
}

/// A fact has no body.
pub struct Clause<'a> {
    pub head: Atom<'a>,
    pub atoms: Vec<Atom<'a>>,
    pub relations: Vec<Relation<'a>>,
    pub span: Span,
}

pub struct Statement<'a> {
    pub event: Event<'a>,
    pub actions: Vec<Action<'a>>,
    pub span: Span,
}

pub enum Event<'a> {
    Boot,
    Timer(Name<'a>),
    Generate(Atom<'a>),
    Receive { message_type: i32, patterns: Vec<Expression<'a>> },
}

impl<'a> Event<'a> {
    pub fn patterns(&self) -> &[Expression<'a>] {
        match self {
            Self::Boot | Self::Timer(_) => &[],
            Self::Generate(atom) => &atom.arguments,
            Self::Receive { patterns, .. } => patterns,
        }
    }
}

pub struct Action<'a> {
    pub verb: Verb<'a>,
    pub arguments: Vec<Expression<'a>>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Verb<'a> {
    /// Takes the interval and the count.
    SetTimer {
        timer: Name<'a>,
        opcode: u8,
    },
    /// Takes the address if there is one, the type and the values.
    Send {
        addressed: bool,
    },
    Set(Setting),
    UseProtocol(Setting, Name<'a>),
    Insert(Name<'a>),
    Delete(Name<'a>),
}
