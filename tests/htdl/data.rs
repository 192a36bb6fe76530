//! Combining, filtering and uploading. Expected values are worked out by hand.

use crate::board::Node;
use motekit::htdl::error;

fn task_reading(count: usize, statements: &str) -> Node {
    Node::new(&format!("sensor s busconfig(0, SPI) read({count}) task t call(s) {statements}"))
}

/// Datum 1 of each run, where the sensor gives one byte a run.
fn series(statements: &str, samples: &[i32]) -> Vec<Option<i32>> {
    let mut node = task_reading(1, statements);
    samples.iter().map(|&sample| node.run(0, &[sample as u8]).reading.data()[0]).collect()
}

#[test]
fn ten_signed_bits_of_ff_00_are_minus_four() {
    let mut node = task_reading(2, "comb(1, signed, r[0], r[1][6:7]) upload(10)");
    let report = node.run(0, &[0xFF, 0x00]);
    assert_eq!(report.reading.data(), [Some(-4), None, None]);
    assert_eq!(report.uplink(), [0x13, 0xFC]);
    assert_eq!(node.engine.program().decode_uplink(&[0x13, 0xFC]), Ok(report.reading));
}

#[test]
fn the_first_register_named_is_the_most_significant() {
    for (operands, expected) in [
        ("unsigned, r[0], r[1]", 0x81F2),
        ("unsigned, r[1], r[0]", 0xF281),
        ("signed, r[1], r[0]", 0xF281 - 0x1_0000),
        ("signed, r[2][0:3], r[0][7:4]", 0x38),
        ("unsigned, r[0], r[1], r[2]", 0x81_F273),
        ("signed, r[0], r[1], r[2]", 0x81_F273 - 0x100_0000),
        ("unsigned, r[0], r[1], r[2][4:7]", 0x8_1F27),
        ("signed, r[1][1]", -1),
        ("unsigned, r[2][2:4]", 0b100),
    ] {
        let report = task_reading(3, &format!("comb(2, {operands})")).run(0, &[0x81, 0xF2, 0x73]);
        assert_eq!(report.reading.data(), [None, Some(expected), None], "{operands}");
    }
}

#[test]
fn between_and_outside_test_the_closed_interval_and_drive_the_response_pin() {
    for (test, sample, is_valid, level) in [
        ("between(1, -2, 3, 1)", -3, false, 0),
        ("between(1, -2, 3, 1)", -2, true, 1),
        ("between(1, -2, 3, 0)", 3, true, 0),
        ("between(1, -2, 3, 0)", 4, false, 1),
        ("outside(1, -2, 3, 1)", -3, true, 1),
        ("outside(1, -2, 3, 1)", -2, false, 0),
        ("outside(1, -2, 3, 0)", 3, false, 1),
        ("outside(1, -2, 3, 0)", 4, true, 0),
    ] {
        let mut node = task_reading(1, &format!("comb(1, signed, r[0]) {test} upload(8)"));
        let report = node.run(0, &[sample as u8]);
        assert_eq!(report.reading.data()[0], is_valid.then_some(sample), "{test}");
        assert_eq!(report.uplink().is_empty(), !is_valid);
        assert_eq!(node.board.log[1], format!("response0.1={level}"));
    }
}

#[test]
fn an_unsigned_threshold_may_use_its_top_bit() {
    let mut node =
        task_reading(3, "comb(1, unsigned, r[0], r[1], r[2]) between(1, 5, 0xFFFFFE, 1)");
    assert_eq!(node.run(0, &[0xFF, 0xFF, 0xFE]).reading.data()[0], Some(0xFF_FFFE));
    assert_eq!(node.run(0, &[0xFF, 0xFF, 0xFF]).reading.data()[0], None);
}

#[test]
fn sub_counts_from_the_last_sample_that_was_uploaded() {
    let task = "comb(1, unsigned, r[0]) sub(1) outside(1, -4, 4, 1) upload(9)";
    let expected = [Some(200), None, None, Some(6), Some(-106)];
    assert_eq!(series(task, &[200, 202, 204, 206, 100]), expected);
    assert_eq!(series("comb(1, unsigned, r[0]) sub(1)", &[5, 7]), [Some(5), Some(7)]);
}

