//! Each rule, with the smallest description that breaks it. `[n]` is the line of a second place.

use crate::support::{device, diagnostics, example};

#[track_caller]
fn assert_says(definitions: &str, expected: &[&str]) {
    assert_eq!(diagnostics(&device(definitions)), expected);
}

/// With a register `r` of eight bits on line 1.
#[track_caller]
fn assert_with_r(definitions: &str, expected: &[&str]) {
    assert_says(&format!("register r = p : bit[8]; {definitions}"), expected);
}

#[test]
fn the_examples_are_clean() {
    for name in ["busmouse", "pic8259", "cmsdk_uart", "cmsdk_timer", "tmp105"] {
        assert_eq!(diagnostics(&example(name)), [""; 0], "{name}");
    }
}

#[test]
fn names() {
    assert_with_r("\nvariable r = r : int(8);", &["error 2: `r` is defined twice [1]"]);
    assert_with_r(
        "if (p > 1) variable v = r : int(8);\nelse variable v = r : int(8);",
        &["error 2: `v` is defined twice [1]"],
    );
    assert_with_r("variable v = r : byte;", &["error 1: no type is named `byte`"]);
    assert_with_r("\nvariable v = r : r;", &["error 2: `r` is a register, not a type [1]"]);
    assert_with_r(
        "type a = b; type b = a; variable v = r : a;",
        &["error 1: `a` is defined in terms of itself"],
    );
    let misspelt = device("register control = p : bit[8]; variable v = contrl : int(8);");
    let found = motekit::devil::check(&misspelt);
    assert_eq!((found.len(), found[0].help.as_deref()), (1, Some("did you mean `control`?")));
}

#[test]
fn sizes() {
    assert_with_r("variable v = r[8] : bool;", &["error 1: `r` has no bit 8: its bits are 7..0"]);
    assert_with_r(
        "variable v = r :\nint(7);",
        &["error 1: `v` has 8 bits, but its type has 7 [2]"],
    );
    assert_with_r(
        "variable v = r : int{0..256};",
        &["error 1: `v` has 8 bits, but its type has 9 [1]"],
    );
    assert_with_r("variable v = r : int{-1..5};", &["error 1: an unsigned type cannot hold -1"]);
    assert_with_r("variable v = r : int(0);", &["error 1: a type has 1 to 64 bits, not 0"]);
    assert_says(
        "register r = p, mask '1.00000' : bit[8]; variable v = r[6..5] : int(2);",
        &["error 1: this mask has 7 bits, but the register has 8"],
    );
    assert_says(
        "\nregister r = p @ 16 : bit[16]; variable v = r : int(16);",
        &[
            "error 2: `r` has 16 bits, but the port `p` has 8 [1]",
            "error 2: `r` is at offset 16, but `p` has only 0..15 [1]",
        ],
    );
    assert_says(
        "register reg(i : int(2)) = p @ i : bit[8]; variable foo = reg(1)[4..0] : int(4);",
        &["error 1: `foo` has 5 bits, but its type has 4 [1]"],
    );
    let odd_port =
        "device d (p : bit[12] port) { register r = p : bit[12]; variable v = r : int(12); }";
    assert_eq!(diagnostics(odd_port), ["error 1: a port is `bit[8]`, `bit[16]` or `bit[32]`"]);
}

#[test]
fn coverage() {
    assert_with_r(
        "variable v = r[6..3] : int(4);",
        &["error 1: no variable maps bits 7, 2..0 of `r`"],
    );
    assert_with_r(
        "variable a = r[7..3] : int(5);\nvariable b = r[3..0] : int(4);",
        &["error 2: this maps bit 3 of `r` a second time [1]"],
    );
    assert_says(
        "register r = p, mask '1.......' : bit[8];\nvariable v = r : int(8);",
        &["error 2: the mask of `r` has no `.` for bit 7 [1]"],
    );
    assert_says(
        "register r = p, write mask '........' : bit[8]; variable v = read r : int(8);",
        &["error 1: no variable maps bits 7..0 of `r`"],
    );
    assert_with_r("variable a = read r : int(8); variable b = write r : int(8);", &[]);
}

