//! `mote` on ABCL conversions.

mod commands;
#[path = "../common/mod.rs"]
mod common;
mod node;
#[path = "../../../tests/abcl/quickjs.rs"]
mod quickjs;
mod streams;

use common::{Folder, in_repository};

/// Holds `weather.json`, `meter.json` and `logger.json`.
fn with_examples() -> Folder {
    let folder = Folder::new();
    for name in ["weather.json", "meter.json", "logger.json"] {
        folder.write(name, std::fs::read(in_repository(&format!("examples/abcl/{name}"))).unwrap());
    }
    folder
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{text}\nlacks {part:?}");
}
