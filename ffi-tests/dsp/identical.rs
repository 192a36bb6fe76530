//! The vector words give the same bits on every core.

use harness::{Board, Firmware};

#[test]
fn every_board_agrees_with_the_host() {
    let digests = |board| Firmware::new("ffi-tests/dsp/digest.c", board).build().run();
    let host = digests(Board::Host);
    assert!(host.contains("vecfold"), "{host}");
    for board in [Board::M0, Board::M3, Board::M4f, Board::Rv32] {
        assert_eq!(digests(board), host, "{}", board.name());
    }
}
