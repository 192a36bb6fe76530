//! ABCL: its cost on a node, and a stream of payloads against the JavaScript codec.

use crate::{Report, Unit, best_time, flash_growth, readings, sized_for_flash};
use harness::{Board, Firmware, Profile};
use std::{fmt::Write, fs, fs::File, process::Command};

const LINES: u32 = 1_000_000;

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
fn uplinks() -> String {
    let (mut text, mut state) = (String::new(), 1u64);
    for line in 0..LINES {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        writeln!(text, "{:02x}{:012x}", if line % 10 == 9 { 2 } else { 1 }, state >> 16).unwrap();
    }
    text
}

fn stream(report: &mut Report) {
    let folder = harness::scratch("abcl-stream");
    let conversion = harness::repository("examples/abcl/weather.json");
    let (input, codec) = (folder.join("uplinks.txt"), folder.join("codec.js"));
    fs::write(&input, uplinks()).unwrap();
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
    let (theirs, their_lines) = rate(Command::new("node").arg(driver).arg(&codec), "node.jsonl");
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
    let what = "`mote decode -` over the codec under Node";
    report.add("abcl.vs_node", what, ours / theirs, Unit::Other("times")).at_least(3);
}
