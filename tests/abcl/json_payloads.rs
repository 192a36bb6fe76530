//! Payloads that are JSON.

use crate::support::*;
use motekit::abcl::{Conversion, Direction, Link, Metadata, encode_json};
use motekit::image;

fn at_path(path: &str, payload: &str) -> String {
    select(&format!(r#"{{"json": "{path}"}}"#), &hex(payload.as_bytes()))
}

#[test]
fn paths_select_one_value() {
    let payload = r#" {"Data": {"1": "one"}, "list": [10, [20], 30], "a.b": null, "\u00e9": "\n\ud83d\ude00"} "#;
    for (path, value) in [
        ("Data.1", r#""one""#),
        ("$.list.1", "[20]"),
        ("list[1][0]", "20"),
        ("list[-1]", "30"),
        ("['a.b']", "null"),
        ("é", r#""\n😀""#),
        ("Data", r#"{"1":"one"}"#),
    ] {
        assert_eq!(at_path(path, payload), value, "{path}");
    }
}

/// The document and the results are those of the examples in RFC 9535, shortened.
#[test]
fn paths_that_select_many_give_a_list() {
    let store = r#"{"store": {"book": [
        {"author": "Rees", "price": 8.95}, {"author": "Waugh", "price": 12.99},
        {"author": "Melville", "isbn": "0-553", "price": 8.99}, {"author": "Tolkien", "isbn": "0-395", "price": 22.99}
    ], "bicycle": {"color": "red", "price": 399}}}"#;
    for (path, matches) in [
        ("$.store.book[*].author", r#"["Rees","Waugh","Melville","Tolkien"]"#),
        ("$.store..price", "[8.95,12.99,8.99,22.99,399]"),
        ("$.store.bicycle.*", r#"["red",399]"#),
        ("$..book[-1].author", r#"["Tolkien"]"#),
        ("$..book[0,1].author", r#"["Rees","Waugh"]"#),
        ("$..book[:2].price", "[8.95,12.99]"),
        ("$..book[::-2].author", r#"["Tolkien","Waugh"]"#),
        ("$..book[?@.isbn].author", r#"["Melville","Tolkien"]"#),
        ("$..book[?(@.price<10)].author", r#"["Rees","Melville"]"#),
        ("$..book[?(@.author == 'Waugh' || !@.isbn && @.price < 9)].price", "[8.95,12.99]"),
        ("$..pen", "[]"),
    ] {
        assert_eq!(at_path(path, store), matches, "{path}");
    }
    let one =
        r#"{"json": "$..[?(@.color == 'red')].price", "match": 0, "calculation": "val / 100"}"#;
    assert_eq!(select(one, &hex(store.as_bytes())), "3.99");
    assert_has(&no_value(one, &hex(b"{}")), "nothing at the path");
    let stored = actuate(r#"{"asset": "a", "field": {"json": "a[*]"}}"#);
    assert_has(&stored.refusal(Direction::EncodeDownlink).1, "only in `sense`");
}

#[test]
fn numbers_read_as_the_standard_library_reads_them() {
    let mut random = fastrand::Rng::with_seed(1);
    let edges = [
        "5e-324",
        "2.2250738585072011e-308",
        "1.7976931348623157e308",
        "9007199254740993.0",
        "1e23",
    ];
    let drawn = (0..300)
        .map(|_| format!("{}.{}e{}", random.i32(..), random.u64(..), random.i32(-330..290)));
    for number in edges.map(String::from).into_iter().chain(drawn) {
        assert_eq!(at_path("$", &number).parse::<f64>(), number.parse::<f64>(), "{number}");
    }
}

#[test]
fn a_calculation_and_a_time_may_come_from_text() {
    let logger = sense(
        r#"{"asset": "a", "value": {"json": "v", "calculation": "val / 10"}, "at": {"json": "t"}}"#,
    );
    let (values, _) =
        logger.decode_at(Link::Up, br#"{"v": "124", "t": "2023-02-24 08:23:28"}"#, Some(0));
    assert_eq!(values, r#"{"a":{"value":12.4,"at":"2023-02-24T08:23:28Z"}}"#);
}

#[test]
fn damage_and_absence_are_told_apart() {
    let why = |payload: &str| no_value(r#"{"json": "a"}"#, &hex(payload.as_bytes()));
    assert_has(&why(r#"{"b": 1}"#), "nothing at the path");
    for payload in ["", r#"{"a": 1"#, r#"{"a": 1} x"#, r#"{"a": 01}"#, r#"{"a": 1, "b": [}"#] {
        assert_has(&why(payload), "not JSON");
    }
    assert_has(&why(&("[".repeat(65) + &"]".repeat(65))), "deeper than 64");
}

#[test]
fn many_escaped_strings_in_one_payload() {
    let thrice = r#"[{"json": "$"}, {"json": "$"}, {"json": "$"}]"#;
    assert_eq!(
        select(thrice, &hex(br#""long\ttext""#)),
        r#"["long\ttext","long\ttext","long\ttext"]"#
    );
}

#[test]
fn json_is_written_and_recognised() {
    let commands = actuate(
        r#"{"const": "set", "field": {"json": "do"}},
           {"asset": "name", "field": {"json": "with.names[1]"}},
           {"asset": "level", "field": {"json": "with.level", "calculation": "val / 10"}}"#,
    );
    let values = r#"{"name":"\"\\\n","level":2.5}"#;
    let payload = commands.encode(Link::Down, values).unwrap().payload;
    assert_eq!(
        str::from_utf8(&payload).unwrap(),
        r#"{"do":"set","with":{"names":[null,"\"\\\n"],"level":25}}"#
    );
    assert_eq!(commands.values(Link::Down, &payload), values);
    assert_has(&commands.decode(Link::Down, br#"{"do":"get"}"#).1[0], "match no message");
}

#[test]
fn a_stored_key_that_is_not_utf_8_is_refused_before_it_fills_the_payload() {
    let commands = actuate(r#"{"asset": "level", "field": {"json": "zzz"}}"#);
    let mut body = commands.image(Direction::encode(Link::Down)).split_off(image::HEADER_LEN);
    let key = body.windows(3).position(|bytes| bytes == b"zzz").unwrap();
    body[key] = 0xFF;
    let crafted = image::seal(image::Kind::ABCL, 1, &body);
    let conversion = Conversion::load(&crafted).unwrap();
    let refusal = encode_json(&conversion, Link::Down, r#"{"level":7}"#, false, &Metadata::NONE);
    assert_has(&refusal.unwrap_err(), "contradicts");
}

#[test]
fn a_long_gap_in_a_list_is_filled_with_nulls() {
    let commands = actuate(r#"{"asset": "level", "field": {"json": "list[700]"}}"#);
    let payload = commands.encode(Link::Down, r#"{"level":7}"#).unwrap().payload;
    let expected = format!(r#"{{"list":[{}7]}}"#, "null,".repeat(700));
    assert_eq!(str::from_utf8(&payload).unwrap(), expected);
}