#[test]
fn conditions() {
    let with_mode = |definitions: &str, expected: &[&str]| {
        let mode =
            "register m = p @ 1 : bit[8]; variable mode = m : { A <=> 1, B <=> 2, C <=> 3 };";
        assert_with_r(&format!("{mode}\n{definitions}"), expected);
    };
    with_mode(
        "if (mode == A) variable a = r : int(8); if (B == mode || mode == C) unused bit r;",
        &[],
    );
    with_mode(
        "if (mode == A) variable a = r : int(8); if (mode == B) unused bit r;",
        &["error 1: no variable maps bits 7..0 of `r` in some cases [2]"],
    );
    with_mode(
        "if (mode != A) variable a = r : int(8);\nif (mode != B) variable b = r : int(8);",
        &["error 3: this maps bits 7..0 of `r` a second time [2]"],
    );
    with_mode("unused bit r;", &["error 2: `unused` belongs inside an `if`"]);
    with_mode(
        "if (mode == D) variable a = r : int(8); else unused bit r;",
        &["error 2: `mode` has no value `D`"],
    );
    with_mode(
        "if (mode) variable a = r : int(8); else unused bit r;",
        &["error 2: expected `true` or `false`, found a value of `mode`"],
    );
    with_mode(
        "variable a = r : int(8); if (mode == A) register x = p @ 2 : bit[8];\nvariable b = x : int(8);",
        &["error 3: `b` can be accessed while `x` is not defined [2]"],
    );
}

#[test]
fn directions() {
    assert_says(
        "register r = read p : bit[8];\nvariable v = write r : int(8);",
        &["error 2: `r` cannot be written [1]"],
    );
    assert_says(
        "register r = write p : bit[8]; variable v = r, volatile : int(8);",
        &["error 1: `volatile` is about reading, and `v` cannot be read"],
    );
    assert_with_r(
        "variable v = r :\n{ A => 1 };",
        &["error 1: `v` can be read, but no value of its type can [2]"],
    );
    assert_with_r(
        "variable v = read r : int(8);\nregister x = p @ 1, pre { v = 1 } : bit[8]; variable w = x : int(8);",
        &["error 2: `v` cannot be written [1]"],
    );
    assert_says(
        "register r = read p,\nread p @ 1 : bit[8]; variable v = r : int(8);",
        &["error 2: of two ports, one is for `read` and the other for `write` [1]"],
    );
}

#[test]
fn values() {
    let with_action = |ty: &str, action: &str, expected: &str| {
        let text = format!(
            "variable v = r : {ty}; register x = p @ 1, pre {{ {action} }} : bit[8]; variable w = x : int(8);"
        );
        assert_with_r(&text, &[&format!("error 1: {expected}")]);
    };
    with_action("int(8)", "v = 256", "256 is outside the type's 0..255");
    with_action("int{1, 5..7}", "v = 2 * 2", "4 is outside the type's 1, 5..7");
    with_action("int(8)", "v = true", "expected a number, found `true` or `false`");
    with_action("int(8)", "v = 1 / 0", "this divides by zero");
    with_action("int(8)", "v = w * 0x7FFFFFFFFFFFFFFF", "this can overflow 64 signed bits");
    with_action("bool[8]", "v[8] = true", "8 is outside the type's 0..7");
    with_action("bool[8]", "v = true", "`v` takes 1 index, not 0 [1]");
    with_action(
        "{ A <=> 1, B <= 2 }",
        "v = B",
        "this value cannot be written: it has no `=>` equation",
    );
    assert_with_r(
        "variable v = r : int(8); register x = p @ v : bit[8]; variable w = x : int(8);",
        &["error 1: this must be known when the description is compiled"],
    );
    assert_with_r(
        "register t(i : int(8)) = p @ 1 : bit[8]; variable w = t(v) : int(8); variable v = r : int(8);",
        &["error 1: this must be known when the description is compiled"],
    );
}

#[test]
fn equations() {
    let with_type = |ty: &str, expected: &str| {
        assert_with_r(
            &format!("variable v = r[1..0] : {ty}; variable w = r[7..2] : int(6);"),
            &[expected],
        );
    };
    with_type("{ A <=> '1*' }", "error 1: `*` cannot be written");
    with_type(
        "{ A <= '1*',\nB <=> '11' }",
        "error 2: `B` is read with bits that also mean `A` [1]",
    );
    with_type(
        "{ A <=> '11',\nB <=> '11' }",
        "error 2: `B` is read with bits that also mean `A` [1]",
    );
    with_type(
        "{ A <=> '11',\nB => '11' }",
        "error 2: `B` is written with bits that also mean `A` [1]",
    );
    with_type("{ A <=> '11',\nA => '01' }", "error 2: `A` has two write equations [1]");
    with_type(
        "{ A <=> '11',\nB <=> '0' }",
        "error 2: this pattern has 1 bit, but the type has 2 [1]",
    );
    with_type("{ A <=> '11', B <=> 4 }", "error 1: 4 does not fit in 2 bits");
    with_type("{ A(x : bool) <=> '11' }", "error 1: the parameter `x` is not in the pattern");
}

