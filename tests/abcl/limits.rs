//! Each limit: what is at it works, and what is past it is refused by name.

use crate::support::*;
use motekit::abcl::{Direction, Link, MAX_SOURCE_LEN};

#[track_caller]
fn assert_past(codec: Codec, limit: &str) {
    assert_has(&codec.refusal(Direction::DecodeUplink).1, limit);
}

fn nest(open: &str, inside: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), inside, &close.repeat(depth)].concat()
}

#[test]
fn nesting() {
    // The conversion, its block and the mapping are three levels.
    assert_eq!(select(&nest("[", "1", "]", 61), ""), nest("[", "1", "]", 61));
    for depth in [62, 400_000] {
        assert_past(selecting(&nest("[", "1", "]", depth)), "limit of 64");
    }
    let calculation =
        |depth| format!(r#"{{"byte": 0, "calculation": "{}"}}"#, nest("(", "val", ")", depth));
    assert_eq!(select(&calculation(64), "05"), "5");
    assert_past(selecting(&calculation(65)), "limit of 64");
}

#[test]
fn the_deepest_switches_run_in_both_directions() {
    let wrap = |inner: String, byte| {
        format!(
            r#"{{"switch": {{"byte": {byte}}}, "on": [{{"case": 1, "do": []}}, {{"case": 2, "do": {inner}}}]}}"#
        )
    };
    let deepest = sense(&(1..=20).fold(r#"{"asset": "a", "value": {"byte": 0}}"#.into(), wrap));
    let payload = format!("05{}", "02".repeat(20));
    assert_eq!(deepest.up(&payload), r#"{"a":5}"#);
    assert_has(&deepest.refusal(Direction::EncodeUplink).1, "limit of 16");
    let sixteen = sense(&(1..=16).fold(r#"{"asset": "a", "value": {"byte": 0}}"#.into(), wrap));
    assert_eq!(sixteen.uplink(r#"{"a":5}"#), payload[..34]);
}

#[test]
fn a_switch_on_long_hex() {
    let on_hex = |len: usize| {
        let subject = format!(r#"{{"byte": 0, "bytelength": {len}, "type": "hexstring"}}"#);
        sense(&format!(r#"{{"switch": {subject}, "on": []}}"#))
    };
    assert_eq!(on_hex(256).uplink("{}"), "00".repeat(256));
    assert_has(&on_hex(257).refusal(Direction::EncodeUplink).1, "limit of 256");
}

#[test]
fn size() {
    let padded = |len: usize| {
        let source = r#"{"sense": [{"asset": "a", "value": 1}]}"#;
        codec(&(source.to_string() + &" ".repeat(len - source.len())))
    };
    assert_eq!(padded(MAX_SOURCE_LEN).up(""), r#"{"a":1}"#);
    assert_past(padded(MAX_SOURCE_LEN + 1), "1 MB");
    assert_past(selecting(&format!("[{}]", "0,".repeat(65_535))), "65,535 selectors");
    assert_past(sense(&format!(r#"{{"asset": "{}", "value": 1}}"#, "n".repeat(256))), "255 bytes");
}

#[test]
fn byte_offset() {
    let last = selecting(r#"{"byte": 65535}"#);
    let payload = last.encode(Link::Up, r#"{"a":7}"#).unwrap().payload;
    assert_eq!(payload, [vec![0; 65_535], vec![7]].concat());
    assert_eq!(last.values(Link::Up, &payload), r#"{"a":7}"#);
    assert_past(selecting(r#"{"byte": 65536}"#), "limit of 65535");
    assert_past(selecting(r#"{"byte": 1e30}"#), "limit of 65535");
    assert_past(selecting(r#"{"byte": 65535, "bytelength": 2}"#), "past byte 65,535");
    assert_past(selecting(r#"{"byte": 65535, "bit": 8}"#), "past byte 65,535");
}
