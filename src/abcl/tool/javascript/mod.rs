//! A codec in ES5 for LoRaWAN network servers, written from the same plans as an image.

mod library;
mod operands;

use super::model::{Place, Selector};
use super::plan::{Emit, Plans, Step};
use super::{Options, Report, describe, plan};
use crate::abcl::{Direction, Kind, Slot, format::REPLACEABLE};
use crate::text::{Diagnostic, Span};
use alloc::{format, string::String, vec::Vec};
use operands::{constant, quote};

/// The Things Stack takes no longer script.
const LONGEST_FORMATTER: usize = 40_960;

#[derive(Clone, Debug)]
pub struct Codec {
    pub text: String,
    pub warnings: Vec<Diagnostic>,
}

/// Writes `decodeUplink`, `encodeDownlink` and `decodeDownlink`. If a downlink function cannot be
/// derived, a warning says why, and the function returns that reason as its error.
pub fn javascript(source: &str) -> Result<Codec, Vec<Diagnostic>> {
    const OPTIONAL: &[Direction] = &[Direction::EncodeDownlink, Direction::DecodeDownlink];
    let options = Options { optional: OPTIONAL, ..Options::only(&[Direction::DecodeUplink]) };
    let mut report = Report::default();
    let plans = plan(source, &options, &mut report);
    // What is too large for an image is too large here.
    let Some(plans) = plans.filter(|plans| {
        super::assemble::assemble(plans).map_err(|error| report.add(error)).is_ok()
    }) else {
        return Err(report.finish());
    };
    let mut writer = Writer { plans: &plans, text: String::new(), depth: 0 };
    writer.function("decodeUplink", Direction::DecodeUplink);
    writer.function("encodeDownlink", Direction::EncodeDownlink);
    writer.function("decodeDownlink", Direction::DecodeDownlink);
    let text = library::link(&writer.text);
    if text.len() > LONGEST_FORMATTER {
        let message = format!("the codec has {} bytes; The Things Stack takes 40,960", text.len());
        report.add(Diagnostic::warning(Span::default(), message));
    }
    Ok(Codec { text, warnings: report.finish() })
}

struct Writer<'a> {
    plans: &'a Plans,
    text: String,
    depth: usize,
}

impl Writer<'_> {
    /// Indents by the braces at the ends of `line`.
    fn line(&mut self, line: &str) {
        self.depth -= usize::from(line.starts_with('}'));
        self.text += &format!("{}{line}\n", "  ".repeat(self.depth));
        self.depth += usize::from(line.ends_with('{'));
    }

    fn function(&mut self, name: &str, direction: Direction) {
        self.line("");
        self.line(&format!("function {name}(input) {{"));
        match &self.plans.directions[direction as usize] {
            Err(reason) => {
                self.line(&format!("return {{ errors: [{}] }};", quote(reason.as_bytes())))
            }
            Ok(steps) if direction == Direction::EncodeDownlink => {
                self.line("return encode(input, function (run) {");
                self.block(steps, false);
                self.line(&format!("}}, {});", plan::may_overlap(steps)));
            }
            Ok(steps) => {
                self.line("var run = startDecoding(input);");
                self.block(steps, true);
                self.line("return finishDecoding(run);");
            }
        }
        self.line("}");
    }

    fn block(&mut self, steps: &[Step], is_decoding: bool) {
        for step in steps {
            match step {
                Step::Emit(emits) => self.emit(emits),
                Step::Switch { subject, cases, default } => {
                    self.switch(subject, cases, default, is_decoding)
                }
                Step::Recognise(messages) => {
                    let mut keyword = "if";
                    for (guards, body) in messages {
                        let tests = guards
                            .iter()
                            .map(|guard| operands::holds(&guard.target, &guard.constant));
                        let test = tests.reduce(|all, test| format!("{all} && {test}"));
                        self.line(&format!("{keyword} ({}) {{", test.as_deref().unwrap_or("true")));
                        self.block(body, true);
                        keyword = "} else if";
                    }
                    self.line(if messages.is_empty() { "{" } else { "} else {" });
                    self.line("return refuse();");
                    self.line("}");
                }
                Step::Write { source, target, flags, .. } => self.write(source, target, *flags),
                Step::UseTrigger(_) => self.line("useTrigger(run);"),
                // Only the encoding of uplinks has these.
                Step::Expect { .. } | Step::Choose(_) => {}
            }
        }
    }

    fn name(&self, slot: u16) -> (&str, &str) {
        let (asset, path) = &self.plans.slots.names[usize::from(slot)];
        (asset, path)
    }

    fn catch(&mut self, subject: &str) {
        self.line(&format!(
            "}} catch (error) {{ report(run, {}, error); }}",
            quote(subject.as_bytes())
        ));
    }

    /// Reads all values before it stores one. The Codec API has no place for an asset's `at`.
    fn emit(&mut self, emits: &[Emit]) {
        let emits: Vec<&Emit> =
            emits.iter().filter(|emit| self.name(emit.slot).1 != Slot::AT).collect();
        let Some(first) = emits.first() else { return };
        let subject =
            format!("asset `{}`", describe::printable(self.name(first.slot).0.as_bytes()));
        let mut rest = emits.iter().copied().peekable();
        let value = self.composite(&mut rest);
        let (asset, path) = self.name(first.slot);
        let store = operands::store(asset, path, &value);
        self.line("try {");
        self.line(&store);
        self.catch(&subject);
    }

    /// The next value, which takes its members with it.
    fn composite<'e>(
        &self,
        emits: &mut core::iter::Peekable<impl Iterator<Item = &'e Emit>>,
    ) -> String {
        let Some(emit) = emits.next() else { return String::new() };
        if !emit.source.is_container() {
            return operands::source(&emit.source, self.plans);
        }
        let depth = operands::steps_of(self.name(emit.slot).1).len();
        let mut members = Vec::new();
        while let Some(mut steps) =
            emits.peek().map(|next| operands::steps_of(self.name(next.slot).1))
            && steps.len() > depth
        {
            members.extend(steps.pop().map(|step| (step, self.composite(emits))));
        }
        operands::container(emit.source.kind(), &members)
    }

    fn switch(
        &mut self,
        subject: &Selector,
        cases: &[(Selector, Vec<Step>)],
        default: &[Step],
        is_decoding: bool,
    ) {
        if is_decoding {
            self.line("try {");
        }
        let comparable = |selector| operands::comparable(selector, self.plans);
        self.line(&format!("switch ({}) {{", comparable(subject)));
        let labels =
            cases.iter().map(|(case, body)| (format!("case {}:", comparable(case)), &body[..]));
        let labels: Vec<_> = labels.chain([("default:".into(), default)]).collect();
        for (label, body) in
            labels.iter().filter(|(label, body)| label != "default:" || !body.is_empty())
        {
            self.line(label);
            self.depth += 1;
            self.block(body, is_decoding);
            self.line("break;");
            self.depth -= 1;
        }
        self.line("}");
        if is_decoding {
            self.catch("a switch");
        }
    }

    fn write(&mut self, source: &Selector, target: &Place, flags: u8) {
        let value = match source.constant() {
            Some(stored) => constant(stored, target),
            None if source.kind() == Kind::Time && matches!(target, Place::Json(_)) => {
                format!("isoTime({})", operands::source(source, self.plans))
            }
            None => operands::source(source, self.plans),
        };
        let condition = if flags & REPLACEABLE == 0 { "" } else { "if (!run.isChecking) " };
        self.line(&format!("{condition}{}", operands::write(target, &value)));
    }
}
