//! Answers the questions about rules, whether they run alone or in a node.

use super::happening::Happening;
use super::history::{History, Wanted};
use super::names::Names;
use super::questions::{Questions, predicate};
use super::why;
use crate::failure::{Failure, Outcome};
use crate::run::request::Request;
use crate::show::log::Log;
use crate::source::Source;
use crate::world::Board;
use motekit::relog::{Compiled, Predicate, Program, Runtime, Value};
use std::ops::ControlFlow;

pub struct Observer<'a> {
    pub watched: Vec<Predicate>,
    questions: &'a Questions,
    request: &'a Request<'a>,
    names: Names,
    history: Option<(History<'a>, &'a Source)>,
}

impl<'a> Observer<'a> {
    /// Refuses a question that does not fit the program.
    pub fn new(
        program: &Program,
        origin: Option<(&'a Source, &'a Compiled)>,
        questions: &'a Questions,
        request: &'a Request,
    ) -> Outcome<Self> {
        for fact in &questions.insert {
            fact.what.what.predicate(program, "insert")?;
        }
        for name in &questions.query {
            predicate(program, "query", name)?;
        }
        let watched = questions.watch.iter().map(|name| predicate(program, "watch", name));
        let watched = watched.collect::<Outcome<_>>()?;
        let mut history = None;
        if let Some(why) = &questions.why {
            request.scenario.topology.places(why.node)?;
            let (predicate, values) = (why.what.predicate(program, "why")?, &why.what.values);
            let (source, compiled) = origin.ok_or(Failure::usage(
                "--why shows rules, so it needs the .relog file, not its image",
            ))?;
            history = Some((
                History::new(Wanted { node: why.node, predicate, values }, compiled),
                source,
            ));
        }
        Ok(Self { watched, questions, request, names: Names::of(program), history })
    }

    pub fn observe(&mut self, log: &mut Log, board: &Board, happening: Happening) {
        let (now_ms, node) = (board.now_ms(), board.id);
        match happening {
            Happening::Sent { to, message } => {
                let line = log.start(now_ms, node).number(",\"to\":", to);
                line.number(",\"type\":", message.message_type).end_with_values(message.values);
            }
            Happening::Watched { predicate, values } => {
                let name = self.names.name(predicate.0.into());
                log.start(now_ms, node).string("fact", name).end_with_values(values);
            }
            _ => {}
        }
        if let Some((history, _)) = &mut self.history {
            history.record(now_ms, node, happening, &self.names);
        }
        if self.request.is_traced
            && let Some(words) = self.names.describe(happening)
        {
            log.aside().note(&format!("{now_ms} ms, node {node}: {words}"));
        }
    }

    /// Prints the facts that one node holds at the end.
    pub fn query(&self, log: &mut Log, end_ms: u64, node: i32, runtime: &Runtime) {
        for name in &self.questions.query {
            let mut print = |values: &[Value]| {
                log.start(end_ms, node).string("fact", name).end_with_values(values);
                ControlFlow::Continue(())
            };
            // An update may have brought rules without this predicate, which then has no facts.
            let _ = runtime.predicate(name.as_bytes()).and_then(|it| runtime.query(it, &mut print));
        }
    }

    /// Prints the derivation that was asked for.
    pub fn explain(&self, log: &mut Log) -> Outcome {
        let Some((history, source)) = &self.history else { return Ok(()) };
        let text = why::explain(history, &self.names, &source.text, self.request.is_network())?;
        log.aside().print(text.as_bytes())
    }
}
