//! Everything that a run shows.

mod faults;
mod history;
mod lines;
mod names;
pub mod plot;
mod progress;
pub mod summary;
mod why;

use super::Rules;
use super::network::{Happening, Observer};
use super::plan::Plan;
use crate::files;
use crate::terminal::note;
use faults::Faults;
use history::History;
use lines::Lines;
use motekit::relog::{Predicate, Program, Value};
use names::Names;
use progress::Progress;
use toolkit::failure::{Failure, Outcome};

pub struct Reporter<'a> {
    rules: &'a Rules,
    names: Names,
    lines: Lines,
    faults: Faults,
    progress: Progress,
    history: Option<History<'a>>,
    is_tracing: bool,
    is_network: bool,
}

impl<'a> Reporter<'a> {
    pub fn new(
        program: &Program,
        rules: &'a Rules,
        plan: &'a Plan,
        end_ms: u64,
        is_tracing: bool,
    ) -> Outcome<Self> {
        if plan.why.is_some() && rules.source.is_none() {
            return Err(Failure::usage(
                "--why shows rules, so it needs the .relog file, not its image",
            ));
        }
        Ok(Self {
            rules,
            names: Names::of(program),
            lines: Lines::default(),
            faults: Faults::default(),
            progress: Progress::new(end_ms, is_tracing),
            history: plan.why.as_ref().map(|fact| History::new(fact, &rules.compiled)),
            is_tracing,
            is_network: plan.is_network,
        })
    }

    pub fn print_fact(&mut self, now_ms: u64, node: i32, predicate: Predicate, values: &[Value]) {
        self.lines.fact(now_ms, node, self.names.name(predicate.0.into()), values);
    }

    pub fn flush(&mut self) -> Outcome {
        self.progress.aside(|| self.lines.flush())
    }

    pub fn end_progress(&mut self) {
        self.progress.end();
    }

    /// Fails if there were any.
    pub fn report_faults(&self) -> Outcome {
        self.faults.report(self.rules)
    }

    /// Answers `--why`.
    pub fn explain(&self) -> Outcome {
        let (Some(history), Some(source)) = (&self.history, &self.rules.source) else {
            return Ok(());
        };
        files::print(why::explain(history, &self.names, &source.text, self.is_network)?.as_bytes())
    }
}

impl Observer for Reporter<'_> {
    fn observe(&mut self, now_ms: u64, node: i32, happening: Happening<'_>) {
        match happening {
            Happening::Sent { to, message } => self.lines.message(now_ms, node, to, message),
            Happening::Watched { predicate, values } => {
                self.print_fact(now_ms, node, predicate, values)
            }
            Happening::Faulted(fault) => self.faults.add(now_ms, node, fault),
            _ => {}
        }
        if let Some(history) = &mut self.history {
            history.record(now_ms, node, happening, &self.names);
        }
        if self.is_tracing
            && let Some(words) = self.names.describe(happening)
        {
            note(format_args!("{now_ms} ms, node {node}: {words}"));
        }
    }

    fn keep_up(&mut self, now_ms: u64) -> Outcome {
        self.progress.reach(now_ms);
        if self.is_tracing || self.lines.is_full() { self.flush() } else { Ok(()) }
    }
}
