//! Checks names and types across the languages, and makes the wires.

mod assets;
mod rules;
mod tasks;
mod words;

use super::manifest::{Manifest, Name, span_of};
use super::parts::Parts;
use crate::failure::Outcome;
use crate::frontend::Frontend;
use crate::source::Source as File;
use motekit::node::bundle::{MAX_VALUES, MAX_WIRES, Sink, Source, Wire};
use motekit::text::{Diagnostic, Span, closest};
use std::ffi::CString;

/// A wire that owns its parts, and the place in the manifest that asks for it.
pub struct Plan {
    pub source: Source,
    pub key: u32,
    pub sink: Sink,
    pub target: u8,
    pub items: Vec<u8>,
    pub name: CString,
    pub span: Span,
}

impl Plan {
    fn new(source: Source, key: u32, sink: Sink, span: Span) -> Self {
        Self { source, key, sink, target: 0, items: Vec::new(), name: CString::default(), span }
    }

    fn named(self, name: &str) -> Self {
        // A name with a NUL in it matches nothing, and is reported for that.
        Self { name: CString::new(name).unwrap_or_default(), ..self }
    }

    pub fn wire(&self) -> Wire<'_> {
        let &Self { source, key, sink, target, .. } = self;
        Wire { source, key, sink, target, items: &self.items, name: &self.name }
    }
}

struct Wiring<'p> {
    frontend: &'p dyn Frontend,
    manifest: &'p Manifest,
    parts: &'p Parts,
    plans: Vec<Plan>,
    in_manifest: Vec<Diagnostic>,
    in_rules: Vec<Diagnostic>,
}

pub fn connect(
    frontend: &dyn Frontend,
    manifest: &Manifest,
    origin: &File,
    parts: &Parts,
) -> Outcome<Vec<Plan>> {
    let mut wiring = Wiring {
        frontend,
        manifest,
        parts,
        plans: Vec::new(),
        in_manifest: Vec::new(),
        in_rules: Vec::new(),
    };
    wiring.connect_tasks();
    wiring.connect_uplinks();
    wiring.connect_downlinks();
    wiring.connect_firmware();
    wiring.connect_rules();
    for timer in &manifest.timers {
        let plan = Plan::new(Source::Timer, timer.every.0, Sink::Word, span_of(&timer.word));
        wiring.plans.push(plan.named(timer.word.get_ref()));
    }
    if let Some(plan) = wiring.plans.get(MAX_WIRES) {
        return Err(origin.refuse(
            frontend,
            &[Diagnostic::error(plan.span, format!("a node has at most {MAX_WIRES} wires"))],
        ));
    }
    let in_scripts = wiring.check_words();

    wiring.in_manifest.sort_by_key(|diagnostic| diagnostic.span);
    let in_rules =
        parts.relog.as_ref().map_or(Ok(()), |part| part.source.report(frontend, &wiring.in_rules));
    origin
        .report(frontend, &wiring.in_manifest)
        .and(in_rules)
        .and(in_scripts)
        .map(|()| wiring.plans)
}

impl Wiring<'_> {
    fn refuse(&mut self, span: Span, message: impl Into<String>) {
        self.in_manifest.push(Diagnostic::error(span, message));
    }

    fn lacks_source(&mut self, span: Span, extension: &str) {
        self.refuse(span, format!("this needs a {extension} file in `sources`"));
    }

    /// `lack` ends with what kind of thing is not there.
    fn unknown(&mut self, name: &Name, lack: &str, known: &[String]) {
        self.in_manifest.push(unknown(span_of(name), name.get_ref(), lack, known));
    }

    fn connect_firmware(&mut self) {
        for (name, arity) in &self.manifest.firmware.functions {
            if usize::from(*arity.get_ref()) > MAX_VALUES {
                self.refuse(
                    span_of(arity),
                    format!("a function takes at most {MAX_VALUES} arguments"),
                );
            } else if self.parts.is_imported(name) {
                let plan = Plan::new(
                    Source::Host,
                    (*arity.get_ref()).into(),
                    Sink::Firmware,
                    span_of(arity),
                );
                self.plans.push(plan.named(name));
            }
        }
    }
}

fn unknown(span: Span, name: &str, lack: &str, known: &[String]) -> Diagnostic {
    const MOST_LISTED: usize = 12;
    let error = Diagnostic::error(span, format!("{lack} `{name}`"));
    match closest(name, known.iter().map(String::as_str)) {
        Some(near) => error.with_help(format!("did you mean `{near}`?")),
        None if known.is_empty() || known.len() > MOST_LISTED => error,
        None => error.with_help(format!("there is: {}", known.join(", "))),
    }
}

fn count(number: usize, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}
