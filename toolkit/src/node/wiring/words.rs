//! Checks the wires that end in REXA against the scripts' names and inferred stack effects.

use super::plan::Value;
use super::{Plan, Wiring, count, unknown};
use crate::node::manifest::span_of;
use crate::node::scripts::outline::Step;
use motekit::node::bundle::{Form, Sink, Source};
use motekit::rexa::MAX_NAME_LEN;
use motekit::rexa::tool::effects::{Checker, Effect, Item, Outside, Report};
use motekit::text::Diagnostic;

impl Wiring<'_> {
    pub(super) fn check_names(&mut self) {
        for (place, plan) in self.plans.clone().iter().enumerate() {
            let (name, is_export) = (plan.name(), matches!(plan.sink, Sink::Word | Sink::Variable));
            if self.parts.scripts.is_empty() && (is_export || plan.is_host()) {
                self.lacks_source(plan.span, ".fs");
            } else if is_export {
                self.check_export(plan).into_iter().for_each(|error| self.complain(place, error));
            } else if !plan.is_host() {
            } else if !(1..=MAX_NAME_LEN).contains(&name.len())
                || name.bytes().any(|byte| byte <= b' ')
            {
                self.refuse(plan.span, "a REXA name has 1 to 31 bytes and no spaces");
            } else if self.plans[..place]
                .iter()
                .any(|other| other.is_host() && other.has_name(name))
            {
                self.refuse(plan.span, "the manifest gives this REXA name to two things");
            } else if !self.outline.uses(name) {
                self.in_manifest.push(Diagnostic::warning(plan.span, "no script uses this"));
            }
        }
        let hosts = self.plans.iter().filter(|plan| plan.is_host()).map(Plan::name);
        let known: Vec<String> =
            hosts.clone().chain(self.outline.exports.keys().copied()).map(String::from).collect();
        for &(name, script, span) in
            self.outline.imports.iter().filter(|import| !hosts.clone().any(|host| host == import.0))
        {
            self.in_scripts[script].push(unknown(
                span,
                name,
                "neither the manifest nor an earlier script provides",
                &known,
            ));
        }
        for (step, script, span) in self.outline.steps() {
            if let Step::BuiltIn(word @ ("save" | "load")) = step {
                let error = Diagnostic::error(
                    span,
                    format!("a node has no checkpoints, so `{word}` would do nothing"),
                );
                self.in_scripts[script].push(error.with_help(
                    "name what is to outlast a reset in the manifest, as in keep = [\"total\"]",
                ));
            }
        }
    }

    fn check_export(&self, plan: &Plan) -> Option<Diagnostic> {
        let name = plan.name();
        let kind = match (
            plan.sink,
            self.outline.variable(name).map(|index| &self.outline.variables[index]),
        ) {
            (Sink::Variable, Some(variable)) if variable.is_array => {
                return Some(Diagnostic::error(
                    plan.span,
                    format!("`{name}` is an array; a downlink sets a `var` or a `2var`"),
                ));
            }
            (Sink::Variable, Some(variable)) => {
                let misfit = plan.values[0].form.filter(|form| form.cells() != variable.cells);
                return misfit.map(|_| {
                    Diagnostic::error(
                        plan.span,
                        "a `var` takes the types i16 and u16, and a `2var` i32 and u32",
                    )
                });
            }
            (Sink::Variable, None) => "variable",
            _ if self.outline.word(name).is_some() => return None,
            _ => "word",
        };
        let known: Vec<String> = self
            .outline
            .exports
            .keys()
            .filter(|known| **known != name)
            .map(|&it| it.into())
            .collect();
        let error = unknown(plan.span, name, &format!("no script exports the {kind}"), &known);
        Some(if error.help.is_some() {
            error
        } else {
            error.with_help(format!("write `export {name}` after its definition"))
        })
    }

    /// Checks each script, with the wires' values as wide as they are now.
    pub(super) fn infer_effects(&self) -> (Checker, Vec<Report>) {
        let mut checker = Checker::new();
        let item = |value: &Value| match value.cells() {
            0 => None,
            // It may be half of a double that the script takes apart.
            1 => Some(Item::Any),
            _ => Some(Item::Double),
        };
        for plan in self.plans.iter().filter(|plan| plan.is_host()) {
            let items = |values: &[Value]| values.iter().filter_map(item).collect::<Vec<Item>>();
            let (result, arguments) = plan.values.split_at(1);
            let meaning = match plan.sink {
                Sink::Data => {
                    Outside::Data { element_bytes: 2 * result[0].cells(), is_array: false }
                }
                _ => Outside::Function(Effect::new(items(arguments), items(result))),
            };
            checker.declare(plan.name(), meaning);
        }
        let reports =
            self.parts.scripts.iter().map(|part| checker.check(&part.source.text)).collect();
        (checker, reports)
    }

    /// Where an effect cannot be known, the node checks the word each time that it runs.
    pub(super) fn check_words(&mut self) -> Vec<Report> {
        let (checker, reports) = self.infer_effects();
        let has_words = self.plans.iter().any(|plan| plan.sink == Sink::Word);
        for (script, report) in reports.iter().enumerate() {
            self.in_scripts[script].extend(report.diagnostics.iter().cloned());
            let is_last = !has_words && script + 1 == reports.len();
            if !is_last && self.loops_for_ever(script) {
                let file = self.parts.scripts[script].source.path.display();
                let error = Diagnostic::error(
                    span_of(&self.manifest.sources),
                    format!("the top level of {file} does not end, so no word could run"),
                );
                self.in_manifest
                    .push(error.with_help("use a [[timer]], or start the loop with `task`"));
            }
        }
        for place in 0..self.plans.len() {
            let plan = &self.plans[place];
            let effect = checker.exported(plan.name()).filter(|_| plan.sink == Sink::Word);
            if let Some(message) = effect.and_then(|effect| misfit(plan, &effect)) {
                self.complain(place, Diagnostic::error(plan.span, message));
            }
        }
        reports
    }

    /// Whether the top level, outside any `if`, reaches a loop that has no way out.
    fn loops_for_ever(&self, script: usize) -> bool {
        let mut word = self.outline.top_levels[script];
        for _ in 0..self.outline.words.len() {
            let steps: Vec<Step> =
                self.outline.words[word].steps.iter().map(|step| step.0).collect();
            let is_way_out = |step: &Step| {
                matches!(
                    step,
                    Step::BuiltIn("while" | "leave" | "return" | "end" | "throw" | "error")
                )
            };
            match steps[..] {
                _ if steps.iter().any(is_way_out) => return false,
                [.., Step::BuiltIn("again" | "repeat")]
                | [.., Step::Number { value: 0, .. }, Step::BuiltIn("until")] => return true,
                [.., Step::Call(last)] => word = last,
                _ => return false,
            }
        }
        false
    }
}

fn misfit(plan: &Plan, effect: &Effect) -> Option<String> {
    let is_function = plan.source == Source::Function;
    let (name, arguments) =
        (plan.name(), plan.values.get(is_function.into()..).unwrap_or_default());
    let given = count(arguments.len(), "argument");
    let Some(untouched) =
        arguments.iter().map(Value::cells).sum::<usize>().checked_sub(effect.cells_in())
    else {
        return Some(format!(
            "`{name}` takes more than the {given} that it gets here: its effect is {effect}"
        ));
    };
    let leaves = untouched + effect.cells_out();
    let wanted = plan.values.first().and_then(|result| result.form).map_or(1, Form::cells);
    let result = ["nothing", "one", "a double"][wanted];
    (is_function && effect.returns && leaves != wanted).then(|| {
        format!(
            "given {given}, `{name}` leaves {}; this function leaves {result}",
            count(leaves, "cell")
        )
    })
}
