//! A busy radio and a duty cycle.

use crate::{assert_has, node_of_rules, rows, run, run_text};
use serde_json::json;

const EACH_SECOND: &str = "Shell: boot() -> setTimer(t, 1, 3)  t() -> send(1, <>)";

#[test]
fn a_sender_waits_until_the_radio_is_free() {
    let flags = "--busy 1500ms..2s --busy 2s..2503ms --busy 2100ms..2200ms --for 5s";
    let (folder, times) = (node_of_rules(EACH_SECOND), json!([[1000, 1], [2503, 1], [3000, 1]]));
    for file in ["r.relog", "node.toml"] {
        assert_eq!(rows(&run(&folder, &format!("{file} {flags}")).ok(), &["/ms", "/type"]), times);
    }
    let script = "3 0 do 1000 sleep 7 2 send 32 emit milli 2. loop";
    assert_eq!(run_text("a.fs", script, flags).ok(), "$02:0007 1000 $02:0007 2503 $02:0007 3503 ");
}

#[test]
fn a_run_without_a_duration_outlasts_the_outage() {
    let folder = node_of_rules("Shell: boot() -> send(1, <>)");
    for file in ["r.relog", "node.toml"] {
        let output = run(&folder, &format!("{file} --busy ..2min")).ok();
        assert_eq!(rows(&output, &["/ms", "/type"]), json!([[120_000, 1]]));
    }
    assert_has(&run_text("a.fs", "1 2 send", "--busy 0s..").failed(1), "waits for ever");
}

/// A cell makes a frame of 15 bytes, which takes 46.336 ms at SF7 and 1155.072 ms at SF12.
#[test]
fn a_duty_cycle_spaces_packets_by_their_air_time() {
    let times = |flags| {
        let output = run_text("a.fs", "3 0 do 0 1 send loop", &format!("--nodes 1 {flags}")).ok();
        rows(&output, &["/ms"])
    };
    assert_eq!(times("--duty-cycle 1%"), json!([[0], [115_508], [231_016]]));
    assert_eq!(times("--duty-cycle 10% --spreading-factor 7"), json!([[0], [464], [928]]));
}

/// Every frame here has 14 to 24 bytes, which take 46 to 62 ms at SF7.
#[test]
fn a_duty_cycle_holds_back_rules_and_nodes_and_loses_nothing() {
    let folder = node_of_rules(EACH_SECOND);
    for file in ["r.relog", "node.toml"] {
        let output =
            run(&folder, &format!("{file} --duty-cycle 1% --spreading-factor 7 --for 1min")).ok();
        let times: Vec<[u64; 1]> = serde_json::from_value(rows(&output, &["/ms"])).unwrap();
        assert!(times.len() >= 3, "{output}");
        assert!(
            times.windows(2).all(|it| (4600..6200).contains(&(it[1][0] - it[0][0]))),
            "{output}"
        );
    }
}

#[test]
fn a_derivation_follows_the_right_message_past_a_busy_radio() {
    let rules = "Predicate: got. Shell: boot() -> send(1, 1, <sys_nodeId>)
        receive(1, <From>) -> send(1, 2, <>)  receive(1, <From>) -> insert got(From)";
    let output =
        run_text("r.relog", rules, "--nodes 3 --layout line --busy 1:..1s --why got(0)").ok();
    assert!(output.ends_with("boot() on node 0\n"), "{output}");
}
