//! Accessing one variable does not set off another.

use super::Review;
use crate::devil::model::{Direction, Heading, Variable, VariableId};
use crate::devil::plan::{self, Neighbours};
use crate::text::Diagnostic;
use alloc::{collections::BTreeSet, format};

pub fn triggers_are_not_fired_by_neighbours(review: &mut Review) {
    let device = review.device;
    for (register, direction, _) in device.register_parts() {
        let sharers = device.sharers(register, direction);
        let is_trigger = |variable: &Variable| variable.is_trigger(direction);
        for (id, _) in &sharers {
            let trigger = &device.variables[*id];
            if !is_trigger(trigger) || (direction == Direction::Write && trigger.neutral.is_some())
            {
                continue;
            }
            let is_apart = |other: &VariableId| {
                device.unit_of(*other) != device.unit_of(*id)
                    && review.presence.together(&device.variables[*other].guard, &trigger.guard)
            };
            let others = sharers.iter().map(|(other, _)| *other).filter(is_apart);
            let Some(other) = others.map(|id| &device.variables[id]).max_by_key(|v| is_trigger(v))
            else {
                continue;
            };
            if direction == Direction::Read && !is_trigger(other) && plan::is_flag(device, *id) {
                continue;
            }
            let (name, other_name) = (&trigger.heading.name, &other.heading.name);
            let verb = direction.participle();
            let message = format!("`{name}` is triggered whenever `{other_name}` is {verb}");
            // The language forbids only two triggers; one beside a plain variable is suspect.
            let diagnostic =
                if is_trigger(other) { Diagnostic::error } else { Diagnostic::warning };
            let help = match direction {
                Direction::Read => "put both in one structure",
                Direction::Write => {
                    "put both in one structure, or name a neutral value with `for` or `except`"
                }
            };
            let found = diagnostic(trigger.heading.span, message).with_help(help);
            review.diagnostics.push(found.with_label(other.heading.span, "in the same register"));
        }
    }
}

/// A setter may read to learn what its neighbours hold. Only a flag can be kept through that.
pub fn setters_lose_nothing_by_reading(review: &mut Review) {
    let device = review.device;
    let is_at_risk = |id: &VariableId| {
        device.variables[*id].is_trigger(Direction::Read) && !plan::is_flag(device, *id)
    };
    if !(0..device.variables.len()).any(|id| is_at_risk(&id)) {
        return;
    }
    let mut reported = BTreeSet::new();
    for writer in device.units() {
        for written in device.registers_of(writer, Direction::Write) {
            let neighbours = Neighbours::new(device, &review.presence, written, writer);
            let reads = neighbours.accesses(device, written).into_iter();
            let read: BTreeSet<_> = reads.filter(|access| access.1 == Direction::Read).collect();
            let sharers = read.into_iter().flat_map(|(id, way)| device.sharers(id, way));
            for id in sharers.map(|(id, _)| id).filter(is_at_risk) {
                let (trigger, setter) = (&device.variables[id], device.heading_of(writer));
                if review.presence.together(&trigger.guard, device.guard_of(writer))
                    && reported.insert(id)
                {
                    review.diagnostics.push(loss(&trigger.heading, setter));
                }
            }
        }
    }
}

fn loss(trigger: &Heading, setter: &Heading) -> Diagnostic {
    let (name, setter_name) = (&trigger.name, &setter.name);
    let message = format!("setting `{setter_name}` would read `{name}`, and lose what it holds");
    let help = "a flag that reading clears is kept if its type is `bool`; otherwise make it only \
                `read` and its neighbours only `write`, so that setters remember and do not read";
    Diagnostic::error(trigger.span, message)
        .with_label(setter.span, "its setter reads the register, to keep the other bits")
        .with_help(help)
}
