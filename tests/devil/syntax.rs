//! Spellings that mean the same, and text that means nothing.

use crate::support::{device, diagnostics, example, header};
use motekit::devil::{self, Io, Options};

#[track_caller]
fn assert_same(a: &str, b: &str) {
    assert_eq!(header(&device(a), Io::Port), header(&device(b), Io::Port));
}

#[test]
fn numbers_and_precedence() {
    let at = |offset: &str| format!("register r = p @ {offset} : bit[8]; variable v = r : int(8);");
    for ten in [
        "0xA",
        "0o12",
        "010",
        "2 + 2 * 4",
        "(2 + 3) * 2",
        "20 - 6 - 4",
        "-2 * -5",
        "43 / 4",
        "32 % 11",
        "−5 + 15",
    ] {
        assert_same(&at(ten), &at("10"));
    }
    let when = |truth: &str| {
        format!(
            "register r = p @ 1 : bit[8]; variable b = r : bool[8]; register s = p, pre {{ b[0] = {truth} }} : bit[8]; variable v = s : int(8);"
        )
    };
    for truth in ["true || false && false", "1 < 2 == 2 >= 2", "!false && 1 + 1 != 3", "!(2 <= 1)"]
    {
        assert_same(&when(truth), &when("true"));
    }
}

#[test]
fn short_forms_equal_their_long_forms() {
    let typed = |ty: &str| {
        format!("register r = p, mask '******..' : bit[8]; variable v = r[1..0] : {ty};")
    };
    assert_same(&typed("{ X <=> '10' }"), &typed("{ X <= '10', X => '10' }"));
    assert_same(
        &typed("{ X <=> '10', Y <= '00', Z => '01' }"),
        &typed("{ X ↔ ‘10’, Y ← '00', Z → 1, }"),
    );
    assert_same(&typed("int(2)"), &typed("bit[2]"));
    assert_same(&typed("int(2)"), &typed("int(2)").replace("[1..0]", "[0..1]"));
    assert_same(&typed("int(2)"), &typed("int(2)").replace("[1..0]", "[1] # r[0]"));
    assert_same(&typed("int(2)"), &typed("int(2)").replace("= p,", "= write p @ 0, read p,"));
}

#[test]
fn the_direction_of_unused_may_stand_in_three_places() {
    let with = |unused: &str| {
        format!(
            "register r = p : bit[8]; variable s = read r : int(8); if (s > 1) variable v = write r : int(8) else {unused};"
        )
    };
    assert_same(&with("write unused bit r"), &with("unused write bit r"));
    assert_same(&with("write unused bit r"), &with("unused bit write r"));
}

#[test]
fn mistakes_are_named() {
    let cases = [
        ("variable set = r : bool;", "expected a name, found the reserved word `set`"),
        ("register r = p @ 0b11 : bit[8];", "`0b11` is not a number: write 42, 0x2A or 0o52"),
        (
            "register r = p @ 99999999999999999999 : bit[8];",
            "`99999999999999999999` does not fit in 64 bits",
        ),
        ("register r = p, mask '10x' : bit[8];", "a bit is `0`, `1`, `*` or `.`, not `x`"),
        ("register r = p, mask '10 : bit[8];", "this bit literal is never closed with `'`"),
        (
            "register r = p, mask '1…' : bit[8];",
            "a bit is `0`, `1`, `*` or `.`, not `…` (U+2026, an ellipsis; type `...`)",
        ),
        ("register _r = p : bit[8];", "`_r` is not a name: a name starts with a letter"),
        ("register r = p $ 1 : bit[8];", "unexpected `$`"),
        ("register r = p;", "this register has no size"),
        (
            "register r = p : bit[8]; variable v = r : int(8); /* open",
            "this comment is never closed with `*/`",
        ),
    ];
    for (definitions, message) in cases {
        assert_eq!(diagnostics(&device(definitions)), [format!("error 1: {message}")]);
    }
    assert_eq!(diagnostics(""), ["error 1: expected `device`, found the end of the file"]);
}

#[test]
fn a_description_that_is_cut_short_anywhere_is_refused() {
    let text = example("pic8259");
    for end in 0..text.rfind('}').unwrap() {
        assert!(devil::generate(&text[..end], &Options::default()).is_err(), "{end}");
    }
}
