//! What outlasts a bundle: kept values, and the variables that remember its outputs.

use super::settings::DEFAULT_FACTS;
use super::{Plan, Wiring};
use crate::node::manifest::{Name, span_of};
use crate::node::scripts::flow::Deeds;
use motekit::node::bundle::{Sink, Source, keeping};
use motekit::node::store;
use motekit::text::{Diagnostic, Span};
use std::collections::BTreeSet;

/// What the scripts do with their variables.
pub struct Roles {
    pub top_levels: Vec<Deeds>,
    /// With the plan that starts each.
    pub words: Vec<(usize, Deeds)>,
}

impl Wiring<'_> {
    /// Gives the digest of how the bundle remembers its outputs.
    pub(super) fn connect_state(&mut self, roles: &Roles) -> u32 {
        let all = || roles.top_levels.iter().chain(roles.words.iter().map(|word| &word.1));
        let tied: BTreeSet<usize> = all().flat_map(|deeds| deeds.tied.iter().copied()).collect();
        self.keep_what_downlinks_set(roles, &tied);
        for name in &self.manifest.keep {
            self.keep(name, &tied);
        }
        for plan in self.plans.iter_mut().filter(|plan| plan.sink == Sink::Variable) {
            let variable = self.outline.variable(plan.name());
            let first_use = roles.top_levels.iter().find(|it| {
                variable.is_some_and(|index| {
                    it.stored.contains(&index) || it.read_first.contains(&index)
                })
            });
            if first_use.is_some_and(|deeds| {
                variable.is_some_and(|index| deeds.read_first.contains(&index))
            }) {
                plan.target = keeping::BEFORE_TOP_LEVEL;
            }
        }
        for variable in self
            .outline
            .variables
            .iter()
            .filter(|it| !it.has_own_name && !it.is_exported && !it.is_array)
        {
            let message = format!(
                "`{}` starts afresh after an update, because the node has another of that name",
                variable.name
            );
            self.in_scripts[variable.script].push(
                Diagnostic::warning(variable.span, message).with_help("give it a name of its own"),
            );
        }
        self.tie(roles, &tied)
    }

    /// A word may be a command, which a reset must not repeat. What it stores is a setting.
    fn keep_what_downlinks_set(&mut self, roles: &Roles, tied: &BTreeSet<usize>) {
        for (wire, deeds) in &roles.words {
            let plan = &mut self.plans[*wire];
            let is_left_open = |it: &crate::node::manifest::Downlink| {
                it.keep.is_none() && it.word.as_ref().is_some_and(|word| span_of(word) == plan.span)
            };
            if plan.source != Source::Downlink || !self.manifest.downlinks.iter().any(is_left_open)
            {
                continue;
            }
            let span = plan.span;
            if deeds.drives_output && !deeds.set.is_empty() {
                // The output has to be set again too, so the word runs again.
                plan.details[2] = 1;
            } else {
                deeds.stored.difference(tied).for_each(|&index| self.keep_variable(index, span));
            }
        }
        for wire in 0..self.plans.len() {
            let Plan { source, sink, target, span, .. } = self.plans[wire];
            let is_set = self.predicates().nth(target.into()).is_some_and(|it| !it.is_unique);
            if source == Source::Downlink
                && sink == Sink::Fact
                && is_set
                && self.plans[wire].wire().is_kept()
            {
                // Such a wire has room for one fact.
                self.plans[wire].details[2] = 1;
                self.keep_predicate(target, span);
            }
        }
    }

    fn keep(&mut self, name: &Name, tied: &BTreeSet<usize>) {
        let (span, text) = (span_of(name), name.get_ref().as_str());
        let (variable, predicate) =
            (self.outline.variable(text), self.predicates().position(|it| it.name == text));
        if variable.is_some_and(|index| tied.contains(&index)) {
            let message = format!(
                "`{text}` seems to remember an output, and after a reset the output is at rest"
            );
            self.in_manifest.push(
                Diagnostic::warning(span, message)
                    .with_help("set the output from it in every run, or do not keep it"),
            );
        }
        variable.into_iter().for_each(|index| self.keep_variable(index, span));
        predicate.into_iter().for_each(|number| self.keep_predicate(number as u8, span));
        let variables = self.outline.variables.iter().map(|it| it.name.to_owned());
        let known: Vec<String> = variables.chain(self.predicates().map(|it| it.name)).collect();
        match (variable, predicate) {
            (None, None) if known.iter().any(|known| known == text) => {
                self.refuse(span, "two things in the scripts have this name; rename one")
            }
            (None, None) => self.unknown(name, "there is no variable or predicate", &known),
            _ => {}
        }
    }

    fn keep_variable(&mut self, index: usize, span: Span) {
        let variable = &self.outline.variables[index];
        let is_found = self.outline.variable(variable.name) == Some(index);
        if 2 * variable.cells > store::MAX_RECORD_LEN {
            self.refuse(span, format!("a kept value has at most {} bytes", store::MAX_RECORD_LEN));
        } else if is_found
            && !self.plans.iter().any(|it| it.source == Source::Kept && it.has_name(variable.name))
        {
            self.plans.push(Plan::new(Source::Kept, 0, Sink::Variable, span).named(variable.name));
        }
    }

    fn keep_predicate(&mut self, target: u8, span: Span) {
        let predicate = self.predicates().nth(target.into()).expect("it was just found");
        let room = self
            .manifest
            .limits
            .facts
            .as_ref()
            .map_or(DEFAULT_FACTS.max(self.facts_needed()), |it| (*it.get_ref()).into());
        let most = if predicate.is_unique { 1 } else { room };
        if most * (1 + 5 * predicate.arity) > store::MAX_RECORD_LEN {
            self.refuse(
                span,
                format!(
                    "{most} such facts are more than a kept value's {} bytes",
                    store::MAX_RECORD_LEN
                ),
            );
        } else if !self
            .plans
            .iter()
            .any(|it| it.source == Source::Kept && it.sink == Sink::Fact && it.target == target)
        {
            self.plans.push(Plan {
                target,
                items: vec![0; predicate.arity],
                ..Plan::new(Source::Kept, most as u32, Sink::Fact, span)
            });
        }
    }

    /// Outputs can stay as they are through an update if the next bundle has the same ones, and
    /// takes over the same variables unchanged. ReLog's facts do not pass, so its outputs cannot.
    fn tie(&mut self, roles: &Roles, tied: &BTreeSet<usize>) -> u32 {
        let mut may_stay = !self.plans.iter().any(|plan| plan.is_output() && plan.is_in_rules());
        let outputs =
            self.plans.iter().filter(|plan| plan.is_output() || plan.source == Source::Stop);
        let mut names: BTreeSet<String> =
            outputs.map(|it| format!("{} {} {:?}", it.name(), it.key, it.details)).collect();
        for &index in tied {
            let variable = &self.outline.variables[index];
            let is_handed_over = self.outline.variable(variable.name) == Some(index)
                && variable.cells <= motekit::node::MOST_HANDED_CELLS;
            may_stay &= is_handed_over
                && !variable.has_initial_values
                && !roles.top_levels.iter().any(|it| it.stored.contains(&index));
            names.insert(format!("{} {}", variable.name, variable.cells));
            self.plans.push(
                Plan::new(Source::Stop, 0, Sink::Variable, span_of(&self.manifest.sources))
                    .named(variable.name),
            );
        }
        if may_stay { store::key(Vec::from_iter(names).join("\n").as_bytes()).max(1) } else { 0 }
    }
}
