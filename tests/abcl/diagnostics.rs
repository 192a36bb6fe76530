//! What a wrong conversion is told, and where.

use crate::support::*;
use motekit::abcl::{self, Direction, Options};

#[track_caller]
fn assert_refused(codec: Codec, place: &str, words: &str) {
    let (found, message) = codec.refusal(Direction::DecodeUplink);
    assert_has(&message, words);
    assert_eq!(found, place);
}

#[test]
fn a_misspelt_key_never_makes_a_composite() {
    for (selector, place, words) in [
        (r#"{"bite": 0}"#, r#""bite""#, "did you mean `byte`?"),
        (r#"{"Byte": 0, "type": "boolean"}"#, r#""Byte""#, "did you mean `byte`?"),
        (r#"{"jsno": "a.b"}"#, r#""jsno""#, "did you mean `json`?"),
        (r#"{"x": {"btye": 1}}"#, r#""btye""#, "did you mean `byte`?"),
        (r#"{"byte": 0, "bytelenght": 2}"#, r#""bytelenght""#, "did you mean `bytelength`?"),
        (r#"{"offset": 0, "bytelength": 2}"#, "{", "needs `byte`"),
    ] {
        assert_refused(selecting(selector), place, words);
    }
    assert_eq!(select(r#"{"&bite": 0}"#, ""), r#"{"bite":0}"#);
}

#[test]
fn selectors() {
    for (selector, place, words) in [
        (r#"{"byte": 0, "type": "bolean"}"#, r#""bolean""#, "did you mean `boolean`?"),
        (r#"{"byte": 0, "bytelength": 1, "bitlength": 8}"#, r#""bytelength""#, "not both"),
        (r#"{"byte": 0, "bytelength": 3, "type": "number"}"#, "3", "2, 4 or 8"),
        (r#"{"byte": 0, "bytelength": 9}"#, "9", "at most 8 bytes"),
        (r#"{"byte": -1}"#, "-1", "from 0"),
        (r#"{"byte": 0, "calculation": "val ^ 2"}"#, "^", "`**`"),
        (r#"{"byte": 0, "calculation": "vol * 2"}"#, "vol", "did you mean `val`?"),
        (r#""$payloadLenght""#, r#""$payloadLenght""#, "did you mean `$payloadLength`?"),
        (r#""$asset""#, r#""$asset""#, "only in `actuate`"),
    ] {
        assert_refused(selecting(selector), place, words);
    }
}

#[test]
fn statements() {
    assert_refused(codec(r#"{"sence": []}"#), r#""sence""#, "did you mean `sense`?");
    assert_refused(sense(r#"{"asset": "a", "vaule": 1}"#), r#""vaule""#, "did you mean `value`?");
    assert_refused(sense(r#"{"value": 1}"#), "{", "needs `asset`");
    assert_refused(
        sense(r#"{"asset": "a", "value": {"byte": 0}, "signed": false}"#),
        r#""signed""#,
        "inside the selector",
    );
    assert_refused(sense(r#"{"switch": {"byte": 0}}"#), "{", "needs `on`");
    assert_refused(actuate(r#"{"const": 300, "field": {"byte": 0}}"#), "300", "does not fit");
}

#[test]
fn syntax() {
    assert_refused(codec(r#"{"sense": [] "actuate": []}"#), "\"", "`,` between items");
    assert_refused(selecting(r#"{"byte": 0x10}"#), "x", "write 16");
    assert_refused(codec(""), "", "found the end of the text");
}

#[test]
fn characters_pasted_from_a_document_are_named() {
    assert_refused(codec("{“sense”: []}"), "“", "U+201C");
    assert_refused(selecting("−1"), "−", "U+2212");
    assert_refused(selecting(r#"{"byte": 0, "calculation": "val − 1"}"#), "−", "U+2212");
}

#[test]
fn a_case_that_cannot_run_is_a_warning() {
    let signed = sense(r#"{"switch": {"byte": 0}, "on": [{"case": 200, "do": []}]}"#);
    assert_eq!(signed.first_warning().0, "200");
    assert_has(&signed.first_warning().1, r#""signed": false"#);
}

#[test]
fn a_comment_in_shift_jis_is_no_escape() {
    let saved = "{\"comment\": \"\u{FFFD}\\\", \"sense\": [{\"asset\": \"a\", \"value\": 1}]}";
    assert_eq!(codec(saved).up(""), r#"{"a":1}"#);
    assert_refused(codec(r#"{"comment": "C:\data"}"#), "d", r"write \\ for a backslash");
    assert_refused(selecting("\"20 \u{FFFD}C\""), "\"20 \u{FFFD}C\"", "not UTF-8");
}

#[test]
fn files_saved_in_other_ways_give_the_same_image() {
    let clean = "{\n  // 20 °C\n  \"sense\": [{\"asset\": \"a\", \"value\": {\"byte\": 1, \"calculation\": \"val / 2\"}}]\n}\n";
    let image = |bytes: &[u8]| {
        abcl::compile(&motekit::text::decode(bytes), &Options::POSSIBLE).unwrap().image
    };
    let marked = format!("\u{FEFF}{clean}");
    for saved in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.replace("  ", "\t").trim_end().into(),
        clean.replace(' ', "\u{A0}").into_bytes(),
        clean.chars().map(|c| c as u8).collect(),
    ] {
        assert_eq!(image(&saved), image(clean.as_bytes()));
    }
}
