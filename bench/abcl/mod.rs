//! ABCL: its cost on a node, and a stream of payloads against the JavaScript codec.

use crate::{Report, Unit, best_time, flash_growth, readings, sized_for_flash};
use harness::{Board, Firmware, Profile};
use std::{fmt::Write, fs, fs::File, path::Path, process::Command};

const LINES: u32 = 1_000_000;
/// By then, Node has compiled all that it will.
const COUNTED_LINES: u32 = 100_000;

pub fn measure(report: &mut Report) {
    let flash = |features| flash_growth(&sized_for_flash("bench/abcl/node.c").features(features));
    let what = "Flash for integer fields in both directions, with the verifier, M0+";
    report.add("abcl.flash", what, flash("abcl"), Unit::Bytes).at_most(6_144);
    for (key, features, what) in [
        ("abcl.flash_float", "abcl-float", "The same with floats"),
        ("abcl.flash_calc", "abcl-calc", "The same with floats and calculations"),
        ("abcl.flash_json", "abcl-json", "The same with JSON payloads and no floats"),
    ] {
        report.add(key, what, flash(features), Unit::Bytes);
    }

    let firmware = Firmware::new("bench/abcl/speed.c", Board::M3);
    let node = readings(&firmware.features("abcl").profile(Profile::Small));
    let what = "Encoding the weather station's five values, small profile, M3";
    report.add("abcl.encode", what, node["encode"], Unit::Instructions).at_most(3_000);
    for (name, what, unit) in [
        ("decode", "Decoding one of its downlinks", Unit::Instructions),
        ("stack", "The deepest C stack in those calls", Unit::Bytes),
        ("ram", "An instance", Unit::Bytes),
        ("image", "The station's image for the node", Unit::Bytes),
    ] {
        report.add(&format!("abcl.{name}"), what, node[name], unit);
    }

    if report.wants_timings() {
        stream(report);
    }
}

/// Nine readings to each position, with every field drawn from its whole range.
fn uplinks(lines: u32) -> String {
    let (mut text, mut state) = (String::new(), 1u64);
    for line in 0..lines {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        writeln!(text, "{:02x}{:012x}", if line % 10 == 9 { 2 } else { 1 }, state >> 16).unwrap();
    }
    text
}

fn stream(report: &mut Report) {
    let folder = harness::scratch("abcl-stream");
    let conversion = harness::repository("examples/abcl/weather.json");
    let (input, codec) = (folder.join("uplinks.txt"), folder.join("codec.js"));
    fs::write(&input, uplinks(LINES)).unwrap();
    harness::run(harness::mote_release().arg("build").arg(&conversion).arg("-o").arg(&codec));

    let rate = |command: &mut Command, name: &str| {
        let time = best_time(3, || {
            command.stdin(File::open(&input).unwrap());
            command.stdout(File::create(folder.join(name)).unwrap());
            assert!(command.status().unwrap().success());
        });
        let output = fs::read_to_string(folder.join(name)).unwrap();
        fs::remove_file(folder.join(name)).unwrap();
        (f64::from(LINES) / time.as_secs_f64(), output)
    };
    let driver = harness::repository("bench/abcl/stream.js");
    let (ours, our_lines) =
        rate(harness::mote_release().arg("decode").arg(&conversion).arg("-"), "mote.jsonl");
    let (theirs, their_lines) = rate(Command::new("node").arg(&driver).arg(&codec), "node.jsonl");
    assert_eq!(our_lines.lines().count(), LINES as usize);
    assert!(our_lines == their_lines, "mote and the codec print different lines");

    let per_second = Unit::Other("payloads/s");
    report.add(
        "abcl.stream",
        "`mote decode -`, a million lines, one thread",
        ours.round(),
        per_second,
    );
    report.add(
        "abcl.stream_node",
        "The exported codec under Node, the same lines",
        theirs.round(),
        per_second,
    );

    // The difference between two lengths leaves out the start, and Node's warming up.
    let per_line = |command: &Command| {
        let [short, long] = [1, 2].map(|times| {
            fs::write(&input, uplinks(times * COUNTED_LINES)).unwrap();
            instructions(command, &input)
        });
        (long - short) / f64::from(COUNTED_LINES)
    };
    let ours = per_line(harness::mote_release().arg("decode").arg(&conversion).arg("-"));
    let theirs = per_line(
        Command::new("node").args(["--predictable", "--single-threaded"]).arg(&driver).arg(&codec),
    );
    let what = "Instructions for a line: the codec under Node over `mote decode -`";
    report.add("abcl.vs_node", what, theirs / ours, Unit::Other("times")).at_least(3);
}

/// What `command` executes on this computer for `input`, as Valgrind counts it.
fn instructions(command: &Command, input: &Path) -> f64 {
    let counts = input.with_extension("counts");
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--quiet", "--tool=cachegrind", "--cache-sim=no"]);
    valgrind.arg(format!("--cachegrind-out-file={}", counts.display()));
    valgrind.arg(command.get_program()).args(command.get_args());
    let output = valgrind.stdin(File::open(input).unwrap()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let counts = fs::read_to_string(counts).unwrap();
    counts.lines().find_map(|line| line.strip_prefix("summary: ")).unwrap().trim().parse().unwrap()
}
