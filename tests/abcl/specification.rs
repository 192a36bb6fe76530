//! A test for each example of ABCL 1.1.0, in its order, with the outcome that it states.

use crate::support::*;
use motekit::abcl::Link;
use serde_json::{Value, json};

#[test]
fn home_alarm() {
    let flag = json!({"byte": 0, "type": "boolean"});
    let alarm = json!({
        "name": "alarm", "comment": "One sensor, one actuator", "version": "1.0.0",
        "sense": [{"asset": "movement", "value": flag}],
        "actuate": [{"asset": "reset", "field": flag}],
    });
    let alarm = codec(&alarm.to_string());
    assert_eq!(alarm.up("00"), r#"{"movement":false}"#);
    assert_eq!(alarm.up("01"), r#"{"movement":true}"#);
    assert_eq!(alarm.up("80"), r#"{"movement":true}"#);
    assert_eq!(alarm.downlink(r#"{"reset":true}"#), "01");
    assert_eq!(alarm.downlink(r#"{"reset":false}"#), "00");
}

#[test]
fn locations_in_sense() {
    let timed = sense(
        r#"{"comment": "", "at": {"bytelength": 4, "byte": 1}, "asset": "m", "value": {"byte": 0}}"#,
    );
    assert_eq!(timed.up("07 63f87400"), r#"{"m":7}"#);
    let (values, _) = timed.decode_at(Link::Up, &bytes("07 63f87400"), Some(0));
    assert_eq!(values, r#"{"m":{"value":7,"at":"2023-02-24T08:23:28Z"}}"#);
    let (values, _) = selecting("1").decode_at(Link::Up, &[], Some(60));
    assert_eq!(values, r#"{"a":{"value":1,"at":"1970-01-01T00:01:00Z"}}"#);
}

#[test]
fn locations_in_actuate_with_a_trailing_comma() {
    let prefixed =
        actuate(r#"{"field": {"byte": 0}, "const": 3}, {"asset": "r", "field": {"byte": 1},}"#);
    assert_eq!(prefixed.downlink(r#"{"r":true}"#), "0301");
    assert_eq!(prefixed.down("0309"), r#"{"r":9}"#);
}

#[test]
fn byte_array_constant_in_both_spellings() {
    for constant in [r#""\\x01\\xab""#, r#""\x01\xab""#] {
        let magic = actuate(&format!(r#"{{"field": {{"byte": 0}}, "const": {constant}}}"#));
        assert_eq!(magic.downlink("{}"), "01ab");
    }
}

#[test]
fn path_selects_a_member() {
    let member = actuate(r#"{"field": {"byte": 0}, "path": "x", "asset": "a"}"#);
    assert_eq!(member.downlink(r#"{"a":{"x":3}}"#), "03");
    assert_eq!(member.down("03"), r#"{"a":{"x":3}}"#);
}

#[test]
fn switch_with_a_default() {
    let case =
        |label: i32, asset| json!({"case": label, "do": [{"asset": asset, "value": {"byte": 1}}]});
    let default = json!({"case": "$default", "do": [{"asset": "error", "const": "unknown"}]});
    let on = json!([case(0, "movement"), case(1, "temperature"), default]);
    let switch = sense(&json!({"switch": {"byte": 0}, "on": on}).to_string());
    assert_eq!(switch.up("0005"), r#"{"movement":5}"#);
    assert_eq!(switch.up("0115"), r#"{"temperature":21}"#);
    assert_eq!(switch.up("02"), r#"{"error":"unknown"}"#);
}

#[test]
fn comments_and_empty_or_nested_blocks_change_nothing() {
    let padded = sense(
        r#"{"comment": "a"}, [], [[{"switch": {"byte": 0, "comment": "b"}, "comment": "c", "on": [
            {"comment": "d"},
            {"case": 1, "comment": "e", "do": [[{"asset": "x", "value": 2}], {"comment": "f"}]}
        ]}]], {"switch": {"byte": 0}, "on": []}"#,
    );
    assert_eq!(padded.up("01"), r#"{"x":2}"#);
}

#[test]
fn const_selectors() {
    for constant in ["3", r#""hello""#, r#"{"a":"dict"}"#, r#"["list","items"]"#] {
        assert_eq!(select(constant, ""), constant);
    }
    assert_eq!(select(r#""\x01\x02""#, ""), r#""\u0001\u0002""#);
}

#[test]
fn payload_selectors() {
    for (selector, payload, value) in [
        (json!({"byte": 1, "bytelength": 3, "type": "integer", "signed": true}), "00 fffffe", "-2"),
        (json!({"byte": 3, "bit": 2, "bitlength": 8, "type": "string"}), "000000 d07f", r#""A""#),
        (
            json!({"byte": 4, "bytelength": 4, "byteorder": "big", "type": "number"}),
            "00000000 41480000",
            "12.5",
        ),
        (
            json!({"byte": 0, "bytelength": 4, "type": "datetime", "format": "epoch"}),
            "63f87400",
            r#""2023-02-24T08:23:28Z""#,
        ),
        (
            json!({"byte": 1, "bytelength": 3, "type": "integer", "signed": false}),
            "00 fffffe",
            "16777214",
        ),
        (
            json!({"byte": 7, "bytelength": 3, "type": "integer", "format": "bcd8421"}),
            "00000000000000 901234",
            "901234",
        ),
        (json!({"byte": 0, "bytelength": 2}), "1234", "4660"),
        (json!({"byte": 1, "bit": 1, "bitlength": 5}), "00 b7", "13"),
        (json!({"byte": 1, "bitlength": 15}), "00 1235", "2330"),
    ] {
        assert_eq!(select(&selector.to_string(), payload), value, "{selector}");
    }
}

#[test]
fn calculation() {
    assert_eq!(select(r#"{"calculation": "val * 2", "byte": 0}"#, "02"), "4");
}

#[test]
fn json_selectors() {
    let place = hex(br#"{"loc": {"lat": 44.787, "lon": 20.457}}"#);
    assert_eq!(select(r#"{"json": "loc.lon"}"#, &place), "20.457");
    assert_eq!(select(r#"{"json": "sizes[0]"}"#, &hex(br#"{"sizes": [40, 41, 42, 43]}"#)), "40");
}

#[test]
fn asset_stands_for_any_actuator() {
    let any = actuate(r#"{"field": {"type": "boolean", "byte": 1}, "asset": "$asset"}"#);
    assert_eq!(any.downlink(r#"{"lamp":true}"#), "0001");
    assert_eq!(any.downlink(r#"{"horn":false}"#), "0000");
}

#[test]
fn special_selectors() {
    assert_eq!(select(r#""$payload""#, "abcd"), r#""abcd""#);
    assert_eq!(select(r#""$payloadLength""#, "abcdef"), "3");
    assert_eq!(select(r#""$$payload""#, "ab"), r#""$payload""#);
    let mut all = selecting(
        r#"["$metaPort", "$metaRSSI", "$metaSNR", "$metaTimestamp", "$metaLatitude", "$metaLongitude"]"#,
    );
    assert_eq!(all.up(""), r#"{"a":[null,null,null,null,null,null]}"#);
    all.metadata.set_port(7);
    all.metadata.set_rssi(-110.0);
    all.metadata.set_snr(-7.25);
    all.metadata.set_received(1000);
    all.metadata.set_latitude(51.5);
    all.metadata.set_longitude(-0.125);
    assert_eq!(all.up(""), r#"{"a":[7,-110,-7.25,1000,51.5,-0.125]}"#);
}

#[test]
fn timestamp_as_a_datetime() {
    let mut clock = sense(r#"{"type": "datetime", "asset": "t", "value": "$timestamp"}"#);
    clock.metadata.set_now(1_677_227_008);
    assert_eq!(clock.up(""), r#"{"t":"2023-02-24T08:23:28Z"}"#);
}

fn float_at(byte: usize) -> Value {
    json!({"byte": byte, "bytelength": 4, "type": "number"})
}

/// 1.5, -2 and 0.25.
const THREE_FLOATS: &str = "3fc00000 c0000000 3e800000";

#[test]
fn object_composite() {
    let gps = json!({"x": float_at(8), "y": float_at(12), "z": float_at(16)}).to_string();
    assert_eq!(select(&gps, &("00".repeat(8) + THREE_FLOATS)), r#"{"x":1.5,"y":-2,"z":0.25}"#);
}

#[test]
fn escaped_keys() {
    let composite = r#"{"&byte": {"a": 4}, "&&payloadLength": "$payloadLength", "x": {"byte": 1}}"#;
    assert_eq!(select(composite, "abcd"), r#"{"byte":{"a":4},"&payloadLength":2,"x":-51}"#);
}

/// The specification prints 171 and 205, against its own rule that `signed` defaults to true.
#[test]
fn list_composite() {
    assert_eq!(select(r#"[{"byte": 0}, {"byte": 1}]"#, "abcd"), "[-85,-51]");
}

#[test]
fn containers() {
    let layout = |id| match id {
        1..=4 | 7 => (json!({"byte": 5, "type": "boolean"}), json!(true)),
        8 => (
            json!({"x": float_at(8), "y": float_at(12), "z": float_at(16)}),
            json!({"x": 1.5, "y": -2, "z": 0.25}),
        ),
        9 => (
            json!({"latitude": float_at(8), "longitude": float_at(12), "altitude": float_at(16)}),
            json!({"latitude": 1.5, "longitude": -2, "altitude": 0.25}),
        ),
        13..=15 => (json!({"byte": 7, "bytelength": 2, "type": "integer"}), json!(0x023F)),
        _ => (float_at(8), json!(1.5)),
    };
    let case =
        |id: u8| json!({"case": id, "do": [{"asset": id.to_string(), "value": layout(id).0}]});
    let on: Vec<Value> = (1..=16).map(case).collect();
    let containers = sense(&json!({"switch": {"byte": 4}, "on": on}).to_string());
    for id in 1..=16 {
        let values = containers.up(&format!("00000000 {id:02x} 010002 {THREE_FLOATS}"));
        assert_eq!(values.parse::<Value>().unwrap(), json!({id.to_string(): layout(id).1}));
        assert_eq!(containers.up(&containers.uplink(&values)), values);
    }
    assert_has(&containers.decode(Link::Up, &bytes("00000000 11")).1[0], "no case takes 17");
}
