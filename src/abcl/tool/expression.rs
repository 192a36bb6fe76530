//! Calculations: their syntax, and the inverse of a linear one.

use super::syntax::MAX_DEPTH;
use crate::abcl::format::calc::{self, ADD, DIVIDE, LOG, MULTIPLY, NEGATE, POWER, SQRT, SUBTRACT};
use crate::abcl::runtime::calc::apply;
use crate::text::{closest, describe_char, is_space};
use alloc::{format, string::String, vec, vec::Vec};
use core::ops::Range;

const MAX_LEN: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    Val,
    Number(f64),
    Operator(u8),
}

/// In postfix order, with constant parts folded.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression(pub Vec<Term>);

/// A message about some bytes of the calculation.
pub type Mistake = (Range<usize>, String);

impl Expression {
    pub fn parse(text: &str) -> Result<Self, Mistake> {
        if text.len() > MAX_LEN {
            let message = "the calculation is longer than the limit of 1,024 bytes";
            return Err((0..text.len(), message.into()));
        }
        let mut parser = Parser { text, at: 0, terms: Vec::new() };
        parser.sum(0)?;
        if !parser.rest().is_empty() {
            return Err(parser.expected("one of + - * / **"));
        }
        let expression = Self(parser.terms);
        if !calc::is_well_formed(&expression.to_bytes()) {
            let message = "more than the limit of 16 operands wait for their operators";
            return Err((0..text.len(), message.into()));
        }
        Ok(expression)
    }

    /// `code` has been verified.
    pub fn from_bytes(mut code: &[u8]) -> Self {
        let mut terms = Vec::new();
        while let Some((&operator, rest)) = code.split_first() {
            let term;
            (term, code) = match (operator, rest.split_first_chunk()) {
                (calc::NUMBER, Some((bytes, rest))) => {
                    (Term::Number(f64::from_le_bytes(*bytes)), rest)
                }
                (calc::VAL, _) => (Term::Val, rest),
                _ => (Term::Operator(operator), rest),
            };
            terms.push(term);
        }
        Self(terms)
    }

    pub fn uses_val_once(&self) -> bool {
        self.0.iter().filter(|term| **term == Term::Val).count() == 1
    }

    /// In infix, with `val` for the variable. `call` writes the operators that it has a function
    /// for; the others get their usual signs.
    pub fn render(&self, val: &str, call: impl Fn(u8) -> Option<&'static str>) -> String {
        // Each text comes with whether it needs parentheses as an operand.
        let mut operands: Vec<(String, bool)> = Vec::new();
        let wrap = |(text, is_open)| if is_open { format!("({text})") } else { text };
        for term in &self.0 {
            let mut pop = || operands.pop().unwrap_or_default();
            let operand = match *term {
                Term::Val => (val.into(), false),
                Term::Number(n) => {
                    (format!("{n:?}").trim_end_matches(".0").into(), n.is_sign_negative())
                }
                Term::Operator(NEGATE) => (format!("-{}", wrap(pop())), true),
                Term::Operator(operator @ (LOG | SQRT)) => {
                    let name = if operator == LOG { "log" } else { "sqrt" };
                    (format!("{name}({})", pop().0), false)
                }
                Term::Operator(operator) => {
                    let (right, left) = (pop(), pop());
                    let sign = ["+", "-", "*", "/", "**"][usize::from(operator - ADD)];
                    match call(operator) {
                        Some(name) => (format!("{name}({}, {})", left.0, right.0), false),
                        None => (format!("{} {sign} {}", wrap(left), wrap(right)), true),
                    }
                }
            };
            operands.push(operand);
        }
        operands.pop().unwrap_or_default().0
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let encode = |term: &Term| match *term {
            Term::Val => vec![calc::VAL],
            Term::Number(number) => [&[calc::NUMBER][..], &number.to_le_bytes()].concat(),
            Term::Operator(operator) => vec![operator],
        };
        self.0.iter().flat_map(encode).collect()
    }

    /// Undoes the steps one by one, so `val / 10` becomes `val * 10` and not `val / 0.1`.
    pub fn inverse(&self) -> Result<Self, &'static str> {
        const NOT_LINEAR: &str = "its calculation is not linear";
        let mut operands: Vec<Line> = Vec::new();
        for term in &self.0 {
            let line = match *term {
                Term::Val => Line { slope: 1.0, offset: 0.0, undo: Vec::new() },
                Term::Number(offset) => Line { slope: 0.0, offset, undo: Vec::new() },
                Term::Operator(operator) => {
                    let right = operands.pop().ok_or(NOT_LINEAR)?;
                    match operator {
                        NEGATE => Line::combine(MULTIPLY, right, Line::constant(-1.0)),
                        LOG | SQRT => None,
                        _ => Line::combine(operator, operands.pop().ok_or(NOT_LINEAR)?, right),
                    }
                    .filter(|line| line.slope.is_finite() && line.offset.is_finite())
                    .ok_or(NOT_LINEAR)?
                }
            };
            operands.push(line);
        }
        let line = operands.pop().filter(|line| line.slope != 0.0);
        let undo = line.ok_or("its calculation does not depend on `val`")?.undo;
        let steps = undo.iter().rev();
        let steps = steps.flat_map(|&(operator, by)| [Term::Number(by), Term::Operator(operator)]);
        Ok(Self([Term::Val].into_iter().chain(steps).collect()))
    }
}

/// `slope * val + offset`, and the steps that lead back to `val`, last first.
struct Line {
    slope: f64,
    offset: f64,
    undo: Vec<(u8, f64)>,
}

