//! Programs that name the built-in services.

use crate::common::Folder;
use crate::{assert_has, example, facts, lines, run, run_in};

const REPORT: &str =
    "# sys_collection = CTP\nShell:\n boot() -> setTimer(t, 60, 1)\n t() -> send(1, <sys_nodeId>)";

#[test]
fn on_a_line_every_message_reaches_the_root() {
    for radio in [
        "",
        "--radio 802.15.4 --loss 20%",
        "--radio lora",
        "--radio 802.15.4 --keyed",
        "--delay 100ms..200ms",
    ] {
        let ran = run(REPORT, &format!("--nodes 5 --layout line --for 5min {radio}"));
        assert_has(&ran.stderr, "collection: 100.0%, 4 of 4 reached node 0");
        assert_has(&ran.stderr, "hops: 2.5 on average and 4 at most");
        let mut arrived: Vec<_> = lines(&ran.ok())
            .iter()
            .filter_map(|it| Some((it.node, it.from?, it.hops?, it.values[0])))
            .collect();
        arrived.sort();
        assert_eq!(arrived, [1, 2, 3, 4].map(|id| (0, id, id, id)), "{radio}");
    }
    assert_has(
        &run(&REPORT.replace("CTP", "RPL"), "--nodes 5 --layout line --for 5min").stderr,
        "1 of 4, 3 out of range",
    );
}

#[test]
fn all_three_work_together_on_sleeping_radios_through_a_death_and_a_late_start() {
    let flags = "--nodes 16 --radio 802.15.4 --loss 10% --drift 50 --for 630s --kill 1@210s --join 15@300s \
                 --insert 0:wanted(42)@100s --watch report --watch threshold";
    for (head, more) in [("", ""), ("", "--keyed"), ("# sys_dutyCycle = 10\n", "")] {
        let printed = run(&(head.to_owned() + &example("mesh")), &format!("{flags} {more}")).ok();
        let (reports, thresholds): (Vec<_>, Vec<_>) =
            facts(&printed).into_iter().partition(|it| it.node == 0);
        let mut told: Vec<_> = thresholds.iter().map(|it| (it.node, it.values[0])).collect();
        told.sort();
        assert_eq!(told, Vec::from_iter((1..16).map(|node| (node, 42))), "{head}{more}");
        assert_eq!(reports.len(), 13 * 10 + 3 + 5, "{head}{more}");
        for sent in lines(&printed).iter().filter(|it| it.to == Some(0)) {
            assert!(sent.values[1].abs_diff(sent.ms) <= 2, "{sent:?}");
        }
    }
}

#[test]
fn a_crowd_of_more_neighbours_than_a_node_remembers_is_served() {
    for key in ["", "--keyed"] {
        let flags = "--nodes 60 --range 200 --radio 802.15.4 --loss 10% --for 175s --insert 0:wanted(1)@30s";
        let summary = run(&example("mesh"), &format!("{flags} {key}")).stderr;
        assert_has(&summary, "118 of 118 reached node 0");
        assert_has(&summary, "received 59 times");
    }
}

#[test]
fn time_stays_right_for_an_hour_after_the_root_dies() {
    let flags = "--nodes 6 --layout line --radio 802.15.4 --drift 50 --for 70min --kill 0@10min";
    let printed = run(&example("mesh").replace("# sys_collection = CTP", ""), flags).ok();
    let sent: Vec<_> =
        lines(&printed).into_iter().filter(|it| it.to.is_some() && it.ms > 4_100_000).collect();
    // Without an estimate of the drift, they would be up to 180 ms off.
    assert!(sent.len() >= 5 && sent.iter().all(|it| it.values[1].abs_diff(it.ms) <= 2), "{sent:?}");
}

#[test]
fn the_plot_shows_the_tree_and_why_follows_a_message_through_it() {
    let folder = Folder::new();
    let flags = "--nodes 4 --layout line --for 70s --plot tree.svg --why 0:report(3,60000)";
    let source = example("mesh").replace("_now()", "60000");
    let printed = run_in(&folder, &source, flags).ok();
    assert!(
        printed
            .lines()
            .last()
            .is_some_and(|line| line.contains("minute()") && line.contains("node 3")),
        "{printed}"
    );
    let plot = String::from_utf8(folder.read("tree.svg")).unwrap();
    assert_eq!(plot.matches("the parent of").count(), 3);
    (1..4).for_each(|id| assert_has(&plot, &format!("the parent of {id} is {}", id - 1)));
}
