//! Bit vectors, worked out by hand from the tables of codes and the widths of the fields.

use crate::board::{image_of, program_of};
use motekit::htdl::{self, Keyword};
use std::collections::BTreeSet;

const CHIPSET: &[(&str, &str)] = &[
    ("busconfig(0, I2C)", "01000 00 10"),
    ("busconfig(3, SPI)", "01000 11 01"),
    ("pinconfig(5, input, pull-up)", "01001 0101 01 01"),
    ("pinconfig(0, input, pull-down)", "01001 0000 01 10"),
    ("pinconfig(15, output, open-drain)", "01001 1111 10 01"),
    ("pinconfig(8, output, push-pull)", "01001 1000 10 10"),
    ("read(1)", "01010 001"),
    ("read(7)", "01010 111"),
    ("read(8)", "01010 000"),
    ("write(0xAA)", "01011 10101010"),
    ("write(10)", "01011 00001010"),
    ("pinread(9)", "01100 1001"),
    ("pinwrite(12, 1)", "01101 1100 1"),
    ("pinwrite(1, 0)", "01101 0001 0"),
    ("delay(120, 2)", "01110 01111000 01"),
    ("delay(1, 1)", "01110 00000001 10"),
    ("delay(0, 3)", "01110 00000000 11"),
    ("delay(255, 4)", "01110 11111111 00"),
    ("wait(3, 1, 200, milliseconds)", "01111 0011 1 11001000 001"),
    ("wait(3, 0, 2, microseconds)", "01111 0011 0 00000010 010"),
    ("wait(14, 1, 3, seconds)", "01111 1110 1 00000011 011"),
    ("wait(0, 0, 4, minutes)", "01111 0000 0 00000100 100"),
];

/// Datum 1 is signed and datum 2 unsigned.
const TASK: &[(&str, &str)] = &[
    ("call(idle)", "00001 001"),
    ("comb(1, signed, r[0][0:7], r[1][4:7])", "00010 01 01 00000011 11111111 11110000"),
    ("comb(3, unsigned, r[7][2:4])", "00010 11 10 10000000 00011100"),
    ("comb(2, signed, r[3][0:3], r[2])", "00010 10 11 00001100 11111111 00001111"),
    (
        "comb(1, unsigned, r[6][0], r[4], r[1][7])",
        "00010 01 00 01010010 10000000 11111111 00000001",
    ),
    ("between(1, -80, 640, 1)", "00011 01 111111111111111110110000 000000000000001010000000 01"),
    ("outside(2, 0, 16777215, 0)", "00100 10 000000000000000000000000 111111111111111111111111 00"),
    ("sub(2)", "00101 10"),
    ("avg(1, 3, 10)", "00110 01 11 1010"),
    ("avg(2, 4, 16)", "00110 10 00 0000"),
    ("upload(12)", "00111 01100 00000 00000"),
    ("upload(24, 0, 1)", "00111 11000 00000 00001"),
    ("sub-between(2, -1, 2)", "10000 10 111111111111111111111111 000000000000000000000010"),
    (
        "sub-outside(1, -8388608, 8388607)",
        "10001 01 100000000000000000000000 011111111111111111111111",
    ),
    (
        "avg-between(1, 2, 1, -2, 3)",
        "10010 01 10 0001 111111111111111111111110 000000000000000000000011",
    ),
    (
        "avg-outside(2, 1, 15, 256, 65536)",
        "10011 10 01 1111 000000000000000100000000 000000010000000000000000",
    ),
];

fn in_sensor(statement: &str) -> String {
    format!("sensor s busconfig(0, SPI) {statement}")
}

fn in_task(statement: &str) -> String {
    format!(
        "sensor s busconfig(0, SPI) read(8) sensor idle
         task t call(s) comb(1, signed, r[0]) comb(2, unsigned, r[1]) {statement}"
    )
}

fn last_bits(source: &str) -> String {
    let compiled = htdl::compile(source).unwrap();
    compiled.bit_string(compiled.statements.last().unwrap())
}

