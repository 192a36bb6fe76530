//! What the compiler refuses, and what it warns of.

use crate::rig::ALARM;
use motekit::relog::{Sensor, compile};
use motekit::text::Diagnostic;

/// Such as "`p`: undeclared predicate `p` (help)".
fn describe(source: &str, diagnostic: &Diagnostic) -> String {
    let Diagnostic { span, message, help, .. } = diagnostic;
    format!("`{}`: {message} ({})", &source[span.start..span.end], help.as_deref().unwrap_or(""))
}

#[track_caller]
fn assert_refused(source: &str, expected: &str) {
    let errors = compile(source).map(|_| ()).expect_err(expected);
    let first = describe(source, &errors[0]);
    assert!(first.contains(expected), "{first}");
}

fn warnings(source: &str) -> Vec<String> {
    compile(source).unwrap().warnings.iter().map(|warning| describe(source, warning)).collect()
}

#[test]
fn each_mistake_is_named_and_pointed_at() {
    for (right, wrong, expected) in [
        (
            ":- reading",
            ":- raeding",
            "`raeding`: undeclared predicate `raeding` (did you mean `reading`",
        ),
        (
            "address(Src),",
            "address(Src, 1),",
            "`address`: `address` has arity 1, but here 2 values",
        ),
        ("Value > 100", "Valeu > 100", "`Valeu`: unbound variable `Valeu` (did you mean `Value`"),
        ("<Src, Value>", "<Src, Other>", "`Other`: unbound variable"),
        ("address(sys_nodeId)", "address(X)", "`X`: unbound variable"),
        ("sample() ->", "smaple() ->", "`smaple`: unknown timer `smaple`"),
        ("address. ", "address @volatile: t. ", "`t`: unknown timer"),
        ("address. ", "address. address. ", "declared twice"),
        ("reading @unique", "reading @uniqe", "did you mean `unique`"),
        ("sys_ADC0", "sys_ADC9", "`sys_ADC9`: unknown sensor"),
        ("sys_dutyCycle", "sys_duty", "unknown setting"),
        ("= 10", "= 101", "`101`: sys_dutyCycle runs from 0 to 100"),
        ("= 10", "= low", "expected a value for sys_dutyCycle"),
        ("sys_nodeId", "sys_nodeld", "did you mean `sys_nodeId`"),
        ("> 100.", "> 100", "``: expected `.` at the end of the clause"),
        ("> 100", "= 100", "`=`: expected a comparison"),
        ("> 100", "≥ 100", "type `>=`"),
        ("boot() ->", "boot() →", "type `->`"),
        ("> 100", "> 2147483648", "does not fit in 32 bits"),
        ("> 100", "> 1e39", "too large for a 32-bit float"),
        ("> 100", "> 10x", "`10x` is not a number"),
        ("> 100", "> _", "`_` has no value"),
        ("> 100", "> _random(1)", "a lower and an upper bound"),
        (":- reading(Value)", ":- reading(Value + 1)", "`Value + 1`: only a variable, a constant"),
        (":- reading", ":- not reading", "no negation"),
        ("1000, sys_infinity", "-1, 1", "`-1`: a timer's interval cannot be negative"),
        ("1000, sys_infinity", "1000", "expected `,` and a count"),
        ("send(1,", "send(1.5,", "a message's type is a whole number"),
        ("send(1,", "sned(1,", "did you mean `send`"),
        ("send(1, <", "send(<", "write `send(type, <A, B>)`"),
        ("Shell:", "Shel:", "did you mean `Shell`"),
        ("Shell:", "", "statements stand under `Shell:`"),
        ("Shell:", "# sys_channel = 1", "configuration lines come first"),
        ("Shell:", "/* Shell:", "never closed with `*/`"),
    ] {
        assert!(ALARM.contains(right), "{right}");
        assert_refused(&ALARM.replacen(right, wrong, 1), expected);
    }
}

#[test]
fn several_mistakes_are_reported_together() {
    assert_eq!(compile("Clause: a(1). b(2). Shell: t() -> delete(c)").unwrap_err().len(), 4);
}

