//! `examples/c/plate` on the M0, for its test and its figures.

use harness::{Board, Firmware, Image, repository, run};
use std::{fs, process::Command};

/// Builds and runs it as a user does. Gives the program and what it printed.
pub fn run_example() -> (Image, String) {
    let console = run(Command::new(repository("scripts/run-example.sh")).args(["plate", "m0"]));
    (Image::new(repository("target/examples/plate-m0/plate"), Board::M0), console)
}

/// The most stack that a run takes, interrupts included.
pub fn stack_bytes() -> u64 {
    let mut firmware = Firmware::new("examples/c/plate/main.c", Board::M0)
        .source("examples/c/plate/converters.c")
        .source("examples/c/plate/plate.c")
        .source("ffi-tests/dsp/support/stack_watch.c")
        .features("rexa-core,rexa-tasks,rexa-dsp")
        .flag("-Os")
        .flag("-Wl,--wrap=main");
    for script in ["classifier.fs", "inspect.fs"] {
        let text = fs::read(repository("examples/c/plate").join(script)).unwrap();
        let bytes: Vec<String> = text.iter().map(u8::to_string).collect();
        firmware = firmware.file(&format!("{script}.inc"), bytes.join(","));
    }
    let console = firmware.build().run();
    console.split_once("bench: stack ").expect(&console).1.trim().parse().unwrap()
}