#[test]
fn every_instruction_has_the_bits_of_the_tables() {
    let sensors = CHIPSET.iter().map(|(statement, bits)| (in_sensor(statement), bits));
    let tasks = TASK.iter().map(|(statement, bits)| (in_task(statement), bits));
    let mut keywords = BTreeSet::new();
    for (source, bits) in sensors.chain(tasks) {
        assert_eq!(last_bits(&source), bits.replace(' ', ""), "{source}");
        let image = image_of(&source);
        assert_eq!(image_of(&htdl::dump(&image).unwrap()), image);
        keywords.insert(&bits[..5]);
    }
    assert_eq!(keywords.len(), 19);
}

#[test]
fn the_thermometer_is_this_image() {
    let body = [
        "0001 0001  00000000 01010011  00000000 11001001",
        "01000 00 10  01011 10010000  01011 00000000  01010 010",
        "00001 000  00010 01 01 00000011 11111111 11110000",
        "00100 01 111111111111111110110000 000000000000001010000000 01  00111 01100 00000 00000",
        "010100 001101 010000 110110 110101 111010 000000",
        "001111 010110 000101 010010 001000 000101 000001 010100 000000",
    ];
    let image = image_of(include_str!("../../examples/htdl/tmp105.htdl"));
    assert_eq!(image, crate::verifier::sealed(&body.concat()));
    assert_eq!(image.len(), 50);
}

#[test]
fn decoded_instructions_have_plain_numbers() {
    let program = program_of(&in_task("avg-outside(1, 4, 16, -2, 3) sub(2) between(2, -5, 5, 1)"));
    let decoded: Vec<_> = program.instructions(2).map(|i| (i.keyword, i.operands)).collect();
    let expected = [
        (Keyword::AVG_OUTSIDE, [1, 4, 16, -2, 3]),
        (Keyword::SUB, [2, 0, 0, 0, 0]),
        (Keyword::BETWEEN, [2, -5, 5, 1, 0]),
    ];
    assert_eq!(decoded[3..], expected);
    assert_eq!(program.instructions(3).count(), 0);
}

#[test]
fn every_spelling_gives_the_same_bits() {
    for spellings in [
        &["pinconfig(1, input, pull-down)", "PinConfig(1,INPUT,push-down);"][..],
        &["pinconfig(1, output, open-drain)", "pinconfig ( 1 , output , od )"],
        &["pinconfig(1, output, push-pull)", "pinconfig(1, /* a\nb */ output, PP) # c"],
        &["write(170)", "write(0xaa)", "WRITE(0XAA) // c", "write(0b10101010)", "write(AA)"],
        &["delay(9, 1)", "delay(9, us)", "delay(9, \u{B5}s)", "delay(9, \u{3BC}s)"],
        &["delay(9, 4)", "delay(9, min)", "delay(+9,\u{A0}Minutes)"],
    ] {
        let bits: BTreeSet<_> = spellings.iter().map(|text| last_bits(&in_sensor(text))).collect();
        assert_eq!(bits.len(), 1, "{spellings:?}");
    }
    for spellings in [
        &["call(idle)", "call idle", "CALL idle;"][..],
        &["upload(8, 9, 0)", "upload(8 9)", "upload(8,9)"],
        &["comb(1, signed, r[2])", "comb(1, SIGNED, R[2][0:7])", "comb(1, signed, r[2][7:0])"],
        &["sub-outside(1, -16, 16)", "Sub-Outside(1, -0x10, 0x10)"],
    ] {
        let bits: BTreeSet<_> = spellings.iter().map(|text| last_bits(&in_task(text))).collect();
        assert_eq!(bits.len(), 1, "{spellings:?}");
    }
}

#[test]
fn a_task_may_come_before_its_sensor_and_keywords_may_be_names() {
    let image = image_of("task Task_9 call(read) sensor a sensor read pinread(0)");
    let listing = "sensor a\n\nsensor read\n  pinread(0)\n\ntask Task_9\n  call(read)\n";
    assert_eq!(htdl::dump(&image).unwrap(), listing);
}

#[test]
fn the_compiler_tells_the_type_of_each_datum() {
    let compiled = htdl::compile(&in_task("sub(2) upload(10)")).unwrap();
    let datum = |datum: htdl::DatumInfo| (datum.is_signed, datum.bits, datum.uploaded_bits);
    let data = compiled.tasks[0].data.map(|found| found.map(datum));
    assert_eq!(data, [Some((true, 8, 10)), Some((true, 9, 0)), None]);
}
