//! The network services: their size, and how they do on 100 nodes whose radios collide.

use crate::{Report, Unit, flash_growth, readings, sized_for_flash};
use harness::{Board, Firmware, mote, repository, run, scratch};
use serde_json::Value;
use std::{collections::BTreeSet, fs, ops::Range, process::Command};

const NODES: usize = 100;
const RANGE_METRES: f64 = 12.0;
/// As with `--layout random`: 36 m² for each node, and the root in a corner.
const SIDE_METRES: f64 = 60.0;
const SEEDS: Range<u64> = 1..11;
const SPREAD_MS: i64 = 150_000;
/// In the middle of a round of reports, when the queues are full.
const DEATHS_MS: i64 = 601_000;
const LAST_REPORT_MS: i64 = 1_230_000;

pub fn measure(report: &mut Report) {
    let sized = || sized_for_flash("bench/relog/flash.c").features("relog");
    let [without, with, keyed] =
        [sized(), sized().flag("-DSERVICES"), sized().flag("-DSERVICES").flag("-DKEYED")]
            .map(|it| flash_growth(&it));
    let what = "What collection, dissemination and time add to the runtime, M0+";
    report.add("relog.services_flash", what, with - without, Unit::Bytes).at_most(6144);
    let what = "What a network key adds to that, SHA-256 included";
    report.add("relog.services_key_flash", what, keyed - with, Unit::Bytes);
    let ram = readings(&Firmware::new("bench/relog/services.c", Board::M3))["ram"];
    report
        .add("relog.services_ram", "Their memory, with or without a key, M3", ram, Unit::Bytes)
        .at_most(1024);

    let trials: Vec<Trial> = SEEDS.map(trial).collect();
    let worst = |figure: fn(&Trial) -> f64| trials.iter().map(figure).fold(f64::MIN, f64::max);
    let what = "Reports that reach the root: 100 nodes, 802.15.4, 10% loss, the worst of ten seeds";
    report
        .add("relog.delivery", what, -worst(|it| -it.delivery), Unit::Other("of 1"))
        .at_least(0.99);
    let what = "The same from a minute after a tenth of the nodes die, of those still connected";
    report
        .add(
            "relog.delivery_after_deaths",
            what,
            -worst(|it| -it.delivery_after),
            Unit::Other("of 1"),
        )
        .at_least(0.99);
    let what = "From the root's message to all until the last node has it";
    report
        .add("relog.spread_seconds", what, worst(|it| it.spread_ms) / 1e3, Unit::Other("s"))
        .at_most(30);
    let what = "Dissemination's frames from each node, in the hour that starts a minute later";
    report.add("relog.quiet", what, worst(|it| it.quiet), Unit::Other("an hour")).at_most(2);
    let what = "The largest error of `_now()` in any report, at 50 ppm";
    report
        .add("relog.clock_error_ms", what, worst(|it| it.clock_error_ms), Unit::Other("ms"))
        .at_most(2);

    if report.wants_timings() {
        let [thousand, ten_thousand] = ["1000", "10000"].map(instructions_for_each_frame);
        let what = "The simulator's instructions for each transmission, at 10,000 nodes over 1,000";
        report
            .add("relog.network_growth", what, ten_thousand / thousand, Unit::Other("times"))
            .at_most(1.5);
    }
}

struct Trial {
    delivery: f64,
    delivery_after: f64,
    spread_ms: f64,
    quiet: f64,
    clock_error_ms: f64,
}