#[test]
fn every_limit_has_a_clear_refusal() {
    let fact = |value: String| format!("Predicate: p. Clause: p({value}).");
    assert!(compile(&fact(format!("{}1{}", "(".repeat(99), ")".repeat(99)))).is_ok());
    assert_refused(&fact("(".repeat(100_000)), "deeper than the limit of 100");
    assert_refused(&fact("- ".repeat(100_000)), "deeper than the limit of 100");
    assert_refused(&fact("1+".repeat(100_000) + "1"), "at most 4095 bytes of code");
    assert!(compile(&fact("1,".repeat(14) + "1")).is_ok());
    assert_refused(&fact("1,".repeat(15) + "1"), "at most 15 values");
    assert_refused(&fact("X".repeat(256)), "at most 255 characters");
    let rule = |atom: &str, atoms| {
        format!("Predicate: p. Clause: {atom} :- {}.", vec![atom; atoms].join(","))
    };
    assert!(compile(&rule("p(1)", 16)).is_ok());
    assert_refused(&rule("p(1)", 17), "at most 16 atoms");
    assert_refused(&rule("p(1,1,1,1,1,1,1,1,1,1)", 13), "128 values in use");
    let predicates =
        |count| format!("Predicate: {}", (0..count).map(|n| format!("p{n}. ")).collect::<String>());
    assert!(compile(&predicates(255)).is_ok());
    assert_refused(&predicates(256), "at most 255 predicates");
    assert_refused(
        &format!("Predicate: p. Clause: {}", "p(1). ".repeat(9000)),
        "limit of 65535 bytes",
    );
    let sum = |name: &str| vec![name; 100_000].join("+");
    let two_long_sums = format!("Predicate: p. Clause: p({}) :- p({}).", sum("A"), sum("B"));
    assert_refused(&two_long_sums, "only a variable, a constant or `_`");
    assert_refused(&" ".repeat(5 << 20), "limit of 4 MiB");
}

#[test]
fn no_prefix_of_a_program_upsets_the_compiler() {
    for len in 0..ALARM.len() {
        if let Err(errors) = compile(&ALARM[..len]) {
            assert!(errors[0].is_error() && errors[0].span.end <= len);
        }
    }
}

#[test]
fn a_predicate_that_can_only_grow_gets_a_warning() {
    let grows = |source: &str| -> Vec<String> {
        let growing = warnings(source).into_iter().filter(|text| text.contains("can only grow"));
        growing.map(|text| text.split('`').nth(1).unwrap().into()).collect()
    };
    assert!(warnings(ALARM).is_empty());
    assert_eq!(grows(&ALARM.replace("reading @unique", "reading")), ["reading"]);
    assert_eq!(grows(&ALARM.replace("message @unique", "message")), ["message"]);
    assert!(grows(&ALARM.replace("message @unique", "message @volatile: sample")).is_empty());
    assert_eq!(grows("Predicate: n. Clause: n(0). n(X + 1) :- n(X)."), ["n"]);
    assert!(grows("Predicate: n. Clause: n(0). n(X + 1) :- n(X), X < 9.").is_empty());
    assert!(grows("Predicate: e. Clause: e(1, 2). e(X, Z) :- e(X, Y), e(Y, Z).").is_empty());
    let receives = "Predicate: p. Shell: receive(1, <X>) -> insert p(X)";
    assert_eq!(grows(receives), ["p"]);
    assert!(grows(&format!("{receives} receive(2, <>) -> delete(p)")).is_empty());
}

#[test]
fn constants_that_overflow_or_are_rounded_get_a_warning() {
    let sending = |value: &str| warnings(&format!("Shell: boot() -> send(1, <{value}>)"));
    for (value, expected) in [
        ("65535 * 65535", "this is 4294836225, which overflows 32 bits and gives -131071"),
        ("2147483647 + 1", "gives -2147483648"),
        ("_f(1 + 24 * 3600 * 1000 * 30) + 1", "`24 * 3600 * 1000 * 30`: this is 2592000000,"),
        ("-2147483648 / -1", "this is 2147483648,"),
        ("-sys_infinity - 2", "gives 2147483647"),
        ("16777217 + 0.0", "16777217 becomes 16777216 as a float"),
        ("1e38 * 10", "too large for a 32-bit float"),
    ] {
        let found = sending(value);
        assert!(found.len() == 1 && found[0].contains(expected), "{found:?}");
    }
    for value in ["46340 * 46340", "65535 * 65535.0", "_f(65535) * 65535", "16777216 + 0.5"] {
        assert_eq!(sending(value), [""; 0]);
    }
    let rule = "Predicate: p. q. Clause: p(1). q(X) :- p(X), X < 65536 * 65536.";
    assert!(warnings(rule)[0].contains("gives 0"));
}

#[test]
fn what_can_have_no_effect_gets_a_warning() {
    assert!(warnings("Predicate: p.")[0].contains("never used"));
    assert!(warnings("Shell: boot() -> setTimer(t, 1, 1)")[0].contains("nothing happens"));
    assert!(
        warnings("Predicate: p. Clause: p(X) :- p@passive(X).")[0].contains("nothing triggers")
    );
}

#[test]
fn the_compiler_tells_what_the_program_asks_of_the_firmware() {
    let compiled = compile(&ALARM.replace("> 100", "> _limit(Src)")).unwrap();
    assert!(matches!(compiled.sensors[..], [(sensor, _)] if Some(sensor) == Sensor::named("ADC0")));
    assert!(matches!(&compiled.calls[..], [(name, 1, _)] if name == "_limit"));
    assert_eq!((compiled.sends[0].message_type, compiled.sends[0].arity), (Some(1), 2));
}
