//! The showcase: what its firmware costs, and what it takes to change its threshold.

use crate::{Report, Unit, flash_growth, readings, sized_for_flash};
use harness::{Board, Firmware, mote, repository, run, scratch};
use std::{fs, path::PathBuf};

/// Those of `examples/c/showcase/CMakeLists.txt`.
const FEATURES: &str = "node,update,htdl,rexa-image,relog,abcl";
const LEAST_FEATURES: &str = "node,update,rexa-image,abcl";
const SOURCES: [&str; 5] = ["node.toml", "sensor.htdl", "filter.fs", "rules.relog", "payload.json"];
const KEY: &[u8; 32] = b"only the benchmark uses this key";

pub fn measure(report: &mut Report) {
    let flash = flash_growth(&sized_for_flash("bench/node/flash.c").features(FEATURES));
    let what = "HTDL, REXA images, ReLog, ABCL, their wiring and updates, M0+";
    report.add("node.flash", what, flash, Unit::Bytes).at_most(57_344);
    let flash = flash_growth(&sized_for_flash("bench/node/flash.c").features(LEAST_FEATURES));
    report.add(
        "node.flash_least",
        "The same for REXA images, ABCL and updates alone",
        flash,
        Unit::Bytes,
    );

    let project = Project::copy_of_showcase();
    let bundle = project.build(1);
    let threshold = project.update(2, "rules.relog", "limit(300)", "limit(400)");
    let faulty = project.update(3, "filter.fs", "10 16 */", "10 0 */");
    let firmware = Firmware::new("bench/node/life.c", Board::M3).features(FEATURES);
    let files =
        [("bundle", &bundle[..]), ("threshold", &threshold), ("faulty", &faulty), ("key", KEY)];
    let life = readings(
        &files.iter().fold(firmware, |firmware, (name, bytes)| firmware.embed_bytes(name, bytes)),
    );

    let what = "The showcase's memory plus its deepest C stack, updates included, M3";
    report.add("node.ram", what, life["memory"] + life["stack"], Unit::Bytes).at_most(6144);
    report.add("node.stack", "Of that, the C stack", life["stack"], Unit::Bytes);
    report.add("node.bundle", "The showcase's bundle", bundle.len(), Unit::Bytes);
    let what = "On the air to change its threshold, authentication included";
    report.add("node.update", what, threshold.len(), Unit::Bytes).at_most(51);
    let what = "A poll with nothing due, small profile, M3";
    report.add("node.idle", what, life["idle"], Unit::Instructions).at_most(100);
    let what = "From a reading through four engines to its uplink, small profile, M3";
    report.add("node.reading", what, life["reading"], Unit::Instructions).at_most(10_000);
    let what = "Checking, installing and starting that update, small profile, M3";
    report.add("node.install", what, life["install"], Unit::Instructions);
}

struct Project(PathBuf);

impl Project {
    fn copy_of_showcase() -> Self {
        let folder = scratch("bench-node");
        for name in SOURCES {
            fs::copy(repository("examples/c/showcase").join(name), folder.join(name)).unwrap();
        }
        fs::write(folder.join("node.key"), KEY).unwrap();
        Self(folder)
    }

    fn mote(&self, arguments: &str) -> String {
        run(mote().args(arguments.split(' ')).current_dir(&self.0))
    }

    fn build(&self, version: u32) -> Vec<u8> {
        self.mote(&format!("build node.toml -o v{version}.bin"));
        fs::read(self.0.join(format!("v{version}.bin"))).unwrap()
    }

    /// The packets, joined, that bring an edit. The firmware takes them only if there is just one.
    fn update(&self, version: u32, file: &str, old: &str, new: &str) -> Vec<u8> {
        let path = self.0.join(file);
        fs::write(&path, fs::read_to_string(&path).unwrap().replace(old, new)).unwrap();
        self.build(version);
        let base = version - 1;
        let hex = self.mote(&format!(
            "update v{base}.bin v{version}.bin --key node.key --counter {version} --mtu 242"
        ));
        let digits: Vec<u8> = hex.chars().filter_map(|c| Some(c.to_digit(16)? as u8)).collect();
        digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect()
    }
}
