//! What `mote` promises for files of all five languages alike.

#[path = "../common/mod.rs"]
mod common;
mod floods;
mod outputs;
mod saving;

/// A source for each language, and how a comment starts in it.
const SAMPLES: [(&str, Option<&str>); 5] = [
    ("bench/workloads/sort.fs", Some("\\")),
    ("examples/htdl/tmp105.htdl", Some("//")),
    ("examples/relog/alarm.relog", Some("//")),
    ("examples/abcl/weather.json", None),
    ("examples/devil/cmsdk_uart.dil", Some("//")),
];

fn read_sample(path: &str) -> (String, &str) {
    let text = std::fs::read_to_string(common::in_repository(path)).unwrap();
    (text, path.rsplit('.').next().unwrap())
}