fn trial(seed: u64) -> Trial {
    let mut chance = fastrand::Rng::with_seed(seed);
    let mut places = vec![[0.0; 2]; NODES];
    places[1..].fill_with(|| [(); 2].map(|()| chance.f64() * SIDE_METRES));
    let dead = BTreeSet::from_iter(chance.choose_multiple(1..NODES, NODES / 10));
    let table = scratch("mesh").join(format!("places-{seed}.csv"));
    let rows: String = places.iter().map(|[x, y]| format!("{x},{y}\n")).collect();
    fs::write(&table, format!("x,y\n{rows}")).unwrap();
    let network = |program: &std::path::Path, end_ms: i64| {
        let mut mote = mote();
        mote.arg("run").arg(program).arg("--topology").arg(&table);
        mote.args(["--radio", "802.15.4", "--loss", "10%", "--drift", "50", "--facts", "10"]);
        mote.args([
            format!("--seed={seed}"),
            format!("--for={end_ms}ms"),
            format!("--insert=0:wanted(7)@{SPREAD_MS}ms"),
        ]);
        mote
    };

    let example = repository("examples/relog/mesh.relog");
    let deaths = dead.iter().map(|node| format!("--kill={node}@{DEATHS_MS}ms"));
    let output = run(network(&example, LAST_REPORT_MS + 20_000).args(deaths));
    let lines: Vec<Value> =
        output.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let number = |value: &Value| value.as_i64().unwrap();
    let of_type = |kind: i64, key: &'static str| {
        lines.iter().filter(move |it| it["type"] == kind && !it[key].is_null())
    };
    let arrived: BTreeSet<_> = of_type(1, "from").map(|it| it["values"].to_string()).collect();
    let reports = |nodes: &BTreeSet<usize>, period_ms: Range<i64>| -> Vec<&Value> {
        let counts = |it: &&Value| {
            nodes.contains(&(number(&it["node"]) as usize))
                && period_ms.contains(&number(&it["ms"]))
        };
        of_type(1, "to").filter(counts).collect()
    };
    let [before, after] = [&BTreeSet::new(), &dead].map(|dead| connected(&places, dead));
    let (early, late) = (
        reports(&before, 0..DEATHS_MS - 30_000),
        reports(&after, DEATHS_MS + 58_000..LAST_REPORT_MS),
    );
    assert_eq!(
        [early.len(), late.len()],
        [9 * before.len(), 10 * after.len()],
        "a node did not report"
    );
    assert!(after.len() > NODES / 2, "seed {seed} cuts the root off, and so measures nothing");
    let share = |sent: &[&Value]| {
        sent.iter().filter(|it| arrived.contains(&it["values"].to_string())).count() as f64
            / sent.len() as f64
    };
    let told: Vec<i64> = of_type(2, "from").map(|it| number(&it["ms"]) - SPREAD_MS).collect();
    assert_eq!(told.len(), before.len(), "each node is told once");
    // The root's clock is the true time.
    let errors =
        early.iter().chain(&late).map(|it| (number(&it["values"][1]) - number(&it["ms"])).abs());

    // Without the reports, which have no bearing on it and would take most of the time.
    let silent = scratch("mesh").join("silent.relog");
    let source = fs::read_to_string(&example).unwrap();
    fs::write(
        &silent,
        source.replace("# sys_timeSync = FTSP", "").replace("60, sys_infinity", "60, 0"),
    )
    .unwrap();
    let frames_by = |end_ms| number_before(" frames", &mut network(&silent, end_ms));
    Trial {
        delivery: share(&early),
        delivery_after: share(&late),
        spread_ms: told.into_iter().max().unwrap() as f64,
        quiet: (frames_by(SPREAD_MS + 3_660_000) - frames_by(SPREAD_MS + 60_000)) / NODES as f64,
        clock_error_ms: errors.max().unwrap() as f64,
    }
}

/// The nodes other than the root that have a path to it.
fn connected(places: &[[f64; 2]], dead: &BTreeSet<usize>) -> BTreeSet<usize> {
    let (mut found, mut to_visit) = (BTreeSet::new(), vec![0]);
    while let Some(node) = to_visit.pop() {
        let [x, y] = places[node];
        let is_near = |&other: &usize| {
            !dead.contains(&other)
                && (places[other][0] - x).hypot(places[other][1] - y) <= RANGE_METRES
        };
        to_visit.extend((1..NODES).filter(is_near).filter(|&other| found.insert(other)));
    }
    found
}

fn summary(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}");
    String::from_utf8(output.stderr).unwrap()
}

fn last_number(text: &str) -> f64 {
    text.split_whitespace().last().unwrap().replace(',', "").parse().unwrap()
}

fn number_before(words: &str, command: &mut Command) -> f64 {
    last_number(summary(command).split_once(words).unwrap().0)
}

/// Over the forming of the tree and the start of a round of reports.
fn instructions_for_each_frame(nodes: &str) -> f64 {
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null"]);
    let source = fs::read_to_string(repository("examples/relog/mesh.relog")).unwrap();
    let early = scratch("mesh").join("early.relog");
    fs::write(&early, source.replace("setTimer(minute, 60,", "setTimerMilli(minute, 5800,"))
        .unwrap();
    valgrind.arg(harness::mote_release().get_program()).arg("run").arg(early);
    valgrind.args(["--layout", "random", "--radio", "802.15.4", "--loss", "10%", "--facts", "10"]);
    let text = summary(valgrind.args(["--for", "6s", "--nodes", nodes]));
    let instructions = last_number(text.lines().find(|line| line.contains("refs:")).unwrap());
    instructions / last_number(text.split_once(" sent in").unwrap().0)
}
