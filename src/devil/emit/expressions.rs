//! Conditions, and the values of actions.

use super::values::literal;
use super::{Emitter, bits};
use crate::devil::model::{Branch, Expr, Input, Operator, Scalar, Type, VariableId};
use alloc::{collections::BTreeSet, format, string::String};

/// Gives a variable's value where it is not the remembered one.
pub type Overrides<'a> = &'a dyn Fn(VariableId) -> Option<String>;

impl Emitter<'_> {
    pub fn last_value(&self, variable: VariableId) -> String {
        format!("dev->last_{}", self.device.variables[variable].heading.name)
    }

    pub fn has_value(&self, variable: VariableId) -> String {
        format!("dev->has_{}", self.device.variables[variable].heading.name)
    }

    /// `None` for one that always holds.
    pub fn guard(&self, guard: &[Branch]) -> Option<String> {
        bits::join(
            "&&",
            guard.iter().filter_map(|branch| {
                let condition = self.device.conditions[branch.condition].clone()?;
                Some(self.expression(
                    &if branch.holds { condition } else { condition.negated() },
                    &|_| None,
                ))
            }),
        )
    }

    /// Whether every variable that the guard tests has been given a value.
    pub fn is_decided(&self, guard: &[Branch]) -> Option<String> {
        let mut inputs = BTreeSet::new();
        for condition in guard.iter().flat_map(|branch| &self.device.conditions[branch.condition]) {
            condition.collect_inputs(&mut inputs);
        }
        bits::join(
            "&&",
            inputs.into_iter().filter_map(|input| match input {
                Input::Variable(id) => Some(self.has_value(id)),
                Input::Parameter(_) => None,
            }),
        )
    }

    /// `expr` as a C value of `ty`.
    pub fn value(&self, expr: &Expr, ty: &Type) -> String {
        match (expr.constant(), &ty.scalar) {
            (Some(truth), Scalar::Bool) => self.wrapped(ty, if truth != 0 { "1" } else { "0" }),
            (Some(number), Scalar::Int { signed, .. }) => literal(number, *signed),
            (Some(code), Scalar::Enumeration(id)) => {
                let mut constants =
                    self.values_of(*id).filter(|(value, _)| value.parameters.is_empty());
                let named = constants.find(|(value, _)| value.code.set == code as u64);
                named.map_or_else(
                    || self.wrapped(ty, &bits::hex(code as u64)),
                    |(_, names)| names.make.full.clone(),
                )
            }
            (None, Scalar::Int { signed, .. }) => {
                let word = bits::integer(ty.width.max(32), *signed);
                bits::cast(&word, &self.expression(expr, &|_| None))
            }
            (None, _) => self
                .wrapped(ty, &bits::cast(&self.plain_type(ty), &self.expression(expr, &|_| None))),
        }
    }

    pub fn expression(&self, expr: &Expr, overrides: Overrides) -> String {
        self.computed(expr, if self.needs_64_bits(expr) { "int64_t" } else { "int32_t" }, overrides)
    }

    fn needs_64_bits(&self, expr: &Expr) -> bool {
        let (low, high) = expr.bounds(self.device);
        low.abs().max(high.abs()) > i32::MAX.into()
            || match expr {
                Expr::Constant(_) | Expr::Input(_) => false,
                Expr::Not(inner) => self.needs_64_bits(inner),
                Expr::Binary(_, a, b) => self.needs_64_bits(a) || self.needs_64_bits(b),
            }
    }

    fn computed(&self, expr: &Expr, number: &str, overrides: Overrides) -> String {
        let operand = |inner: &Expr| {
            let text = self.computed(inner, number, overrides);
            if text.starts_with(['!', '-']) && !text.contains(' ') {
                format!("({text})")
            } else {
                bits::operand(&text)
            }
        };
        match expr {
            Expr::Constant(value) => literal(*value, true),
            Expr::Input(input) => {
                let stored = match *input {
                    Input::Variable(id) => overrides(id).unwrap_or_else(|| self.last_value(id)),
                    Input::Parameter(id) => self.parameter_field(id),
                };
                if self.device.type_of(*input).scalar == Scalar::Bool {
                    stored
                } else {
                    bits::cast(number, &stored)
                }
            }
            Expr::Not(inner) => match &**inner {
                Expr::Binary(Operator::Equal, a, b) => format!("{} != {}", operand(a), operand(b)),
                _ => format!("!{}", operand(inner)),
            },
            Expr::Binary(operator @ (Operator::Divide | Operator::Remainder), a, b)
                if b.constant().is_none() =>
            {
                let function = if *operator == Operator::Divide { "quotient" } else { "remainder" };
                format!("({number})devil_{function}({}, {})", operand(a), operand(b))
            }
            Expr::Binary(operator, a, b) => {
                format!("{} {} {}", operand(a), operator.spelling(), operand(b))
            }
        }
    }
}
