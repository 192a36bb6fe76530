//! Calculations on `val` alone, which a node can do, and the inverse of a linear one.

use super::formula::Function;
use super::model::{Computed, Constant, Selector, Variable};
use crate::abcl::format::calc::{self, ADD, DIVIDE, LOG, MULTIPLY, NEGATE, POWER, SQRT, SUBTRACT};
use crate::abcl::runtime::{self, calc::Number, calc::digits};
use crate::abcl::{Precision, Value};
use alloc::{format, string::String, vec, vec::Vec};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    Val,
    Number(f64),
    Operator(u8),
}

/// In postfix order, with constant parts folded.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression(pub Vec<Term>);

impl Expression {
    /// `None` if `tree` needs more than a node has.
    pub fn of(tree: &Selector, val: Variable) -> Option<Self> {
        let mut terms = Vec::new();
        flatten(tree, val, &mut terms)?;
        let expression = Self(dividing_last(&terms).unwrap_or_else(|| folded(terms)));
        calc::is_well_formed(&expression.to_bytes()).then_some(expression)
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

    /// In infix, with `val` for the variable. `call` may write an operator and its operands in
    /// its own way.
    pub fn render(&self, val: &str, call: impl Fn(&str, &[&str]) -> Option<String>) -> String {
        // Each text comes with whether it needs parentheses as an operand.
        let mut operands: Vec<(String, bool)> = Vec::new();
        let wrap = |(text, is_open): &(String, bool)| {
            if *is_open { format!("({text})") } else { text.clone() }
        };
        for term in &self.0 {
            let operand = match *term {
                Term::Val => (val.into(), false),
                Term::Number(n) => {
                    (format!("{n:?}").trim_end_matches(".0").into(), n.is_sign_negative())
                }
                Term::Operator(operator) => {
                    let sign = ["-", "log", "sqrt", "+", "-", "*", "/", "**"]
                        [usize::from(operator - NEGATE)];
                    let taken =
                        operands.split_off(operands.len() - if operator < ADD { 1 } else { 2 });
                    let texts: Vec<&str> = taken.iter().map(|operand| &*operand.0).collect();
                    match (call(sign, &texts), &taken[..]) {
                        (Some(text), _) => (text, false),
                        (_, [left, right]) => {
                            (format!("{} {sign} {}", wrap(left), wrap(right)), true)
                        }
                        _ if operator == NEGATE => (format!("-{}", wrap(&taken[0])), true),
                        _ => (format!("{sign}({})", texts[0]), false),
                    }
                }
            };
            operands.push(operand);
        }
        operands.pop().unwrap_or_default().0
    }

    pub fn uses_val_once(&self) -> bool {
        self.0.iter().filter(|term| **term == Term::Val).count() == 1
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
                    let slope = apply(ADD, left.slope, right.slope).ok()?;
                    let offset = apply(ADD, left.offset, right.offset).ok()?;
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

fn apply(operator: u8, left: f64, right: f64) -> crate::Result<f64> {
    runtime::calc::apply(operator, Number::Double(left), Number::Double(right), true)
        .map(Number::double)
}

/// Appends `tree` in postfix order, if records can do all of it.
fn flatten(tree: &Selector, val: Variable, terms: &mut Vec<Term>) -> Option<()> {
    let term = match (tree.constant(), tree.computed()) {
        (Some(number @ (Constant::Int(_) | Constant::Uint(_) | Constant::Float(_))), _) => {
            let double = number.value().as_f64()?;
            // A larger whole number than a double holds is left to the server, which keeps it.
            (Constant::from(&Value::Float(double, Precision::Double)) == *number)
                .then_some(Term::Number(double))?
        }
        (_, Some(Computed::Variable(variable))) if *variable == val => Term::Val,
        (_, Some(Computed::Call(function, operands))) => {
            operands.iter().try_for_each(|operand| flatten(operand, val, terms))?;
            Term::Operator(operator(*function)?)
        }
        _ => return None,
    };
    terms.push(term);
    Some(())
}

pub fn operator(function: Function) -> Option<u8> {
    Some(match function {
        Function::Negate => NEGATE,
        Function::Log => LOG,
        Function::Sqrt => SQRT,
        Function::Add => ADD,
        Function::Subtract => SUBTRACT,
        Function::Multiply => MULTIPLY,
        Function::Divide => DIVIDE,
        Function::Power => POWER,
        _ => return None,
    })
}

/// Works out the operators whose operands are constants.
fn folded(terms: Vec<Term>) -> Vec<Term> {
    let mut folded = Vec::new();
    for term in terms {
        let result = match (term, &folded[..]) {
            (Term::Operator(operator @ ADD..), &[.., Term::Number(a), Term::Number(b)]) => {
                apply(operator, a, b).ok().map(|number| (2, number))
            }
            (Term::Operator(operator @ ..ADD), &[.., Term::Number(a)]) => {
                apply(operator, a, a).ok().map(|number| (1, number))
            }
            _ => None,
        };
        folded.truncate(folded.len() - result.map_or(0, |result| result.0));
        folded.push(result.map_or(term, |result| Term::Number(result.1)));
    }
    folded
}

/// A linear calculation that goes on after a division without a decimal result, as
/// `(val * slope + offset) / divisor`. That rounds once, so `val / 3 * 0.3` gives 0.1 for 1.
fn dividing_last(terms: &[Term]) -> Option<Vec<Term>> {
    let mut operands: Vec<[i128; 3]> = Vec::new();
    let mut has_endless_step = false;
    for (position, term) in terms.iter().enumerate() {
        let line = match *term {
            Term::Val => [1, 0, 1],
            Term::Number(number) => {
                digits(number).map(|(top, scale)| [0, top as i128, scale as i128])?
            }
            Term::Operator(NEGATE) => operands.pop().map(|[a, b, c]| [-a, -b, c])?,
            Term::Operator(operator) => match (operator, operands.pop()?, operands.pop()?) {
                (ADD, [d, e, f], [a, b, c]) => [a * f + d * c, b * f + e * c, c * f],
                (SUBTRACT, [d, e, f], [a, b, c]) => [a * f - d * c, b * f - e * c, c * f],
                (MULTIPLY, [d, e, f], [a, b, c]) if a * d == 0 => [a * e + d * b, b * e, c * f],
                (DIVIDE, [0, e, f], [a, b, c]) if e != 0 => [a * f, b * f, c * e],
                _ => return None,
            },
        };
        let common = line.into_iter().fold(0, common_divisor) * line[2].signum();
        let line = line.map(|number| number / common);
        // Larger terms would leave no exact room for `val`.
        line.iter().all(|number| number.abs() < 1 << 32).then_some(())?;
        has_endless_step |= position + 1 < terms.len() && 10i128.pow(32) % line[2] != 0;
        operands.push(line);
    }
    let [slope, offset, divisor] = operands.pop().filter(|_| has_endless_step)?;
    let steps = [(slope, MULTIPLY, 1), (offset, ADD, 0), (divisor, DIVIDE, 1)];
    let steps = steps.into_iter().filter(|step| step.0 != step.2);
    let steps = steps.flat_map(|step| [Term::Number(step.0 as f64), Term::Operator(step.1)]);
    Some([Term::Val].into_iter().chain(steps).collect())
}

fn common_divisor(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { common_divisor(b, a % b) }
}
