//! Lists, streams and presence bitmaps, in both directions.

use crate::support::*;
use motekit::abcl::{self, Conversion, Direction, Link, Metadata, Named, Options, Value};

#[track_caller]
fn assert_both_ways(conversion: &Codec, payload: &str, values: &str) {
    assert_eq!(conversion.up(payload), values);
    assert_eq!(conversion.uplink(values), payload.replace(' ', ""));
}

#[test]
fn a_list_has_a_fixed_count_a_count_field_a_length_field_or_the_rest() {
    for (repeat, payload, items) in [
        ("2", "00 0001 fffe", "[1,-2]"),
        (r#"{"byte": 0}"#, "03 0001 0002 0003", "[1,2,3]"),
        (r#"{"byte": 0}"#, "00", "[]"),
        (r#"{"byte": 0, "calculation": "val / 2"}"#, "04 0001 0002", "[1,2]"),
        (r#""$rest""#, "00 0001 0002 0003 0004", "[1,2,3,4]"),
    ] {
        let list = selecting(&format!(r#"{{"byte": 1, "bytelength": 2, "repeat": {repeat}}}"#));
        assert_both_ways(&list, payload, &format!(r#"{{"a":{items}}}"#));
    }
}

#[test]
fn items_are_packed_bits_or_records_with_gaps() {
    let packed = selecting(r#"{"byte": 0, "bitlength": 12, "signed": false, "repeat": "$rest"}"#);
    assert_both_ways(&packed, "123456 7890", r#"{"a":[291,1110,1929]}"#);
    let spaced = selecting(
        r#"{"byte": 0, "repeat": "$rest", "bytelength": 3, "item": {"x": {"byte": 0}, "y": {"byte": 1}}}"#,
    );
    assert_both_ways(&spaced, "010200 030400", r#"{"a":[{"x":1,"y":2},{"x":3,"y":4}]}"#);
}

#[test]
fn each_item_can_have_its_own_time() {
    let mut history = selecting(
        r#"{"byte": 0, "repeat": "$rest", "item": [{"byte": 0}, {"calculation": "$time - 900 * $index", "type": "datetime"}]}"#,
    );
    history.metadata.set_now(99);
    history.metadata.set_received(3600);
    assert_both_ways(
        &history,
        "0506",
        r#"{"a":[[5,"1970-01-01T01:00:00Z"],[6,"1970-01-01T00:45:00Z"]]}"#,
    );
}

#[test]
fn a_list_that_is_cut_keeps_its_whole_items_and_says_so_once() {
    for (repeat, payload) in [(r#""$rest""#, "00 0001 00"), (r#"{"byte": 0}"#, "c8 0001")] {
        let list = selecting(&format!(r#"{{"byte": 1, "bytelength": 2, "repeat": {repeat}}}"#));
        let (values, errors) = list.decode(Link::Up, &bytes(payload));
        assert_eq!((values.as_str(), errors.len()), (r#"{"a":[1]}"#, 1));
        assert_has(&errors[0], "the payload ends");
    }
}

#[test]
fn no_item_is_dropped_or_made_up_in_encoding() {
    let list = selecting(r#"{"byte": 0, "repeat": "$rest", "most": 3}"#);
    assert_has(&list.encode(Link::Up, r#"{"a":[1,2,3,4]}"#).unwrap_err(), "`a[3]`");
    assert_has(&list.encode(Link::Up, r#"{"a":[1,null,3]}"#).unwrap_err(), "`a[1]`");
    let marked = selecting(r#"{"byte": 0, "repeat": "$rest", "missing": "0x80"}"#);
    assert_both_ways(&marked, "018003", r#"{"a":[1,null,3]}"#);
    assert_both_ways(&marked, "0180", r#"{"a":[1,null]}"#);
}

#[test]
fn a_node_sends_a_list_with_no_floats_and_only_as_much_room_as_its_payload() {
    let source = r#"{"sense": [{"switch": {"byte": 0}, "on": [
        {"case": 1, "do": [{"asset": "battery", "value": {"byte": 1}}]},
        {"case": 2, "do": [{"asset": "t", "value": {"byte": 2, "repeat": {"byte": 1}, "item": {
            "c": {"byte": 0, "bytelength": 2, "calculation": "round(val / 7, 1)"},
            "at": {"calculation": "$time - 60 * $index"}}}}]}]}]}"#;
    let compiled =
        abcl::compile(source, &Options { raw: true, node_mtu: Some(11), ..Options::NODE }).unwrap();
    assert_eq!(compiled.needs, abcl::Needs::default());
    let paths: Vec<&str> = compiled.assets.iter().map(|asset| &*asset.path).collect();
    assert_eq!(paths, ["", "[0].c", "[1].c", "[2].c", "[3].c"]);
    let item = |path, number| Named { asset: "t", path, value: Value::Int(number) };
    let (conversion, mut payload) = (Conversion::load(&compiled.image).unwrap(), [0xEE; 11]);
    let encoded = conversion.encode(
        Link::Up,
        &[item("[1].c", -2), item("[0].c", 300)],
        &Metadata::NONE,
        &mut [],
        &mut payload,
    );
    assert_eq!(hex(&payload[..encoded.unwrap().len]), "0202012cfffe");
}

const CASES: &str = r#""on": [
    {"case": 1, "do": [{"asset": "t", "value": {"byte": 2, "bytelength": 2}}]},
    {"case": "0xC8", "do": [{"asset": "h", "value": {"byte": 2}}]}]"#;

#[test]
fn tags_come_in_any_order_and_an_unknown_one_keeps_what_came_before() {
    let stream = sense(&format!(r#"{{"stream": {{"byte": 0}}, "byte": 1, {CASES}}}"#));
    assert_both_ways(&stream, "00 01000102 c80005", r#"{"t":258,"h":5}"#);
    assert_both_ways(&stream, "00 c80005", r#"{"h":5}"#);
    assert_eq!(stream.up("00 c80005 01000102"), r#"{"h":5,"t":258}"#);
    assert_eq!(
        stream.warned("00 c80005 07 01000102"),
        (r#"{"h":5}"#.into(), "the switch on byte 0: no case takes 7".into())
    );
    assert_has(&stream.decode(Link::Up, &bytes("00 07")).1[0], "no case takes 7");
    assert_has(&stream.warned("00 c80005 c80006").1, "replaces 5");
}

#[test]
fn a_length_skips_an_unknown_record_and_bounds_a_known_one() {
    let stream =
        sense(&format!(r#"{{"stream": {{"byte": 0}}, "length": {{"byte": 1}}, {CASES}}}"#));
    assert_both_ways(&stream, "01020102 c80105", r#"{"t":258,"h":5}"#);
    assert_eq!(stream.warned("0703aaaaaa c80105").0, r#"{"h":5}"#);
    let (values, errors) = stream.decode(Link::Up, &bytes("010101 c80105"));
    assert_eq!((values.as_str(), errors.len()), (r#"{"h":5}"#, 1));
}

#[test]
fn a_bitmap_shifts_later_fields() {
    let bitmap = sense(
        r#"{"present": {"byte": 0, "bytelength": 2, "byteorder": "little"}, "on": [
            {"case": 1, "do": [{"asset": "a", "value": {"byte": 0, "bytelength": 2}}]},
            {"case": "0x0200", "bytelength": 2, "do": [{"asset": "b", "value": {"byte": 0}}]},
            {"do": [{"asset": "c", "value": {"byte": 0}}]}]}"#,
    );
    assert_both_ways(&bitmap, "0102 0007 0800 09", r#"{"a":7,"b":8,"c":9}"#);
    assert_both_ways(&bitmap, "0002 0800 09", r#"{"b":8,"c":9}"#);
    assert_both_ways(&bitmap, "0000 09", r#"{"c":9}"#);
}

#[test]
fn a_loop_adds_up_differences_into_objects() {
    let log = sense(
        r#"{"let": "level", "value": {"byte": 0, "bytelength": 2}},
           {"repeat": "$rest", "byte": 2, "until": "$payloadLength - 1", "do": [
             {"let": "level", "value": {"byte": 0, "calculation": "level + val"}},
             {"asset": "log", "append": true, "do": [
               {"asset": "level", "value": {"calculation": "level"}},
               {"if": "level > 300", "do": [{"asset": "high", "const": true}]}]}]},
           {"asset": "last", "value": {"byte": "$end"}}"#,
    );
    assert_eq!(
        log.up("012c 05 f6 09"),
        r#"{"log":[{"level":305,"high":true},{"level":295}],"last":9}"#
    );
    assert_has(&log.refusal(Direction::EncodeUplink).1, "cannot be inverted");
}

#[test]
fn every_loop_ends() {
    let idle = sense(r#"{"repeat": "$rest", "do": []}"#);
    assert_has(&idle.decode(Link::Up, &[1]).1[0], "has no length");
    let long = sense(r#"{"repeat": 70000, "bytelength": 0, "do": []}"#);
    assert_has(&long.decode(Link::Up, &[1]).1[0], "limit of 65,536 records");
    let doubling = sense(
        r#"{"let": "t", "value": "x"}, {"repeat": 60000, "bytelength": 0, "do": [
            {"let": "t", "value": {"calculation": "slice(t + t, 0, 30000)"}},
            {"asset": "all", "append": true, "value": {"calculation": "t"}}]}"#,
    );
    assert_has(&doubling.decode(Link::Up, &[]).1[0], "32 MB");
}

#[test]
fn a_downlink_has_a_list_of_a_fixed_length() {
    let schedule = actuate(r#"{"asset": "hours", "field": {"byte": 1, "repeat": 3}}"#);
    assert_eq!(schedule.downlink(r#"{"hours":[6,12,18]}"#), "00060c12");
    assert_eq!(schedule.down("00060c12"), r#"{"hours":[6,12,18]}"#);
}