#[test]
fn private_things_are_used() {
    assert_with_r(
        "private variable v = r : int(8);",
        &["error 1: the private variable `v` is never used"],
    );
    assert_with_r(
        "private type t = bool; variable v = r : int(8);",
        &["error 1: the private type `t` is never used"],
    );
    assert_with_r(
        "variable v = r : { A <=> 1, private B <=> 2 };",
        &["error 1: the private value `B` is never used"],
    );
    assert_with_r(
        "variable v = r : { A <=> 1, private B <=> 2, private C <=> 3 };",
        &["error 1: the private value `B` is never used"],
    );
    assert_with_r(
        "variable v = r, trigger except C : { A <=> 1, private B <=> 2, private C <=> 3 };",
        &[],
    );
    assert_with_r(
        "variable v = r : int(8); register t(i : bool) = p : bit[8];",
        &["warning 1: the parameterized register `t` is never used"],
    );
    assert_with_r(
        "private variable v = r : int(8); if (v == 1) type t = bool;",
        &["warning 1: `v` is tested, but nothing gives it a value"],
    );
}

#[test]
fn applications() {
    let with_template = |definitions: &str, expected: &str| {
        let template = "register t(i : int(5)) = p @ i, mask '****....' : bit[8];";
        assert_says(
            &format!("{template}\n{definitions} variable v = r[3..0] : int(4);"),
            &[expected],
        );
    };
    with_template(
        "register r = t(1), mask '0000....';",
        "error 2: this register already has a mask [1]",
    );
    with_template("register r = t(32);", "error 2: 32 is outside the type's 0..31");
    with_template("register r = t(1, 2);", "error 2: `t` takes 1 argument, not 2");
    with_template(
        "register r = t(16);",
        "error 1: `r` is at offset 16, but `p` has only 0..15 [1]",
    );
    with_template(
        "register r = t(1) : bit[16];",
        "error 2: this register cannot have both 8 and 16 bits [1]",
    );
    with_template(
        "register u(i : bool) = read t(1), write u(i); register r = u(true);",
        "error 2: `u` is defined in terms of itself [2]",
    );
}

#[test]
fn triggers() {
    let pair = |a: &str, b: &str| {
        format!("variable a = r[7..4], {a} : int(4);\nvariable b = r[3..0], {b} : int(4);")
    };
    assert_with_r(
        &pair("write trigger", "trigger for 1"),
        &["error 1: `a` is triggered whenever `b` is written [2]"],
    );
    assert_with_r(
        &pair("trigger for 0..15", "trigger for 1"),
        &["error 1: `a` is triggered whenever `b` is written [2]"],
    );
    assert_with_r(
        &pair("read trigger", "volatile").replace("= r", "= read r"),
        &["warning 1: `a` is triggered whenever `b` is read [2]"],
    );
    assert_with_r(
        &pair("trigger for 16", "volatile"),
        &["error 1: 16 is outside the type's 0..15"],
    );
    assert_with_r(&pair("trigger except 0", "trigger for 1"), &[]);
    assert_with_r(&format!("structure s = {{ {} }};", pair("trigger", "trigger")), &[]);
}

#[test]
fn cycles() {
    assert_says(
        "register a = p @ 0, pre { y = 1 } : bit[8]; variable x = a : int(8);
         register b = p @ 1, post { x = 1 } : bit[8]; variable y = b : int(8);",
        &["error 2: these actions never end: to do them, `b` has to be written again [1]"],
    );
    // Setting `x` has to read its neighbour, unless that is never read.
    let own = |neighbour: &str| {
        format!(
            "register r = p, read pre {{ x = true }} : bit[8]; variable x = write r[0] : bool; variable y = {neighbour} r[7..1] : int(7);"
        )
    };
    assert_says(
        &own(""),
        &["error 1: these actions never end: to do them, `r` has to be read again"],
    );
    assert_says(&own("read"), &[]);
}

#[test]
fn registers_on_one_port() {
    let pair = |a: &str, b: &str| {
        format!(
            "register a = {a} : bit[8]; variable x = a[3..0] : int(4);\nregister b = {b} : bit[8]; variable y = b[3..0] : int(4);"
        )
    };
    assert_says(
        &pair("p, mask '1***....'", "p, mask '*0**....'"),
        &["error 2: the device cannot tell `b` from `a` [1]"],
    );
    assert_says(&pair("p, mask '1***....'", "p, mask '0***....'"), &[]);
    assert_says(&pair("read p, mask '****....'", "write p, mask '****....'"), &[]);
    assert_says(
        "register i = p @ 1 : bit[8]; private variable index = i : int(8);
         register t(n : int(8)) = p, pre { index = n / 2 } : bit[8]; variable x = t(0) : int(8); variable y = t(2) : int(8);
         variable z = t(3) : int(8);",
        &["error 3: the device cannot tell `t(3)` from `t(2)` [2]"],
    );
}

