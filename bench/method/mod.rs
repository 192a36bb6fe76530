//! Checks the method on work of known cost.

use crate::{Report, Unit, flash_growth, readings, sized_for_flash};
use harness::{Board, Firmware};

pub fn measure(report: &mut Report) {
    let known = |board| readings(&Firmware::new("bench/method/known.c", board).without_library());
    for (board, tolerance) in [(Board::M0, 63), (Board::Rv32, 8)] {
        let count = known(board)["loop"];
        assert!(count.abs_diff(1_000_000) <= tolerance, "the loop read as {count} on {board:?}");
    }
    let known = known(Board::M3);
    assert!(known["loop"].abs_diff(1_000_000) <= 40, "the loop read as {}", known["loop"]);
    assert_eq!(known["stack"], 400);
    report.add(
        "method.loop",
        "A loop of 1,000,000 instructions, M3",
        known["loop"],
        Unit::Instructions,
    );
    report.add("method.stack", "A function with a frame of 400 bytes", known["stack"], Unit::Bytes);

    let unused = flash_growth(&sized_for_flash("bench/method/version.c"));
    let what = "Flash for calling only `mote_version` in an archive with every engine, M0+";
    report.add("method.unused_engines", what, unused, Unit::Bytes).at_most(64);
}
