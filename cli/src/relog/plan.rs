//! The flags of a run, checked against the program and the network.

use super::Rules;
use super::network::{CLOCK_FUNCTION, Chance, Clock, DEFAULT_RANGE, Hardware, Purpose, Topology};
use super::options::{Fact, OnNode, RelogRunOptions};
use crate::terminal::Terminal;
use motekit::relog::{Declaration, Kind, Predicate, Program, ROOT, Sensor, Value};
use motekit::text::{Diagnostic, closest};
use std::ops::RangeInclusive;
use toolkit::failure::{Failure, Outcome};
use toolkit::world::feeds::{Feed, Playback};

const FACTS_ALONE: u16 = 10_000;
const FACTS_IN_NETWORK: u16 = 1000;

pub struct KnownFact {
    pub node: Option<i32>,
    pub predicate: Predicate,
    pub values: Vec<Value>,
}

type Feeds<Name> = Vec<OnNode<(Name, Playback)>>;

pub struct Plan {
    pub topology: Topology,
    pub is_network: bool,
    pub facts: u16,
    pub seed: u64,
    pub step_limit: u64,
    pub delay_ms: RangeInclusive<u64>,
    /// A time and a node's place.
    pub deaths: Vec<(u64, usize)>,
    pub insertions: Vec<(u64, KnownFact)>,
    pub watched: Vec<Predicate>,
    pub queried: Vec<Predicate>,
    pub why: Option<KnownFact>,
    drift_ppm: u64,
    sensors: Feeds<Sensor>,
    functions: Feeds<String>,
}

impl Plan {
    pub fn new(options: &RelogRunOptions, program: &Program, rules: &Rules) -> Outcome<Self> {
        let is_network = options.nodes.is_some() || options.topology.is_some();
        let topology = topology(options)?;
        let known = Known { topology: &topology, declarations: program.declarations().collect() };
        let predicates = |flag, names: &[String]| -> Outcome<Vec<Predicate>> {
            names.iter().map(|name| known.predicate(flag, name)).collect()
        };
        let death = |&(ms, id): &(u64, i32)| Ok((ms, known.node("kill", id)?));
        let insertion = |(ms, fact): &(u64, _)| Ok((*ms, known.fact("insert", fact)?));
        let plan = Self {
            is_network,
            facts: options.facts.unwrap_or(if is_network { FACTS_IN_NETWORK } else { FACTS_ALONE }),
            seed: options.seed,
            step_limit: options.step_limit,
            delay_ms: options.delay.clone(),
            deaths: options.kill.iter().map(death).collect::<Outcome<_>>()?,
            insertions: options.insert.iter().map(insertion).collect::<Outcome<_>>()?,
            watched: predicates("watch", &options.watch)?,
            queried: predicates("query", &options.query)?,
            why: options.why.as_ref().map(|fact| known.fact("why", fact)).transpose()?,
            drift_ppm: options.drift.into(),
            sensors: known.feeds("sense", &options.sense)?,
            functions: known.feeds("returns", &options.returns)?,
            topology,
        };
        plan.check_functions(program)?;
        plan.warn_of_sensors(rules).map(|()| plan)
    }

    pub fn hardware(&self, id: i32) -> Hardware {
        let keeps_true_time = id == ROOT || !self.is_network;
        Hardware {
            clock: if keeps_true_time {
                Clock::TRUE
            } else {
                Clock::seeded(self.seed, id, self.drift_ppm)
            },
            chance: Chance::new(self.seed, Purpose::Program(id)),
            channel: None,
            sensors: feeds_of(id, &self.sensors).cloned().collect(),
            functions: feeds_of(id, &self.functions).cloned().collect(),
        }
    }

