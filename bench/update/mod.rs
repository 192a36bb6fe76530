//! What updates take on the air, at the MTU of 51 bytes that `mote update` assumes.

use crate::{Report, Unit};
use harness::{mote, repository, run, scratch};
use std::{fs, path::Path};

const SHOWCASE: [&str; 5] =
    ["node.toml", "sensor.htdl", "filter.fs", "rules.relog", "payload.json"];
const CONTROLLER: &str = "sources = ['controller.fs']\ntimer = [{ every = '1min', word = 'step' }]";
const WHOLE_LEN: usize = 2048;

pub fn measure(report: &mut Report) {
    let folder = scratch("bench-update");
    fs::write(folder.join("node.key"), "only the benchmark uses this key").unwrap();
    for name in SHOWCASE {
        fs::copy(repository("examples/c/showcase").join(name), folder.join(name)).unwrap();
    }
    let threshold = edit(&folder, "rules.relog", &[("limit(300)", "limit(400)")]);
    let what = "On the air to change the showcase's threshold, encrypted";
    report.add("update.threshold", what, threshold.iter().sum::<usize>(), Unit::Bytes).at_most(40);

    fs::write(folder.join("node.toml"), CONTROLLER).unwrap();
    let packets = |edits: &[(&str, &str)]| {
        fs::copy(repository("bench/update/controller.fs"), folder.join("controller.fs")).unwrap();
        edit(&folder, "controller.fs", edits).len()
    };
    let declared = ("var ticks", "var peak  var ticks");
    let what = "A new variable in front of the 32 others, in a script of 20 words";
    report
        .add("update.new_variable", what, packets(&[declared]), Unit::Other("packets"))
        .at_most(2);
    let used = (": extremes ( -- )", ": extremes ( -- )  room @ peak @ max peak !");
    let what = "That, and new code in an early word that uses it";
    report.add("update.new_code", what, packets(&[declared, used]), Unit::Other("packets"));

    let body: Vec<u8> = (12..WHOLE_LEN).map(|index| (index % 251 + 1) as u8).collect();
    fs::write(
        folder.join("whole.bin"),
        motekit::image::seal(motekit::image::Kind::RELOG, 1, &body),
    )
    .unwrap();
    for (key, mtu) in [("update.overhead", 51), ("update.overhead_11", 11)] {
        let on_air: usize =
            packet_lens(&folder, &format!("whole.bin whole.bin --whole --mtu {mtu}")).iter().sum();
        let what = format!(
            "Of the bytes on the air for a whole image of 2 KB at an MTU of {mtu}, the share that is not the image"
        );
        let figure =
            report.add(key, &what, 1.0 - WHOLE_LEN as f64 / on_air as f64, Unit::Other(""));
        if mtu == 51 {
            figure.at_most(0.2);
        }
    }
}

/// The lengths of the packets that bring these replacements in one file.
fn edit(folder: &Path, file: &str, replacements: &[(&str, &str)]) -> Vec<usize> {
    let build = |name| run(mote().args(["build", "node.toml", "-o", name]).current_dir(folder));
    build("old.bin");
    for (old, new) in replacements {
        let text = fs::read_to_string(folder.join(file)).unwrap();
        assert!(text.contains(old));
        fs::write(folder.join(file), text.replace(old, new)).unwrap();
    }
    build("new.bin");
    packet_lens(folder, "old.bin new.bin")
}

fn packet_lens(folder: &Path, arguments: &str) -> Vec<usize> {
    let mut update = mote();
    update.args(["update", "--key", "node.key", "--counter", "1"]).args(arguments.split(' '));
    run(update.current_dir(folder)).lines().map(|line| line.len() / 2).collect()
}
