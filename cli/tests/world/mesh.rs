//! REXA's `send` and `receive` between nodes.

use crate::common::Folder;
use crate::{assert_has, rows, run, run_text};
use serde_json::json;

/// The last of four nodes starts a count, and each adds one on its way to node 0.
const RELAY: &str = "node-id 3 = if 1 else node-id 1 + receive 1 + endif
node-id if node-id 1 - send else . endif";

#[test]
fn a_cell_travels_hop_by_hop() {
    let ran = run_text("a.fs", RELAY, "--nodes 4 --layout line --delay 10ms");
    assert_has(&ran.stderr, "delivery: 100.0%, 3 of 3");
    let expected = r#"{"ms":0,"node":3,"to":2,"values":[1]}
{"ms":10,"node":2,"to":1,"values":[2]}
{"ms":20,"node":1,"to":0,"values":[3]}
{"ms":30,"node":0,"print":"4 "}
"#;
    assert_eq!(ran.ok(), expected);
}

#[test]
fn a_broken_path_is_a_deadlock_that_names_its_nodes() {
    let folder = Folder::new();
    folder.write("a.fs", RELAY).write("gap.csv", "from,to\n0,1\n2,3\n");
    for flags in ["--topology gap.csv --plot n.svg", "--nodes 4 --layout line --kill 2@1ms"] {
        let said = run(&folder, &format!("a.fs {flags}")).failed(1);
        assert_has(&said, "task 0 waits for ever on node 0");
        assert_has(&said, "task 0 waits for ever on node 1");
        assert_eq!(said.matches("waits for ever").count(), 2, "{said}");
    }
    assert_eq!(String::from_utf8(folder.read("n.svg")).unwrap().matches("<circle").count(), 4);
}

#[test]
fn each_sender_has_its_own_stream_in_order() {
    let text = "node-id if 3 0 do node-id 10 * i + 0 send loop
        else 100 sleep 3 0 do 2 receive . loop 3 0 do 1 receive . loop in . endif";
    let output = run_text("a.fs", text, "--nodes 3 --delay 0ms..50ms --input 7").ok();
    assert_eq!(rows(&output, &["/print"]), json!([["20 21 22 10 11 12 7 "]]));
}

#[test]
fn a_message_gives_a_busy_node_no_extra_time() {
    let text = "node-id if 9 0 do 0 0 send loop else 20000 0 do loop milli 2. endif";
    let output = run_text("a.fs", text, "--nodes 2").ok();
    assert_eq!(rows(&output, &["/print"]), json!([["20 "]]));
}

#[test]
fn a_fault_ends_one_node_and_a_flood_ends_the_run() {
    let ran = run_text("a.fs", "6 node-id / .", "--nodes 3");
    assert_eq!(rows(&ran.stdout, &["/node", "/print"]), json!([[1, "6 "], [2, "3 "]]));
    assert_has(&ran.failed(1), "(divbyzero) on node 0");
    let flood = "node-id if begin 0 0 send again else in endif";
    assert_has(&run_text("a.fs", flood, "--nodes 2").failed(1), "has not received the last 65536");
    assert_has(&run_text("a.fs", "1", "--nodes 100000").failed(1), "limit of 1 GiB");
}
