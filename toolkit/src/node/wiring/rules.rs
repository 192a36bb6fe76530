//! What ReLog needs from the other languages, and what they may name in it.

use super::{Plan, Wiring, count, unknown};
use crate::node::manifest::{Name, span_of};
use motekit::node::bundle::{Sink, Source};
use motekit::relog::{Kind, Program, Sensor};
use motekit::text::Diagnostic;
use toml::Spanned;

impl Wiring<'_> {
    /// The number of the predicate, if it takes `arity` values.
    pub(super) fn predicate(&mut self, name: &Name, arity: usize) -> Option<u8> {
        let Some(part) = &self.parts.relog else {
            self.lacks_source(span_of(name), ".relog");
            return None;
        };
        let program = Program::open(&part.compiled.image).expect("it was just compiled");
        let predicates =
            program.declarations().filter(|found| matches!(found.kind, Kind::Predicate { .. }));
        let (names, arities): (Vec<String>, Vec<usize>) = predicates
            .map(|found| (String::from_utf8_lossy(found.name).into(), found.arity))
            .unzip();
        match names.iter().position(|known| known == name.get_ref()) {
            Some(number) if arities[number] == arity => return Some(number as u8),
            Some(number) => {
                let (has, brings) = (count(arities[number], "value"), count(arity, "value"));
                self.refuse(
                    span_of(name),
                    format!("`{}` has {has} in the rules, but this brings {brings}", names[number]),
                );
            }
            None => self.unknown(name, "the rules have no predicate", &names),
        }
        None
    }

    /// The number of the sensor, if nothing feeds it yet.
    pub(super) fn unwired_sensor(&mut self, name: &Name) -> Option<u8> {
        let span = span_of(name);
        let Some(Sensor(number)) = Sensor::named(name.get_ref()) else {
            self.unknown(name, "ReLog has no sensor", &Sensor::NAMES.map(String::from));
            return None;
        };
        if let Some(first) =
            self.plans.iter().find(|plan| plan.sink == Sink::Sense && plan.target == number)
        {
            let error = Diagnostic::error(span, "this sensor has two sources");
            self.in_manifest.push(error.with_label(first.span, "the other is here"));
            return None;
        }
        match &self.parts.relog {
            None => self.lacks_source(span, ".relog"),
            Some(part) if part.compiled.sensors.iter().any(|used| used.0.0 == number) => {}
            Some(_) => self.in_manifest.push(Diagnostic::warning(span, "no rule senses this")),
        }
        Some(number)
    }

    /// Checks that some statement sends this type, and each with `arity` values.
    pub(super) fn check_message(&mut self, message: &Spanned<i32>, arity: usize) {
        let (span, wanted) = (span_of(message), *message.get_ref());
        let Some(part) = &self.parts.relog else { return self.lacks_source(span, ".relog") };
        let sends = &part.compiled.sends;
        if !sends.iter().any(|send| send.message_type.is_none_or(|found| found == wanted)) {
            self.refuse(span, format!("no statement sends a message of type {wanted}"));
        }
        if self.plans.iter().any(|plan| plan.source == Source::Message && plan.key == wanted as u32)
        {
            self.refuse(span, "this message has two uplinks");
        }
        for send in
            sends.iter().filter(|send| send.message_type == Some(wanted) && send.arity != arity)
        {
            let (values, assets) = (count(send.arity, "value"), count(arity, "asset"));
            let message =
                format!("this sends {values}, but the uplink for message {wanted} has {assets}");
            self.in_rules.push(Diagnostic::error(send.span, message));
        }
    }

    pub(super) fn connect_rules(&mut self) {
        let firmware = &self.manifest.firmware;
        let mut fed: Vec<u8> =
            firmware.sense.iter().filter_map(|name| self.unwired_sensor(name)).collect();
        let Some(part) = &self.parts.relog else { return };
        fed.extend(
            self.plans.iter().filter(|plan| plan.sink == Sink::Sense).map(|plan| plan.target),
        );
        for &(sensor, span) in part.compiled.sensors.iter().filter(|used| !fed.contains(&used.0.0))
        {
            let name = sensor.name();
            let help = format!(
                "add sense = [\"{name}\"] to a [[task]], or to [firmware] if the firmware reads it"
            );
            self.in_rules
                .push(Diagnostic::error(span, format!("nothing feeds `{name}`")).with_help(help));
        }

        let mut seen = std::collections::HashSet::new();
        for (function, arity, span) in
            part.compiled.calls.iter().filter(|call| seen.insert((&call.0, call.1)))
        {
            let name = function.strip_prefix('_').unwrap_or(function);
            let sink = match firmware.functions.get(name).map(|takes| usize::from(*takes.get_ref()))
            {
                Some(takes) if takes == *arity => Sink::Firmware,
                Some(takes) => {
                    let message = format!(
                        "the firmware's `{name}` takes {}, not {arity}",
                        count(takes, "argument")
                    );
                    self.in_rules.push(Diagnostic::error(*span, message));
                    continue;
                }
                None if self.parts.scripts.is_empty() => {
                    let known: Vec<String> = firmware.functions.keys().cloned().collect();
                    let lack = "there is no REXA source, and [firmware] has no function";
                    self.in_rules.push(unknown(*span, name, lack, &known));
                    continue;
                }
                None => Sink::Word,
            };
            // This one plan has its span in the rules.
            self.plans.push(Plan::new(Source::Function, *arity as u32, sink, *span).named(name));
        }
    }
}