#[test]
fn serializations() {
    let with_order = |order: &str, expected: &[&str]| {
        let others =
            "register s = p @ 1 : bit[8]; register t = p @ 2 : bit[8]; variable w = t : int(8);";
        assert_with_r(
            &format!("{others}\nvariable v = r # s, write serialized as {order} : int(16);"),
            expected,
        );
    };
    with_order("{ s; if (w == 1) r; else { r } }", &[]);
    with_order("s", &["error 2: `r` holds bits of `v` but is left out [1]"]);
    with_order("{ r; s; t }", &["error 2: no bit of `t` is written with `v`"]);
    with_order("{ r; s; if (w == 1) r }", &["error 2: `r` is accessed twice [2]"]);
}

#[test]
fn every_mistake_of_a_file_is_reported_at_once() {
    assert_says(
        "register a = p @ 99 : bit[8];
         variable x = a[8] : bool;
         register b = p @ 1, maks '....0000' : bit[8];
         variable y = b[7..4] : int(4);
         register c = p @ 2 : bit[8]
         variable z = c[6..0] : int(6);
         structure s = { variable u = : bool; variable w = nowhere : bool; };",
        &[
            "error 1: `a` is at offset 99, but `p` has only 0..15 [1]",
            "error 2: `a` has no bit 8: its bits are 7..0",
            "error 3: expected `mask`, `pre`, `post`, `repeat` or `alternate`, found `maks`",
            "error 5: no variable maps bit 7 of `c`",
            "error 5: expected `;` after this definition",
            "error 6: `z` has 7 bits, but its type has 6 [6]",
            "error 7: expected a register, found `:`",
            "error 7: no register is named `nowhere`",
        ],
    );
}

#[test]
fn a_setter_may_not_read_what_cannot_be_kept() {
    let count = "variable count = read r[7..2], volatile, read trigger : int(6);\n";
    assert_with_r(
        &format!("{count}variable a = r[1] : bool; variable b = r[0] : bool;"),
        &[
            "warning 1: `count` is triggered whenever `b` is read [2]",
            "error 1: setting `a` would read `count`, and lose what it holds [2]",
        ],
    );
    // As the error advises.
    assert_with_r(
        &format!("{count}variable a = write r[1] : bool; variable b = write r[0] : bool;"),
        &[],
    );
    assert_with_r(
        &format!("structure s = {{ {count}variable a = r[1..0] : int(2); }};"),
        &["error 1: setting `s` would read `count`, and lose what it holds [1]"],
    );
}

#[test]
fn reset_keep_and_alternate() {
    let halves =
        |low: &str| format!("variable a = r[7..4] : int(4); variable b = {low} : int{{1..9}};");
    assert_with_r(
        &halves("write r[3..0]"),
        &["warning 1: `b` cannot be 0, so until it is set it is written as 1"],
    );
    assert_with_r(&halves("write r[3..0], reset 5"), &[]);
    assert_with_r(&halves("r[3..0], reset 10"), &["error 1: 10 is outside the type's 1..9"]);
    assert_with_r(
        &halves("read r[3..0], reset 5"),
        &["error 1: `reset` is about writing, and `b` cannot be written"],
    );
    assert_says(
        "register w = write p, mask '*******.' keep : bit[8]; variable v = w : int(8);",
        &["error 1: `keep` needs a register and a mask that are read and written"],
    );
    assert_with_r(
        "variable v = r : int(8); register s = p, alternate : bit[8]; variable w = s : int(8);",
        &[],
    );
    // The three words are not reserved.
    assert_says(
        "register reset = p, mask '*******.' keep : bit[8]; register alternate = p @ 1 : bit[8];
         variable keep = read alternate[0], write reset[0] : bool; variable v = alternate[7..1] : int(7);",
        &[],
    );
}

#[test]
fn a_repeated_register_fits_its_port_and_needs_no_memory() {
    let with =
        |variables: &str| format!("register r = p @ 1, repeat 4 every 4 : bit[8]; {variables}");
    let halves =
        "variable a = r[7..4], volatile : int(4); variable b = r[3..0], volatile : int(4);";
    assert_says(&with(halves), &[]);
    assert_says(
        &with(halves).replace("repeat 4", "repeat 5"),
        &["error 1: `r` is at offset 17, but `p` has only 0..15 [1]"],
    );
    assert_says(
        &with(halves).replace("repeat 4", "repeat 0"),
        &["error 1: `repeat` makes 1 to 65536 copies, apart, of both directions"],
    );
    for (variables, problem) in [
        (&*halves.replacen(", volatile", "", 1), "its neighbours must be volatile"),
        ("structure s = { variable v = r : int(8); };", "it cannot be in a structure"),
        ("variable v = r : int(8); if (v == 1) type t = bool;", "no action or condition"),
        ("variable v = read r, read trigger : bool[8];", "to itself"),
        ("register s = p : bit[8]; variable v = s # r : int(16);", "repeated in the same way"),
    ] {
        let found = diagnostics(&device(&with(variables)));
        assert!(found.len() == 1 && found[0].contains(problem), "{found:?}");
    }
}
