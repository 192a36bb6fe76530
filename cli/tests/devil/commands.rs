//! `mote check` and `mote build`: options, diagnostics and exit statuses.

use crate::common::Folder;
use crate::{built, example};

const WRONG: &str = "device d (p : bit[8] port @ {0..1}) {
register r = p : bit[8];
variable a = r[7..3] : int(5);
variable b = r[3..0] : int(4);
register s = p @ 1 : bit[8];
variable c = s[8] : bool;
}";

#[test]
fn the_examples_check_in_silence() {
    for name in ["busmouse", "pic8259", "cmsdk_uart", "cmsdk_timer", "tmp105"] {
        let run = Folder::new().write("a.dil", example(name)).mote(&["check", "a.dil"]);
        assert_eq!((run.status, run.stdout + &run.stderr), (0, String::new()), "{name}");
    }
}

#[test]
fn each_option_reaches_the_header() {
    let text =
        "device d (p : bit[16] port) { register r = p : bit[16]; variable v = r : int(16); }";
    let cases: [(&[&str], &str); 7] = [
        (&[], "volatile uint16_t *"),
        (&["--io", "mmio"], "volatile uint16_t *"),
        (&["--io", "port"], "inw(ports."),
        (&["--io", "bus"], "{(uint8_t)(raw >> 8), (uint8_t)raw}"),
        (&["--io", "bus", "--byte-order", "little"], "{(uint8_t)raw, (uint8_t)(raw >> 8)}"),
        (&["--rexa"], "\"d.v@\""),
        (&["--rexa", "--rexa-prefix", "left-"], "\"left-v!\""),
    ];
    for (flags, expected) in cases {
        assert!(built(text, flags).contains(expected), "{flags:?}");
    }
    assert!(!built(text, &[]).contains("rexa"));
}

#[test]
fn all_errors_are_shown_with_both_places_of_a_clash() {
    let errors = Folder::new().write("a.dil", WRONG).mote(&["check", "a.dil"]).failed(1);
    let expected = [
        "this maps bit 3 of `r` a second time",
        "a.dil:4:14",
        "variable a = r[7..3] : int(5);",
        "the first is here",
        "`s` has no bit 8",
        "a.dil:6:16",
    ];
    for piece in expected {
        assert!(errors.contains(piece), "{piece}\n{errors}");
    }
}

#[test]
fn a_failed_build_leaves_the_earlier_header_whole() {
    let folder = Folder::new();
    folder.write("a.dil", WRONG).write("tmp105.dil", example("tmp105")).write("a.h", "earlier");
    folder.mote(&["build", "a.dil", "-o", "a.h"]).failed(1);
    let error = folder.mote(&["build", "tmp105.dil", "-o", "a.h"]).failed(1);
    assert!(error.contains("generate for a bus"), "{error}");
    assert_eq!(folder.read("a.h"), b"earlier");
}

#[test]
fn a_warning_is_shown_and_the_header_is_written() {
    let folder = Folder::new();
    folder.write("a.dil", example("cmsdk_timer").replace("(base", "(spare : bool, base"));
    let run = folder.mote(&["build", "a.dil", "-o", "a.h"]);
    assert!(run.stderr.contains("warning: the device parameter `spare` is never used"));
    run.ok();
    assert!(folder.read("a.h").starts_with(b"/* Accessors of timer"));
}

#[test]
fn wrong_usage_is_named_and_the_description_survives() {
    let folder = Folder::new();
    folder.write("a.dil", example("cmsdk_timer"));
    let cases: [(&[&str], &str); 6] = [
        (&["build", "a.dil"], "-o"),
        (&["build", "a.dil", "-o", "b.dil"], "no place for a C header"),
        (&["build", "a.dil", "-o", "a.h", "--io", "spi"], "mmio, port, bus"),
        (&["build", "a.dil", "-o", "a.h", "--byte-order", "big"], "needs --io bus"),
        (&["build", "a.dil", "-o", "a.h", "--rexa-prefix", "x."], "--rexa"),
        (&["run", "a.dil"], "Devil"),
    ];
    for (arguments, reason) in cases {
        let error = folder.mote(arguments).failed(2);
        assert!(error.contains(reason), "{arguments:?}: {error}");
    }
    assert_eq!(folder.read("a.dil"), example("cmsdk_timer").as_bytes());
}
