//! The host's archive is itself checked, and not only the C that calls it.

use harness::{Board, Firmware};
use std::process::Command;

#[test]
fn a_read_past_a_buffer_inside_the_library_is_caught() {
    let image = Firmware::new("ffi-tests/common/overrun.c", Board::Host).build();
    let report = String::from_utf8(Command::new(image.elf).output().unwrap().stderr).unwrap();
    assert!(
        report.contains("global-buffer-overflow") && report.contains("READ of size 1 "),
        "{report}"
    );
}
