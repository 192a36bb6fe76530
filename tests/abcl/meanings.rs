//! Joined bits, names, markers, checksums and calculations on several fields.

use crate::support::*;
use motekit::abcl::{self, Direction, Link, Options};

/// In an uplink and in a downlink, both ways.
#[track_caller]
fn assert_all_four(selector: &str, payload: &str, value: &str) {
    let values = format!(r#"{{"a":{value}}}"#);
    let (up, down) =
        (selecting(selector), actuate(&format!(r#"{{"asset": "a", "field": {selector}}}"#)));
    assert_eq!((up.up(payload), down.down(payload)), (values.clone(), values.clone()));
    assert_eq!((up.uplink(&values), down.downlink(&values)), (payload.into(), payload.into()));
}

#[test]
fn bits_are_joined_and_ordered() {
    assert_all_four(
        r#"{"byte": 2, "bit": 4, "bitlength": 4, "join": [{"byte": 0}]}"#,
        "fe000f",
        "-2",
    );
    // 123456 as a float is 47 f1 20 00.
    for (order, payload) in
        [("abcd", "47f12000"), ("cdab", "200047f1"), ("badc", "f1470020"), ("dcba", "0020f147")]
    {
        assert_all_four(
            &format!(r#"{{"byte": 0, "bytelength": 4, "type": "number", "byteorder": "{order}"}}"#),
            payload,
            "123456",
        );
    }
    assert_all_four(
        r#"{"byte": 0, "bytelength": 8, "byteorder": "cdab"}"#,
        "0001000000000000",
        "1",
    );
}

#[test]
fn a_sign_bit_stands_before_a_magnitude() {
    let field =
        r#"{"byte": 0, "bytelength": 2, "format": "signmagnitude", "calculation": "val / 10"}"#;
    assert_all_four(field, "8065", "-10.1");
    assert_all_four(field, "7fff", "3276.7");
    assert_eq!(select(field, "8000"), "0");
    assert_has(
        &selecting(field).encode(Link::Up, r#"{"a":-3276.8}"#).unwrap_err(),
        "from -32767 to 32767",
    );
}

#[test]
fn values_have_names_and_a_marker_means_no_reading() {
    let field = r#"{"byte": 0, "names": {"1": "open", "0xFE": false}, "missing": 255, "calculation": "val * 10"}"#;
    for (payload, value) in [("01", r#""open""#), ("fe", "false"), ("ff", "null"), ("02", "20")] {
        assert_all_four(field, payload, value);
    }
    assert_eq!(selecting(field).uplink("{}"), "ff");
    assert_has(&selecting(field).encode(Link::Up, r#"{"a":-10}"#).unwrap_err(), "contradicts");
    assert_has(&selecting(field).encode(Link::Up, r#"{"a":"ajar"}"#).unwrap_err(), "wrong type");
    assert_eq!(
        select(r#"{"byte": 0, "names": {"$default": "other", "0": "off"}}"#, "00"),
        r#""off""#
    );
    assert_eq!(
        select(r#"{"byte": 0, "flags": {"1": "low", "2": "hot", "0x80": "open"}}"#, "81"),
        r#"["low","open"]"#
    );
    assert_eq!(
        select(
            r#"{"byte": 0, "bytelength": 4, "type": "number", "missing": "0xFFFFFFFF"}"#,
            "ffffffff"
        ),
        "null"
    );
    assert_has(
        &selecting(r#"{"byte": 0, "missing": 256}"#).refusal(Direction::DecodeUplink).1,
        "never has this value",
    );
}

#[test]
fn a_node_has_numbers_for_names_and_no_marker_in_its_range() {
    let source = r#"{"sense": [{"asset": "t", "value": {"byte": 0, "missing": "0x80", "names": ["off"]}}],
        "actuate": [{"asset": "mode", "field": {"byte": 0, "bitlength": 2, "signed": false, "names": ["off", "on"]}}]}"#;
    let assets = abcl::compile(source, &Options::NODE).unwrap().assets;
    assert_eq!(
        assets.iter().map(|asset| asset.range.unwrap()).collect::<Vec<_>>(),
        [(0, 3), (-127, 127)]
    );
}

/// The check values of the CRC catalogue, and sums worked out by hand.
#[test]
fn checksums_are_written_and_checked() {
    let x25 = r#"{"width": 16, "polynomial": "0x1021", "init": "0xFFFF", "reflected": true, "xorout": "0xFFFF"}"#;
    for (name, sum) in [
        (r#""sum8""#, "dd"),
        (r#""sum16""#, "01dd"),
        (r#""negated-sum8""#, "23"),
        (r#""xor8""#, "31"),
        (r#""crc8""#, "f4"),
        (r#""crc8-maxim""#, "a1"),
        (r#""crc8-sensirion""#, "f7"),
        (r#""crc16-arc""#, "bb3d"),
        (r#""crc16-modbus""#, "4b37"),
        (r#""crc16-ccitt-false""#, "29b1"),
        (r#""crc16-kermit""#, "2189"),
        (r#""crc16-xmodem""#, "31c3"),
        (r#""crc32""#, "cbf43926"),
        (x25, "906e"),
    ] {
        let check = format!(
            r#"{{"checksum": {name}, "field": {{"byte": 9, "bytelength": {}}}}}"#,
            sum.len() / 2
        );
        let text = r#"{"byte": 0, "bytelength": 9, "type": "string"}"#;
        let both = codec(&format!(
            r#"{{"sense": [{check}, {{"asset": "a", "value": {text}}}], "actuate": [{{"asset": "a", "field": {text}}}, {check}]}}"#
        ));
        let (payload, values) = (hex(b"123456789") + sum, r#"{"a":"123456789"}"#);
        assert_eq!(
            (both.uplink(values), both.downlink(values)),
            (payload.clone(), payload.clone()),
            "{name}"
        );
        assert_eq!((both.up(&payload), both.down(&payload)), (values.into(), values.into()));
        for link in [Link::Up, Link::Down] {
            let (values, errors) = both.decode(link, &bytes(&payload.replacen("32", "33", 1)));
            assert_eq!(values, "{}");
            assert_has(&errors[0], "checksum");
        }
    }
}

#[test]
fn calculations_take_several_fields_and_make_text() {
    for (calculation, value) in [
        ("a + b / 100", "7.09"),
        ("round(a / b, 2)", "0.78"),
        ("round(1.005, 2)", "1.01"),
        ("round(-2.5)", "-3"),
        ("a * 10 ** -b", "7e-9"),
        ("'v' + a + '.' + pad(b, 2)", r#""v7.09""#),
        (
            "fixed(-a / 2, 2) + ' ' + lower(hex(a * b, 4)) + ' ' + binary(a, 4)",
            r#""-3.50 003f 0111""#,
        ),
        ("if(a > b, 'more', a == b, 'same', 'less')", r#""less""#),
        ("a << 4 | b & 1", "113"),
        ("signed(b, 4) + b % a + xor(a, b)", "9"),
        ("a & 1 == 1 && !(b < a)", "true"),
        ("a + null", "null"),
        ("date(2000, a, b, 0, 0, 0)", "963100800"),
        ("if(a, 1, beyond)", "1"),
    ] {
        let with = r#"{"a": {"byte": 0}, "b": {"byte": 1}, "beyond": {"byte": 2}}"#;
        assert_eq!(
            select(&format!(r#"{{"calculation": "{calculation}", "with": {with}}}"#), "0709"),
            value,
            "{calculation}"
        );
    }
    assert_has(
        &no_value(r#"{"calculation": "x + 1", "with": {"x": {"byte": 2}}}"#, "0709"),
        "the payload ends",
    );
    let typo = selecting(r#"{"calculation": "levl", "with": {"level": {"byte": 0}}}"#);
    assert_has(&typo.refusal(Direction::DecodeUplink).1, "did you mean `level`?");
}

#[test]
fn a_selector_names_an_asset() {
    let named =
        sense(r#"{"asset": {"byte": 0, "bytelength": 2, "type": "string"}, "value": {"byte": 2}}"#);
    assert_eq!(named.up("686905"), r#"{"hi":5}"#);
    assert_eq!(
        sense(r#"{"asset": {"json": "id"}, "value": {"json": "v"}}"#)
            .up(&hex(br#"{"id":7,"v":1}"#)),
        r#"{"7":1}"#
    );
}

#[test]
fn the_new_keys_are_still_members_of_a_composite() {
    let composite = r#"{"repeat": {"byte": 0}, "names": [{"byte": 0}], "with": 1, "calculation": "$payloadLength"}"#;
    assert_eq!(select(composite, "05"), r#"{"repeat":5,"names":[5],"with":1,"calculation":1}"#);
}
