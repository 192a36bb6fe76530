//! The `actuate` block, in both directions.

use crate::support::*;
use motekit::abcl::{self, Conversion, Direction, Link, Metadata, Options, Slot, Value};

#[track_caller]
fn assert_refused(codec: &Codec, payload: &str, why: &str) {
    let (values, errors) = codec.decode(Link::Down, &bytes(payload));
    assert_eq!(values, "{}");
    assert_has(&errors.concat(), why);
}

#[test]
fn a_downlink_ends_with_its_furthest_field_and_gaps_are_zero() {
    let sparse = actuate(
        r#"{"asset": "a", "field": {"byte": 3, "bit": 1}}, {"const": 9, "field": {"byte": 0}}"#,
    );
    assert_eq!(sparse.downlink(r#"{"a":1}"#), "09000040");
}

#[test]
fn a_value_must_fit_the_range_that_it_is_read_back_in() {
    for (signed, least, most) in
        [("", -128, 127), (r#","signed":true"#, -128, 127), (r#","signed":false"#, 0, 255)]
    {
        let byte = actuate(&format!(r#"{{"asset": "a", "field": {{"byte": 0{signed}}}}}"#));
        let encode = |value: f64| byte.encode(Link::Down, &format!(r#"{{"a":{value}}}"#));
        for value in [least, most] {
            assert_eq!(encode(value.into()).unwrap().payload, [value as u8]);
            assert_eq!(byte.down(&hex(&[value as u8])), format!(r#"{{"a":{value}}}"#));
        }
        for value in [f64::from(least - 1), f64::from(most + 1), 1.5] {
            assert_has(
                &encode(value).unwrap_err(),
                &format!("whole numbers from {least} to {most}"),
            );
        }
    }
    for (field, value) in [
        (r#""format":"bcd8421""#, "100"),
        (r#""format":"bcd8421""#, "-1"),
        (r#""type":"string""#, r#""é""#),
        (r#""type":"boolean""#, "2"),
        (r#""type":"number","bytelength":2"#, "65520"),
    ] {
        let narrow = actuate(&format!(r#"{{"asset": "a", "field": {{"byte": 0, {field}}}}}"#));
        assert_has(
            &narrow.encode(Link::Down, &format!(r#"{{"a":{value}}}"#)).unwrap_err(),
            "does not fit",
        );
    }
}

#[test]
fn constants_tell_the_messages_of_a_switch_on_the_asset_apart() {
    let commands = actuate(
        r#"{"switch": "$asset", "on": [
            {"case": "rate", "do": [{"const": 1, "field": {"byte": 0}}, {"asset": "$asset", "field": {"byte": 1}}]},
            {"case": "reboot", "do": [{"const": 2, "field": {"byte": 0}}]}
        ]}"#,
    );
    assert_eq!(commands.downlink(r#"{"rate":5}"#), "0105");
    assert_eq!(commands.downlink(r#"{"reboot":true}"#), "02");
    assert_eq!(commands.down("0105"), r#"{"rate":5}"#);
    assert_eq!(commands.down("02"), r#"{"reboot":true}"#);
    assert_refused(&commands, "03", "match no message");
    assert_refused(&commands, "", "match no message");
    assert_has(&commands.encode(Link::Down, r#"{"rebot":true}"#).unwrap_err(), "`rebot`");
    assert_has(
        &commands.encode(Link::Down, r#"{"rate":5,"reboot":true}"#).unwrap_err(),
        "no place",
    );
}

#[test]
fn messages_that_look_alike_are_named() {
    let alike = actuate(
        r#"{"switch": "$asset", "on": [
            {"case": "a", "do": [{"asset": "a", "field": {"byte": 0}}]},
            {"case": "b", "do": [{"asset": "b", "field": {"byte": 0}}]}
        ]}"#,
    );
    assert_eq!(alike.downlink(r#"{"b":1}"#), "01");
    let (place, message) = alike.refusal(Direction::DecodeDownlink);
    assert_eq!(place, r#""b""#);
    assert_has(&message, "no constant in its payload tells it from another case");
}

const MODES: &str = r#"{"asset": "mode", "field": {"byte": 0}},
    {"switch": {"byte": 0}, "on": [
        {"case": 1, "do": [{"const": 7, "field": {"byte": 1}}, {"asset": "level", "field": {"byte": 2}}]}
    ]}"#;

#[test]
fn a_switch_reads_what_was_written_before_it() {
    assert_eq!(actuate(MODES).downlink(r#"{"mode":1,"level":9}"#), "010709");
    assert_eq!(actuate(MODES).downlink(r#"{"mode":2}"#), "02");
    let json = actuate(
        r#"{"asset": "mode", "field": {"json": "m"}},
           {"switch": {"json": "m"}, "on": [{"case": "on", "do": [{"const": 1, "field": {"json": "n"}}]}]}"#,
    );
    assert_eq!(json.downlink(r#"{"mode":"on"}"#), hex(br#"{"m":"on","n":1}"#));
}

#[test]
fn nothing_is_delivered_before_a_late_constant_is_checked() {
    assert_eq!(actuate(MODES).down("010709"), r#"{"mode":1,"level":9}"#);
    assert_refused(&actuate(MODES), "010809", "match no message");
}

#[test]
fn the_port_is_a_field() {
    let meter = || codec(include_str!("../../examples/abcl/meter.json"));
    let values = r#"{"valve":{"open":true,"minutes":300}}"#;
    let encoded = meter().encode(Link::Down, values).unwrap();
    assert_eq!((encoded.payload, encoded.port), (vec![0x81, 0x2C], Some(20)));
    assert_eq!(meter().on_port(20).down("812c"), values);
    assert_refused(&meter().on_port(21), "812c", "match no message");
    assert_refused(&meter(), "812c", "`$metaPort`");
}

#[test]
fn a_constant_takes_either_range_and_an_asset_is_told_of_the_other() {
    let command =
        actuate(r#"{"const": 200, "field": {"byte": 0}}, {"asset": "a", "field": {"byte": 1}}"#);
    assert_eq!(command.downlink(r#"{"a":-56}"#), "c8c8");
    assert_has(
        &command.encode(Link::Down, r#"{"a":200}"#).unwrap_err(),
        r#""signed": false it takes 0 to 255"#,
    );
}

#[test]
fn a_value_that_a_later_field_spoils_is_refused() {
    let shared = actuate(
        r#"{"const": 255, "field": {"byte": 0}},
           {"asset": "a", "field": {"byte": 0, "bytelength": 2}}, {"asset": "b", "field": {"byte": 1}}"#,
    );
    assert_eq!(shared.downlink(r#"{"a":300,"b":44}"#), "012c");
    assert_has(&shared.encode(Link::Down, r#"{"a":300,"b":7}"#).unwrap_err(), "asset `a`");
}

#[test]
fn decoding_tells_how_long_the_message_should_be() {
    let image = actuate(MODES).image(Direction::DecodeDownlink);
    let conversion = Conversion::load(&image).unwrap();
    for (payload, len) in [("010709", 3), ("01070900", 3), ("020709", 1)] {
        let mut ignore = |_: &Slot<'_>, _: &Value<'_>| {};
        let used =
            conversion.decode(Link::Down, &bytes(payload), &Metadata::NONE, &mut [], &mut ignore);
        assert_eq!(used, Ok(len), "{payload}");
    }
}

#[test]
fn each_asset_has_its_range() {
    let source = r#"{"sense": [{"asset": "t", "value": {"byte": 0, "calculation": "val / 2 - 40"}}],
        "actuate": [{"asset": "n", "field": {"byte": 0, "bytelength": 4, "signed": false}},
                    {"asset": "x", "field": {"byte": 4, "calculation": "val / 2"}}]}"#;
    let ranges = |raw| -> Vec<_> {
        let compiled = abcl::compile(source, &Options { raw, ..Options::NODE }).unwrap();
        compiled.assets.iter().map(|asset| asset.range.unwrap()).collect()
    };
    assert_eq!(ranges(false), [(0, 4_294_967_295), (-64, 64), (-104, 23)]);
    assert_eq!(ranges(true), [(0, 4_294_967_295), (-128, 127), (-128, 127)]);
}