impl Line {
    fn constant(offset: f64) -> Self {
        Self { slope: 0.0, offset, undo: Vec::new() }
    }

    fn combine(operator: u8, mut left: Self, right: Self) -> Option<Self> {
        if right.slope != 0.0 {
            return match operator {
                ADD | MULTIPLY if left.slope == 0.0 => Self::combine(operator, right, left),
                SUBTRACT => {
                    Self::combine(ADD, left, Self::combine(MULTIPLY, right, Self::constant(-1.0))?)
                }
                ADD => {
                    let (slope, offset) = (left.slope + right.slope, left.offset + right.offset);
                    Some(Self { slope, offset, undo: vec![(DIVIDE, slope), (SUBTRACT, offset)] })
                }
                _ => None,
            };
        }
        let by = right.offset;
        let opposite = match operator {
            ADD => SUBTRACT,
            SUBTRACT => ADD,
            MULTIPLY => DIVIDE,
            DIVIDE => MULTIPLY,
            _ => return (by == 1.0).then_some(left),
        };
        if operator >= MULTIPLY {
            left.slope = apply(operator, left.slope, by).ok()?;
        }
        left.offset = apply(operator, left.offset, by).ok()?;
        left.undo.push((opposite, by));
        Some(left)
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    terms: Vec<Term>,
}

impl<'a> Parser<'a> {
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start_matches(is_space);
        self.at = self.text.len() - rest.len();
        rest
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    fn expected(&mut self, what: &str) -> Mistake {
        let next = self.rest().chars().next();
        let found = next.map_or("its end".into(), describe_char);
        let hint = if next == Some('^') { "; a power is written `**`" } else { "" };
        let range = self.at..self.at + next.map_or(0, char::len_utf8);
        (range, format!("expected {what} in the calculation, found {found}{hint}"))
    }

    fn push(&mut self, operator: u8) {
        let folded = match (self.terms.as_slice(), operator >= ADD) {
            (&[.., Term::Number(a), Term::Number(b)], true) => Some((2, a, b)),
            (&[.., Term::Number(a)], false) => Some((1, a, a)),
            _ => None,
        }
        .and_then(|(count, a, b)| Some((count, apply(operator, a, b).ok()?)));
        let (count, term) =
            folded.map_or((0, Term::Operator(operator)), |(count, n)| (count, Term::Number(n)));
        self.terms.truncate(self.terms.len() - count);
        self.terms.push(term);
    }

    fn chain(
        &mut self,
        operators: [(&str, u8); 2],
        operand: impl Fn(&mut Self) -> Result<(), Mistake>,
    ) -> Result<(), Mistake> {
        operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(token, _)| self.eat(token)) {
            operand(self)?;
            self.push(operator);
        }
        Ok(())
    }

    fn sum(&mut self, depth: usize) -> Result<(), Mistake> {
        self.chain([("+", ADD), ("-", SUBTRACT)], |parser| {
            parser.chain([("*", MULTIPLY), ("/", DIVIDE)], |parser| parser.signed(depth))
        })
    }

    /// `**` binds tighter than a leading minus, and to the right.
    fn signed(&mut self, depth: usize) -> Result<(), Mistake> {
        if depth > MAX_DEPTH {
            let message = "the calculation nests deeper than the limit of 64";
            return Err((self.at..self.at, message.into()));
        }
        if self.eat("-") {
            self.signed(depth + 1)?;
            self.push(NEGATE);
        } else if self.eat("+") {
            self.signed(depth + 1)?;
        } else {
            self.atom(depth)?;
            if self.eat("**") {
                self.signed(depth + 1)?;
                self.push(POWER);
            }
        }
        Ok(())
    }

    fn parenthesised(&mut self, depth: usize) -> Result<(), Mistake> {
        if !self.eat("(") {
            return Err(self.expected("`(`"));
        }
        self.sum(depth + 1)?;
        if self.eat(")") { Ok(()) } else { Err(self.expected("`)`")) }
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest();
        let is_number = rest.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let goes_on = |&(at, c): &(usize, char)| {
            let is_exponent_sign = matches!(c, '+' | '-') && rest[..at].ends_with(['e', 'E']);
            c.is_ascii_alphanumeric() || matches!(c, '.' | '_') || (is_number && is_exponent_sign)
        };
        let len = rest.char_indices().take_while(goes_on).count();
        self.at += len;
        &rest[..len]
    }

    fn atom(&mut self, depth: usize) -> Result<(), Mistake> {
        if self.rest().starts_with('(') {
            return self.parenthesised(depth);
        }
        let word = self.word();
        match (word, word.parse::<f64>()) {
            ("", _) => return Err(self.expected("a number, `val`, `log`, `sqrt` or `(`")),
            ("val", _) => self.terms.push(Term::Val),
            ("log" | "sqrt", _) => {
                self.parenthesised(depth)?;
                self.push(if word == "log" { LOG } else { SQRT });
            }
            (_, Ok(number)) if number.is_finite() => self.terms.push(Term::Number(number)),
            _ => {
                let guess = closest(word, ["val", "log", "sqrt"]);
                let help = match guess.or((word == "value").then_some("val")) {
                    Some(guess) => format!("did you mean `{guess}`?"),
                    None => "there are decimal numbers, `val`, `log` and `sqrt`".into(),
                };
                let message = format!("unknown `{word}` in the calculation; {help}");
                return Err((self.at - word.len()..self.at, message));
            }
        }
        Ok(())
    }
}
