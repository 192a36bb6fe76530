//! The room that a program needs, against counts made by hand.

use motekit::relog::{Room, room};

#[test]
fn stated_and_derived_facts_are_counted_and_open_ends_are_known() {
    let zones = "zone(1). zone(2). zone(3).";
    for (text, fed, (stated, bounded, has_open_end, in_flight)) in [
        (format!("Predicate: zone. Clause: {zones}"), None, (3, 3, false, 0)),
        (format!("Predicate: zone. Clause: {zones}"), Some("zone"), (3, 3, true, 0)),
        (
            format!(
                "Predicate: zone. limit @unique. hot. Clause: {zones} hot(Z * 2) :- zone(Z), limit(L), L > 0."
            ),
            Some("limit"),
            (3, 6, false, 0),
        ),
        (
            format!(
                "Predicate: zone. limit @unique. hot. Clause: {zones} hot(Z, L) :- zone(Z), limit(L)."
            ),
            Some("limit"),
            (3, 3, true, 0),
        ),
        (
            format!(
                "Predicate: zone. go @unique. now @unique. Clause: {zones} now(Z) :- go(_), zone(Z)."
            ),
            Some("go"),
            (3, 3, false, 3),
        ),
        // Three starts by three ends.
        (
            "Predicate: edge. path. Clause: edge(1, 2). edge(2, 3). edge(3, 1).
             path(A, B) :- edge(A, B). path(A, C) :- path(A, B), edge(B, C)."
                .into(),
            None,
            (3, 12, false, 0),
        ),
        ("Predicate: n. Clause: n(0). n(X + 1) :- n(X), X < 5.".into(), None, (1, 1, true, 0)),
        ("Predicate: seen. Shell: receive(1, <X>) -> insert seen(X)".into(), None, (0, 0, true, 0)),
        (
            "Predicate: seen. Shell: receive(1, <X>) -> insert seen(1)".into(),
            None,
            (0, 1, false, 0),
        ),
    ] {
        let expected = Room { stated, bounded, has_open_end, in_flight };
        assert_eq!(room(&text, fed.as_slice()), Some(expected), "{text}");
    }
}