#[test]
fn a_falling_unsigned_sample_decodes_as_a_negative_difference() {
    let mut node = task_reading(1, "comb(1, unsigned, r[0]) sub(1) upload(9)");
    node.run(0, &[200]);
    let report = node.run(0, &[199]);
    assert_eq!(report.uplink(), [0b0001_0011, 0b1111_1110]);
    assert_eq!(node.engine.program().decode_uplink(report.uplink()).unwrap().values[0], -1);
}

#[test]
fn sub_tests_use_the_previous_sample_and_a_half_open_interval() {
    let samples = [0, 3, 5, 3, 0];
    let between = series("comb(1, unsigned, r[0]) sub-between(1, -2, 3)", &samples);
    assert_eq!(between, [Some(0), None, Some(5), Some(3), None]);
    let outside = series("comb(1, unsigned, r[0]) sub-outside(1, -2, 3)", &samples);
    assert_eq!(outside, [Some(0), Some(3), None, None, Some(0)]);
}

#[test]
fn avg_truncates_toward_zero_and_is_valid_every_kth_run() {
    let means = series("comb(1, signed, r[0]) avg(1, 3, 1)", &[-1, -2, -8, 30, 1]);
    assert_eq!(means, [-1, -1, -3, 6, 7].map(Some));
    let every_second = series("comb(1, signed, r[0]) avg(1, 4, 2)", &[4, 8, 12, 16, 20, 24]);
    assert_eq!(every_second, [None, Some(6), None, Some(10), None, Some(18)]);
    let rare = series("comb(1, signed, r[0]) avg(1, 1, 16)", &[9; 32]);
    assert_eq!((rare[15], rare[31], rare.iter().flatten().count()), (Some(9), Some(9), 2));
}

#[test]
fn avg_tests_use_a_half_open_interval() {
    let samples = [10, 8, 32, 6];
    let between = series("comb(1, signed, r[0]) avg-between(1, 2, 1, 10, 20)", &samples);
    assert_eq!(between, [Some(10), None, None, Some(19)]);
    let outside = series("comb(1, signed, r[0]) avg-outside(1, 2, 1, 10, 20)", &samples);
    assert_eq!(outside, [None, Some(9), Some(20), None]);
}

#[test]
fn an_uplink_has_the_task_the_flags_and_the_low_bits() {
    let mut node = Node::new(
        "sensor s busconfig(0, SPI) read(3) task a task b call(s) upload(4, 0, 7)
         comb(1, unsigned, r[0][0:3]) comb(2, unsigned, r[1]) comb(3, signed, r[2][0:6])",
    );
    let report = node.run(1, &[0xAB, 0x11, 0xFD]);
    assert_eq!(report.reading.data(), [Some(0xB), Some(0x11), Some(-3)]);
    // 001 101 1011 1111101 0000000
    assert_eq!(report.uplink(), [0x36, 0xFE, 0x80]);
    let decode = |uplink: &[u8]| node.engine.program().decode_uplink(uplink);
    assert_eq!(decode(&[0x36, 0xFE, 0x80]).unwrap().data(), [Some(0xB), None, Some(-3)]);
    assert_eq!(decode(&[]), Err(error::UPLINK_LENGTH));
    assert_eq!(decode(&[0x36, 0xFE]), Err(error::UPLINK_LENGTH));
    assert_eq!(decode(&[0x36, 0xFE, 0x80, 0]), Err(error::UPLINK_LENGTH));
    assert_eq!(decode(&[0x36, 0xFE, 0x81]), Err(error::UPLINK_PADDING));
    assert_eq!(decode(&[0x56, 0xFE, 0x80]), Err(error::UPLINK_TASK));
    assert_eq!(decode(&[0x28]), Err(error::UPLINK_FLAGS));
    assert_eq!(decode(&[0x20]), Err(error::UPLINK_FLAGS));
}
