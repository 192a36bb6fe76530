//! What is hidden from the header has a use inside the description, and what is used has a value.

use super::Review;
use crate::devil::model::{Direction, InternalKind, Slice};
use crate::devil::plan;
use crate::text::Diagnostic;
use alloc::{collections::BTreeSet, format};

pub fn internals_are_mentioned(review: &mut Review) {
    let device = review.device;
    // A definition that was left out may be the one with the mention.
    let is_whole = !review.diagnostics.iter().any(Diagnostic::is_error);
    let mut mentioned = device.mentioned.clone();
    // Of the private values of one type, one is enough.
    for enumeration in &device.enumerations {
        let private = enumeration.values.iter().filter(|value| value.private);
        let starts = private.map(|value| value.heading.span.start);
        let is_used = starts.clone().any(|start| device.mentioned.contains(&start));
        mentioned.extend(starts.skip(usize::from(!is_used)));
    }
    for item in device.internals.iter().filter(|item| !mentioned.contains(&item.span.start)) {
        let private = |noun| {
            Diagnostic::error(
                item.span,
                format!("the private {noun} `{}` is never used", item.name),
            )
        };
        let idle = |noun| {
            Diagnostic::warning(item.span, format!("the {noun} `{}` is never used", item.name))
        };
        review.diagnostics.push(match item.kind {
            InternalKind::Variable => private("variable"),
            InternalKind::Type => private("type"),
            InternalKind::Value => {
                private("value").with_help("at least one private value of a type must be used")
            }
            _ if !is_whole => continue,
            InternalKind::Parameter => idle("device parameter"),
            InternalKind::ParameterizedRegister => idle("parameterized register"),
        });
    }
}

pub fn tested_variables_get_values(review: &mut Review) {
    let device = review.device;
    let assigned: BTreeSet<_> =
        device.assignments().map(|assignment| assignment.variable).collect();
    for id in plan::remembered_variables(device).difference(&assigned) {
        let variable = &device.variables[*id];
        let is_read_with_others = variable.structure.is_some() && variable.parts.write.is_none();
        if variable.private && !is_read_with_others {
            let message =
                format!("`{}` is tested, but nothing gives it a value", variable.heading.name);
            let warning = Diagnostic::warning(variable.heading.span, message);
            review.diagnostics.push(warning.with_help("make it public, or set it in an action"));
        }
    }
}

pub fn unset_variables_have_a_value(review: &mut Review) {
    let device = review.device;
    for variable in &device.variables {
        let Some(part) = &variable.parts.write else { continue };
        let is_member = variable.structure.is_some();
        let is_read_back = variable.parts.read.is_some() && !(is_member && part.trigger.is_some());
        if is_read_back || variable.neutral.or(variable.reset).is_some() {
            continue;
        }
        let is_shared = |slice: &Slice| device.sharers(slice.register, Direction::Write).len() > 1;
        let lowest = device.lowest_bits(&variable.ty);
        if lowest != 0 && (is_member || variable.ty.is_array() || part.slices.iter().any(is_shared))
        {
            let name = &variable.heading.name;
            let message =
                format!("`{name}` cannot be 0, so until it is set it is written as {lowest}");
            let warning = Diagnostic::warning(variable.heading.span, message);
            review
                .diagnostics
                .push(warning.with_help("give the chip's own value, as in `reset 5`"));
        }
    }
}
