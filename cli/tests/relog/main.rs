//! `mote` on ReLog programs.

#[path = "../common/mod.rs"]
mod common;

mod commands;
mod examples;
mod network;
mod radio;
mod services;
mod topologies;
mod why;

use common::{Folder, Run};
use serde::Deserialize;

/// A message or a fact on standard output.
#[derive(Debug, Deserialize)]
struct Line {
    ms: i64,
    node: i64,
    to: Option<i64>,
    from: Option<i64>,
    hops: Option<i64>,
    fact: Option<String>,
    radio_on_ms: Option<i64>,
    sending_ms: Option<i64>,
    #[serde(default)]
    values: Vec<i64>,
}

fn lines(stdout: &str) -> Vec<Line> {
    stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn facts(stdout: &str) -> Vec<Line> {
    lines(stdout).into_iter().filter(|line| line.fact.is_some()).collect()
}

fn example(name: &str) -> String {
    std::fs::read_to_string(common::in_repository(&format!("examples/relog/{name}.relog"))).unwrap()
}

/// Spaces separate the flags.
fn run_in(folder: &Folder, source: &str, flags: &str) -> Run {
    let args: Vec<&str> = ["run", "p.relog"].into_iter().chain(flags.split_whitespace()).collect();
    folder.write("p.relog", source).mote(&args)
}

fn run(source: &str, flags: &str) -> Run {
    run_in(&Folder::new(), source, flags)
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}

/// Each node broadcasts its id once a second.
const HELLO: &str = "Predicate: heard @unique.
Shell: boot() -> setTimer(t, 1, sys_infinity)
  t() -> send(sys_broadcast, 1, <sys_nodeId>)
  receive(1, <From>) -> insert heard(From)";

/// From and to, sorted, for each message of [`HELLO`] that arrived.
fn receptions(run: Run) -> Vec<(i64, i64)> {
    let mut pairs: Vec<_> = facts(&run.ok()).iter().map(|it| (it.values[0], it.node)).collect();
    pairs.sort();
    pairs
}