    fn check_functions(&self, program: &Program) -> Outcome {
        let called: Vec<_> =
            program.declarations().filter(|it| it.kind == Kind::Function).collect();
        for OnNode { what: (name, _), .. } in &self.functions {
            if !called.iter().any(|function| function.name == name.as_bytes()) {
                return Err(Failure::usage(format!("--returns: the program never calls `{name}`")));
            }
        }
        for function in called {
            let name = String::from_utf8_lossy(function.name);
            let lacks = |&&id: &&i32| !feeds_of(id, &self.functions).any(|(fed, _)| *fed == name);
            if (&*name, function.arity) != CLOCK_FUNCTION
                && let Some(id) = self.topology.ids.iter().find(lacks)
            {
                return Err(Failure::input(format!(
                    "node {id} has no function `{name}`, which the firmware would provide: say \
                     what it gives with --returns {name}=VALUE,VALUE,..."
                )));
            }
        }
        Ok(())
    }

    fn warn_of_sensors(&self, rules: &Rules) -> Outcome {
        let Some(source) = &rules.source else { return Ok(()) };
        let mut known: Vec<Sensor> = self.sensors.iter().map(|feed| feed.what.0).collect();
        let mut warnings = Vec::new();
        for &(sensor, span) in &rules.compiled.sensors {
            if !known.contains(&sensor) {
                known.push(sensor);
                let warning = Diagnostic::warning(span, format!("{} reads 0", sensor.name()));
                let help = format!("give it values with --sense {}=20,120", sensor.name());
                warnings.push(warning.with_help(help));
            }
        }
        source.report(&Terminal, &warnings)
    }
}

/// Those that take precedence come first: the node's own, and of two the later.
fn feeds_of<Name>(id: i32, feeds: &Feeds<Name>) -> impl Iterator<Item = &(Name, Playback)> {
    let of = move |node| feeds.iter().rev().filter(move |feed| feed.node == node);
    of(Some(id)).chain(of(None)).map(|feed| &feed.what)
}

fn topology(options: &RelogRunOptions) -> Outcome<Topology> {
    if let Some(path) = &options.topology {
        return Topology::read(&Terminal, path, options.range, options.loss);
    }
    let Some(nodes) = options.nodes else { return Ok(Topology::lone_node()) };
    let (ids, positions) =
        ((0..nodes as i32).collect(), options.layout.positions(nodes, options.seed));
    Topology::by_range(ids, positions, options.range.unwrap_or(DEFAULT_RANGE), options.loss)
}

/// What a flag can name.
struct Known<'a> {
    topology: &'a Topology,
    declarations: Vec<Declaration<'a>>,
}

impl Known<'_> {
    fn node(&self, flag: &str, id: i32) -> Outcome<usize> {
        let missing = || Failure::usage(format!("--{flag}: there is no node {id}"));
        self.topology.place_of(id).ok_or_else(missing)
    }

    fn predicate(&self, flag: &str, name: &str) -> Outcome<Predicate> {
        let predicates = self
            .declarations
            .iter()
            .enumerate()
            .filter(|it| matches!(it.1.kind, Kind::Predicate { .. }));
        if let Some((place, _)) = predicates.clone().find(|it| it.1.name == name.as_bytes()) {
            return Ok(Predicate(place as u8));
        }
        let near = closest(name, predicates.filter_map(|it| str::from_utf8(it.1.name).ok()));
        let help = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
        Err(Failure::usage(format!("--{flag}: the program has no predicate `{name}`{help}")))
    }

    fn fact(&self, flag: &str, OnNode { node, what }: &OnNode<Fact>) -> Outcome<KnownFact> {
        node.map(|id| self.node(flag, id)).transpose()?;
        let predicate = self.predicate(flag, &what.name)?;
        let (arity, given) = (self.declarations[usize::from(predicate.0)].arity, what.values.len());
        if arity != given {
            let message = format!("--{flag}: `{}` has arity {arity}, not {given}", what.name);
            return Err(Failure::usage(message));
        }
        Ok(KnownFact { node: *node, predicate, values: what.values.clone() })
    }

    fn feeds<Name: Clone>(&self, flag: &str, feeds: &[OnNode<Feed<Name>>]) -> Outcome<Feeds<Name>> {
        let load = |OnNode { node, what }: &OnNode<Feed<Name>>| {
            node.map(|id| self.node(flag, id)).transpose()?;
            Ok(OnNode {
                node: *node,
                what: (what.name.clone(), Playback::new(what.values(&Terminal)?)),
            })
        };
        feeds.iter().map(load).collect()
    }
}
