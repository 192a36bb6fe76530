//! The firmware's functions, and how those that drive outputs come to rest.

use super::{Plan, Wiring, count};
use crate::node::manifest::span_of;
use motekit::node::bundle::{Sink, Source, output};
use motekit::text::Diagnostic;

impl Wiring<'_> {
    pub(super) fn connect_firmware(&mut self) {
        let firmware = &self.manifest.firmware;
        for (name, signature) in &firmware.functions {
            if self.outline.uses(name) {
                let plan = Plan::call(
                    Source::Host,
                    Sink::Firmware,
                    name,
                    signature.get_ref(),
                    span_of(signature),
                );
                self.plans.push(Plan { target: self.output_kind(name), ..plan });
            }
            if signature.get_ref().arguments.len() > 1 && !firmware.rest.contains_key(name.as_str())
            {
                let warning = Diagnostic::warning(
                    span_of(signature),
                    format!(
                        "if `{name}` drives an output, that stays as it is when the program stops"
                    ),
                );
                let help = format!(
                    "give the arguments that rest it, as in rest = {{ {name} = [1, 0] }}, or write rest = {{ {name} = false }}"
                );
                self.in_manifest.push(warning.with_help(help));
            }
        }
        for (name, calls) in &firmware.rest {
            let Some(signature) = firmware.functions.get(name.get_ref()) else {
                let known: Vec<String> = firmware.functions.keys().cloned().collect();
                self.unknown(name, "[firmware] has no function", &known);
                continue;
            };
            let takes = signature.get_ref().arguments.len();
            for arguments in &calls.0 {
                if arguments.len() != takes {
                    self.refuse(
                        span_of(name),
                        format!(
                            "`{}` takes {}, not {}",
                            name.get_ref(),
                            count(takes, "argument"),
                            arguments.len()
                        ),
                    );
                }
                let details =
                    arguments.iter().flat_map(|argument| argument.to_le_bytes()).collect();
                self.plans.push(
                    Plan { details, ..Plan::new(Source::Stop, 0, Sink::Firmware, span_of(name)) }
                        .named(name.get_ref()),
                );
            }
        }
    }

    pub(super) fn output_kind(&self, function: &str) -> u8 {
        match self.manifest.firmware.rest.get(function) {
            None => output::ASSUMED,
            Some(calls) if calls.0.is_empty() => output::NONE,
            Some(_) => output::DECLARED,
        }
    }
}

impl Plan {
    /// Whether it is a program's call of a function that the node puts to rest.
    pub(super) fn is_output(&self) -> bool {
        let is_assumed = self.target == output::ASSUMED && self.key == 1;
        self.sink == Sink::Firmware
            && self.source != Source::Stop
            && (is_assumed || self.target == output::DECLARED)
    }
}
