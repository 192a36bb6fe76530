//! Warns where arithmetic on constants does not give the number that it spells.

use super::syntax::{Expression, Source, Term};
use crate::relog::{Value, error, format::op};
use crate::text::Diagnostic;
use alloc::{format, string::String, vec::Vec};

pub fn warn(source: &Source, diagnostics: &mut Vec<Diagnostic>) {
    let of_clauses = source.clauses.iter().flat_map(|clause| {
        let atoms = clause.atoms.iter().chain([&clause.head]);
        let sides = clause.relations.iter().flat_map(|relation| &relation.sides);
        atoms.flat_map(|atom| &atom.arguments).chain(sides)
    });
    let patterns = source.statements.iter().flat_map(|statement| statement.event.patterns());
    let actions = source.statements.iter().flat_map(|statement| &statement.actions);
    let arguments = actions.chain(&source.configuration).flat_map(|action| &action.arguments);
    for expression in of_clauses.chain(patterns).chain(arguments) {
        fold(expression, diagnostics);
    }
}

fn fold(expression: &Expression, diagnostics: &mut Vec<Diagnostic>) {
    let mut stack: Vec<Option<Value>> = Vec::new();
    for &(term, span) in &expression.terms {
        let (operands, mut value) = match term {
            Term::Constant(value) => (0, Some(value)),
            Term::Operator(_) | Term::Random => (2, None),
            Term::Call { arity, .. } => (arity, None),
            _ => (0, None),
        };
        if let (Term::Operator(operator), &[.., Some(left), Some(right)]) = (term, &stack[..]) {
            match loss(left, operator, right) {
                Some((message, help)) => {
                    diagnostics.push(Diagnostic::warning(span, message).with_help(help));
                }
                None => value = left.calculate(operator, right).ok(),
            }
        }
        stack.truncate(stack.len().saturating_sub(operands));
        stack.push(value);
    }
}

/// What goes wrong in one operation, and what would be right.
fn loss(left: Value, operator: u8, right: Value) -> Option<(String, &'static str)> {
    let result = match left.calculate(operator, right) {
        Ok(result) => result,
        Err(error::FLOAT_RANGE) => {
            let message = "this is too large for a 32-bit float, so it faults";
            return Some((message.into(), "floats end at about 3.4e38"));
        }
        Err(_) => return None,
    };
    if result.is_float() {
        let is_rounded = |n: &Value| !n.is_float() && n.to_float() as i64 != i64::from(n.bits());
        let rounded = [left, right].into_iter().find(is_rounded)?;
        let message = format!("{rounded} becomes {} as a float", rounded.to_float() as i64);
        return Some((message, "a float holds every integer only up to 16777216"));
    }
    let (left, right) = (i64::from(left.bits()), i64::from(right.bits()));
    let exact = match operator {
        op::ADD => left + right,
        op::SUBTRACT => left - right,
        op::MULTIPLY => left * right,
        _ => left / right,
    };
    let help = "integers run from -2147483648 to 2147483647; a float such as `2.0` goes further";
    (exact != i64::from(result.bits()))
        .then(|| (format!("this is {exact}, which overflows 32 bits and gives {result}"), help))
}
