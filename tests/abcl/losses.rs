//! Nothing in an uplink is dropped without a word.

use crate::support::*;
use motekit::abcl::{Conversion, Direction, Link, Metadata, Slot, Value, error};

#[test]
fn an_uplink_that_no_case_takes_is_an_error() {
    let by_port = sense(r#"{"switch": "$metaPort", "on": [{"case": 2, "do": [{"asset": "a", "value": {"byte": 0}}]}]}"#).on_port(42);
    assert_eq!(
        by_port.decode(Link::Up, &[5]),
        ("{}".into(), vec!["the switch on $metaPort: no case takes 42".into()])
    );
    let image = by_port.image(Direction::DecodeUplink);
    let mut ignore = |_: &Slot<'_>, _: &Value<'_>| {};
    let outcome = Conversion::load(&image).unwrap().decode(
        Link::Up,
        &[5],
        &by_port.metadata,
        &mut [],
        &mut ignore,
    );
    assert_eq!(outcome.unwrap_err().error, error::NO_CASE);
}

#[test]
fn beside_other_assets_it_is_a_warning_unless_it_asks_about_a_flag() {
    let after = |subject: &str, default: &str| {
        sense(&format!(
            r#"{{"asset": "battery", "value": {{"byte": 0}}}},
               {{"switch": {subject}, "on": [{{"case": 1, "do": [{{"asset": "a", "value": {{"byte": 2}}}}]}}{default}]}}"#
        ))
    };
    assert_has(&after(r#"{"byte": 1}"#, "").warned("0509").1, "no case takes 9");
    assert_eq!(after(r#"{"byte": 1, "bit": 0}"#, "").warned("0509").1, "");
    assert_eq!(after(r#"{"byte": 1}"#, r#", {"case": "$default", "do": []}"#).warned("0509").1, "");
}

#[test]
fn an_asset_that_is_mapped_twice_keeps_both_values() {
    let history = sense(
        r#"{"asset": "t", "value": {"byte": 0}, "at": {"byte": 2}}, {"asset": "t", "value": {"byte": 1}, "at": {"byte": 3}}"#,
    );
    let both = r#"{"t":[{"value":20,"at":"1970-01-01T00:00:01Z"},{"value":21,"at":"1970-01-01T00:00:02Z"}]}"#;
    assert_eq!(history.up("14150102"), both);
    assert_eq!(history.decode_at(Link::Up, &bytes("14150102"), Some(9)).0, both);
    let (image, mut numbers) = (history.image(Direction::DecodeUplink), Vec::new());
    let mut keep = |_: &Slot<'_>, value: &Value<'_>| numbers.extend(value.as_i64());
    Conversion::load(&image)
        .unwrap()
        .decode(Link::Up, &bytes("14150102"), &Metadata::NONE, &mut [], &mut keep)
        .unwrap();
    assert_eq!(numbers, [20, 1, 21, 2]);

    let overridden = sense(
        r#"{"asset": "t", "value": {"byte": 0}}, {"if": {"byte": 1}, "do": [{"asset": "t", "value": {"byte": 2}}]}"#,
    );
    assert_eq!(
        overridden.warned("140115"),
        (r#"{"t":21}"#.into(), "asset `t` is given again, which replaces 20".into())
    );
}

#[test]
fn a_hexstring_is_whole_or_comes_with_an_error() {
    let serial = selecting(r#"{"byte": 0, "bytelength": 4, "type": "hexstring"}"#);
    let (values, errors) = serial.decode(Link::Up, &[1, 2]);
    assert_eq!(values, r#"{"a":"0102"}"#);
    assert_has(&errors[0], "the payload ends");
    assert_has(&serial.encode(Link::Up, r#"{"a":"0102"}"#).unwrap_err(), "exactly 4 bytes");
    assert_eq!(
        select(r#"{"byte": 1, "bytelength": "$rest", "type": "hexstring"}"#, "0102ab"),
        r#""02AB""#
    );
}

#[test]
fn a_reserved_port_is_refused() {
    for port in ["0", "224"] {
        let fixed = actuate(&format!(r#"{{"const": {port}, "field": "$metaPort"}}"#));
        assert_has(&fixed.refusal(Direction::EncodeDownlink).1, "1 to 223");
        let given = actuate(r#"{"asset": "port", "field": "$metaPort"}"#);
        assert_has(
            &given.encode(Link::Down, &format!(r#"{{"port":{port}}}"#)).unwrap_err(),
            "1 to 223",
        );
    }
}
