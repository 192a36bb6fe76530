//! Past each limit comes a refusal, and long chains need no deep stack.

use crate::support::{device, diagnostics};
use motekit::devil::{self, limits};

#[track_caller]
fn assert_refused(definitions: &str, reason: &str) {
    let found = diagnostics(&device(definitions));
    assert!(found.iter().any(|line| line.contains(reason)), "{:?}", &found[..found.len().min(3)]);
}

#[test]
fn each_limit_is_named() {
    let many = |text: &str| text.repeat(5000);
    let numbered =
        |count: usize, line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    assert_refused(&" ".repeat(limits::SOURCE), "limit of 64 MiB");
    assert_refused(&format!("type {} = bool;", many("t")), "limit of 255 characters");
    assert_refused(&format!("register r = p @ {}1;", many("(")), "deeper than the limit of 32");
    assert_refused(&format!("register r = p @ {}1;", many("-")), "deeper than the limit of 32");
    assert_refused(&format!("register r = p @ {}1;", many("1+")), "limit of 128 operands");
    assert_refused(&many("if (true) {"), "deeper than the limit of 32");
    assert_refused(
        &format!("variable v = r, serialized as {}", many("{ if (true) ")),
        "deeper than",
    );
    assert_refused(&format!("type t = {}", many("{ A(x : ")), "deeper than the limit of 32");
    assert_refused(&format!("type t = bool{};", many("[1]")), "at most 32 dimensions");
    assert_refused(&format!("variable v = {}r : bool;", many("r # ")), "limit of 256 items");
    assert_refused(
        &numbered(99, |n| format!("type t{n} = t{};", n + 1)),
        "deeper than the limit of 32",
    );
    assert_refused(
        "type t = int{1..254}; type u = { A(a : t, b : t, c : t, e : t) <=> a # b # c # e };",
        "limit of 4096 patterns",
    );
    let sharers = numbered(300, |n| format!("variable v{n} = r[0] : bool;"));
    assert_refused(&format!("register r = p : bit[8]; {sharers}"), "limit of 256 fields");
}

#[test]
fn diagnostics_are_cut_off_but_the_error_is_not_lost() {
    let suspect = |n: usize| {
        format!(
            "register r{n} = read p @ {n} : bit[8];
             variable a{n} = r{n}[0], trigger : int(1); variable b{n} = r{n}[7..1] : int(7);"
        )
    };
    let warnings: String = (0..1100).map(suspect).collect();
    let text = format!("device d (p : bit[8] port @ {{0..1099}}) {{ {warnings} type t = none; }}");
    let found = devil::check(&text);
    assert_eq!(found.len(), limits::DIAGNOSTICS + 1);
    assert!(found.last().unwrap().is_error());
}

#[test]
fn a_chain_of_thousands_of_actions_is_followed_to_its_end() {
    let link = |n: usize| {
        format!(
            "register r{n} = write p @ {n}, pre {{ v{} = 1 }} : bit[8]; variable v{n} = r{n} : int(8);",
            (n + 1) % 5000
        )
    };
    let text = format!(
        "device d (p : bit[8] port @ {{0..9999}}) {{ {} }}",
        (0..5000).map(link).collect::<String>()
    );
    let found = devil::check(&text);
    assert_eq!(found.len(), 1);
    assert!(found[0].message.contains("never end"));
}

#[test]
fn applications_that_fork_do_not_multiply() {
    let fork = |n: usize| format!("register t{n}(i : bool) = read t{0}(i), write t{0}(i);", n + 1);
    let forks: String = (0..30).map(fork).collect();
    let text =
        format!("{forks} register t30(i : bool) = p : bit[8]; variable v = t0(true) : int(8);");
    assert_eq!(diagnostics(&device(&text)), [""; 0]);
}
