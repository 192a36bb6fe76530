//! Calculations: their syntax, and the inverse of a linear one.

use super::syntax::MAX_DEPTH;
use crate::abcl::format::calc::{self, ADD, DIVIDE, LOG, MULTIPLY, NEGATE, POWER, SQRT, SUBTRACT};
use crate::abcl::runtime::calc::apply;
use crate::text::{
    Binding, Cursor, Diagnostic, Grammar, Kind, Lexicon, Parsed, Scanned, Span, closest,
};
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
        let mut cursor = Cursor::new(text, Calculation);
        let terms = cursor
            .expression()
            .and_then(|terms| cursor.expect_kind(Kind::End, "one of + - * / **").map(|_| terms));
        let expression = Self(terms.map_err(|Diagnostic { span, message, help, .. }| {
            (
                span.start..span.end,
                help.map_or(message.clone(), |help| format!("{message}; {help}")),
            )
        })?);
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

struct Calculation;

impl Lexicon for Calculation {
    const SIGNS: &[&str] = &["**", "+", "-", "*", "/", "(", ")"];
    const COMMENTS: &[&str] = &[];
    const END: &str = "the end of the calculation";
    const MAX_NESTING: usize = MAX_DEPTH;

    fn word(first: char, rest: &str) -> Option<Scanned> {
        let is_number = first.is_ascii_digit() || first == '.';
        let goes_on = |&(at, c): &(usize, char)| {
            let is_exponent_sign = matches!(c, '+' | '-') && rest[..at].ends_with(['e', 'E']);
            c.is_ascii_alphanumeric() || matches!(c, '.' | '_') || (is_number && is_exponent_sign)
        };
        let len = rest.char_indices().take_while(goes_on).count();
        (len > 0).then_some((Ok(Kind::Name), len))
    }

    fn help(stray: char) -> Option<&'static str> {
        (stray == '^').then_some("a power is written `**`")
    }
}

impl Grammar<'_> for Calculation {
    type Expression = Vec<Term>;
    type Infix = u8;
    type Prefix = Option<u8>;

    const INFIX: &'static [(u8, &'static str, Binding)] = &[
        (ADD, "+", Binding::Left(0)),
        (SUBTRACT, "-", Binding::Left(0)),
        (MULTIPLY, "*", Binding::Left(1)),
        (DIVIDE, "/", Binding::Left(1)),
        (POWER, "**", Binding::Power),
    ];

    fn prefix(cursor: &mut Cursor<Self>) -> Option<Option<u8>> {
        if cursor.accept("-") { Some(Some(NEGATE)) } else { cursor.accept("+").then_some(None) }
    }

    fn operand(cursor: &mut Cursor<Self>) -> Parsed<Vec<Term>> {
        let word = cursor.expect_kind(Kind::Name, "a number, `val`, `log`, `sqrt` or `(`")?;
        match (word.text, word.text.parse::<f64>()) {
            ("val", _) => Ok(vec![Term::Val]),
            ("log" | "sqrt", _) => {
                cursor.expect("(")?;
                let argument = cursor.expression()?;
                cursor.expect(")")?;
                Ok(folded(argument, if word.text == "log" { LOG } else { SQRT }))
            }
            (_, Ok(number)) if number.is_finite() => Ok(vec![Term::Number(number)]),
            (name, _) => {
                let guess = closest(name, ["val", "log", "sqrt"]);
                let help = match guess.or((name == "value").then_some("val")) {
                    Some(guess) => format!("did you mean `{guess}`?"),
                    None => "there are decimal numbers, `val`, `log` and `sqrt`".into(),
                };
                let message = format!("unknown `{name}` in the calculation");
                Err(Diagnostic::error(word.span, message).with_help(help))
            }
        }
    }

    fn unary(sign: Option<u8>, operand: Vec<Term>, _: Span) -> Vec<Term> {
        sign.into_iter().fold(operand, folded)
    }

    fn binary(operator: u8, sides: [Vec<Term>; 2], _: Span) -> Vec<Term> {
        folded(sides.concat(), operator)
    }
}

/// `operator` applied to `operands`, worked out if they are constants.
fn folded(mut operands: Vec<Term>, operator: u8) -> Vec<Term> {
    if let [Term::Number(a), Term::Number(b)] | [Term::Number(a @ b)] = operands[..]
        && let Ok(number) = apply(operator, a, b)
    {
        return vec![Term::Number(number)];
    }
    operands.push(Term::Operator(operator));
    operands
}
