//! The flags of `mote run` that describe the world, on each language that they apply to.

mod chips;
#[path = "../common/mod.rs"]
mod common;
mod energy;
mod mesh;
mod nodes;
mod radio;
mod services;

use common::{Folder, Run};
use serde_json::Value;

/// Spaces separate the flags.
fn run(folder: &Folder, arguments: &str) -> Run {
    folder.mote(&["run"].into_iter().chain(arguments.split_whitespace()).collect::<Vec<_>>())
}

fn run_text(name: &str, text: &str, flags: &str) -> Run {
    run(Folder::new().write(name, text), &format!("{name} {flags}"))
}

/// The members at `pointers`, of each line of JSON that has them all.
fn rows(stdout: &str, pointers: &[&str]) -> Value {
    let lines = stdout.lines().filter_map(|line| line.parse::<Value>().ok());
    let row = |line: Value| {
        pointers.iter().map(|it| line.pointer(it).cloned()).collect::<Option<Value>>()
    };
    lines.filter_map(row).collect()
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}

/// `node.toml` for these rules alone.
fn node_of_rules(rules: &str) -> Folder {
    let folder = Folder::new();
    folder.write("r.relog", rules).write("node.toml", "sources = ['r.relog']");
    folder
}

#[test]
fn a_flag_is_refused_where_it_would_do_nothing() {
    let folder = node_of_rules("Shell: boot() -> send(1, <>)");
    folder.write("a.fs", "1 drop").write("a.htdl", "sensor s pinwrite(1, 1) task t call(s)");
    folder.write("s.toml", "sources = ['a.fs']");
    for (arguments, cause) in [
        ("a.htdl --busy 1s..2s", "--busy does not apply to HTDL"),
        ("a.htdl --nodes 2", "--nodes does not apply to HTDL"),
        ("a.fs --pin 1=1", "--pin does not apply to REXA"),
        ("r.relog --profile", "--profile does not apply to ReLog"),
        ("node.toml --store 1mJ", "--store does not apply to Node"),
        ("node.toml --profile", "needs a .fs source"),
        ("s.toml --watch p", "need a .relog source"),
        ("a.fs --nodes 2 --checkpoint a.state", "not for a network"),
        ("a.fs --connect ./no-port --nodes 2", "--nodes needs the simulator"),
        ("a.fs --nodes 2 --busy 2:1s..2s", "there is no node 2"),
        ("node.toml --reset 0:1s", "there is no node 0"),
        ("node.toml --vcd 5:a.vcd", "there is no node 5"),
        ("a.fs --busy 5s", "FROM..TO"),
        ("a.fs --busy 5s..2s", "ends after it begins"),
        ("a.fs --duty-cycle 1", "such as 1%"),
        ("a.fs --duty-cycle 0%", "such as 1%"),
        ("a.htdl --reads 90=00", "7-bit"),
        ("a.fs --harvest 1mW", "--store"),
        ("a.fs --store 1mW", "such as 500uJ"),
        ("a.fs --store 0", "above 0"),
        ("a.fs --store 1mJ --stored 2mJ", "more than --store"),
    ] {
        assert_has(&run(&folder, arguments).failed(2), cause);
    }
}
