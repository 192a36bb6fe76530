//! Stack effects, and the warnings of `mote check`.

mod generator;
mod random;

use motekit::rexa::tool::effects::{Checker, Effect, Item, Outside, Report, Room};
use std::path::Path;

fn checker() -> Checker {
    let mut checker = Checker::new();
    let data = |element_bytes, is_array| Outside::Data { element_bytes, is_array };
    checker.declare("counter", data(2, false));
    checker.declare("data1", data(1, true));
    checker.declare("total", data(4, false));
    checker.declare("totals", data(4, true));
    checker.declare("milli", Outside::Function(Effect::of_cells(0, 2)));
    checker.declare("report", Outside::Function(Effect::new([Item::Cell, Item::Double], [])));
    checker
}

fn effect_of_last(report: &Report) -> String {
    report.words.last().unwrap().effect.as_ref().map_or("unknown".into(), Effect::to_string)
}

/// Each as "`the place`: the message".
fn warnings(source: &str) -> Vec<String> {
    let diagnostics = checker().check(source).diagnostics;
    let place = |span: motekit::text::Span| &source[span.start..span.end];
    diagnostics.iter().map(|it| format!("`{}`: {}", place(it.span), it.message)).collect()
}

#[track_caller]
fn assert_effects(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        let report = checker().check(source);
        assert_eq!(effect_of_last(&report), *expected, "{source}");
        assert_eq!(report.diagnostics, [], "{source}");
    }
}

#[track_caller]
fn assert_warns(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        let found = warnings(source);
        assert!(found.len() == 1 && found[0].contains(expected), "{source}: {found:?}");
    }
}

#[track_caller]
fn assert_silent(sources: &[&str]) {
    for source in sources {
        assert_eq!(warnings(source), [""; 0], "{source}");
    }
}

#[test]
fn effects_tell_cells_from_doubles() {
    assert_effects(&[
        (": w ;", "( -- )"),
        (": w dup * ;", "( n -- n )"),
        (": w swap ;", "( x x -- x x )"),
        (": w 2ext 1000l 2* ;", "( n -- d )"),
        (": w 2swap 2- 2red ;", "( d d -- n )"),
        (": w >r 2. r> . ;", "( d n -- )"),
        (": w rot rot 2abs rot ;", "( d x -- d x )"),
        (": w dup 0< if 2minus then ;", "( d -- d )"),
        (": w if 0 0 else 5l then ;", "( n -- d )"),
        (": w 5l nip ;", "( -- n )"),
        (": w 0 2. ;", "( n -- )"),
        (": w 3 pick 3 pick 2. ;", "( d x -- d x )"),
        (": w 0 0 8 0 do i 2ext 2+ loop ;", "( -- d )"),
        (": flip 2swap ; : w 1l 2 3 flip ;", "( -- n n d )"),
        (": show 2. ; : w show ;", "( d -- )"),
        ("const BIG 70000l : w BIG trap ;", "( -- d n )"),
        (": w 2* ; : v $ w execute ;", "( d d -- d )"),
        (": + 1 ; : w 2 3 + ;", "( -- n n n )"),
        (": w begin . 1 again ;", "( n -- does not return )"),
        (": fail 7 throw ; : w if 1 2 fail then 3 ;", "( n -- n )"),
    ]);
}

#[test]
fn read_and_write_follow_the_kind_of_data() {
    assert_effects(&[
        (": w counter read ;", "( -- n )"),
        (": w data1 read ;", "( n -- n )"),
        (": w total write ;", "( d -- )"),
        (": w totals write ;", "( d n -- )"),
        (": w 0 totals read ;", "( -- d )"),
        ("var v array a { 1 2 } : w v read a write ;", "( n -- )"),
        ("array a 4 : buffer a ; : w buffer read ;", "( n -- n )"),
        ("array a 4 array b 4 : w if a else b then read ;", "( n n -- n )"),
        ("array a 4 : w a 4 0 do i over read . loop drop ;", "( -- )"),
        (": w milli ;", "( -- x x )"),
        (": w report ;", "( n d -- )"),
    ]);
}

#[test]
fn control_structures_and_locals_have_effects() {
    assert_effects(&[
        (": w ?dup if . then ;", "( n -- )"),
        (": w begin ?dup while 1 - repeat ;", "( n -- )"),
        (": w 9 0 do dup i = if drop i return then loop drop -1 ;", "( n -- n )"),
        (": w 4 0 do i loop + + + ;", "( -- n )"),
        (": w 0 6 do + -3 +loop ;", "( x x n n -- x )"),
        (": w dup 2 < if return then dup 1 - w swap 2 - w + ;", "( n -- n )"),
        (": w ?dup if tuck mod w then ;", "( n n -- n )"),
        (": w if s\" on\" else s\" standby\" then .s ;", "( n -- )"),
        (": w case 1 of 10 endof 2 of 20 endof 0 swap endcase ;", "( n -- n )"),
        (": w {: a d: b | d: c -- :} a 2ext b 2* to c c ;", "( n d -- d )"),
        (": w {: a b :} b to a a ;", "( n n -- n )"),
        ("array a 4 : w a {: from :} 1 from read ;", "( -- n )"),
        (": w {: dup :} dup dup + ; : v dup w ;", "( n -- n n )"),
    ]);
}

#[test]
fn nothing_is_said_where_an_effect_cannot_be_known() {
    let unknown = [
        ": w ( a -- b c ) read ;",
        ": w ( -- ) execute if 1 then ;",
        ": w pick ;",
        ": w ?dup 0= if 5 then ;",
        ": w catch if . . else 1 2 7 throw then ;",
        ": w if 1 2 counter @ throw then ;",
        ": w depth 0 do drop loop ;",
        ": w ( -- text ) s\" abc\" ;",
        ": w r> drop ;",
        ": w 5 >r ;",
        "import sin : w ( -- ) sin ;",
        ": find ( n -- n 1 | 0 ) dup if 1 then ; : w find if . then ;",
        ": w ( x1 .. xn n -- ) 0 do drop loop ;",
        "var v array a 4 : w a 2 0 do 0 swap read drop v loop drop ;",
        ": w 1 begin dup 3 < while 1 + repeat pick ;",
        ": w ( a -- ) 1 if",
        ": w ( a -- ) then ;",
    ];
    assert_effects(&unknown.map(|source| (source, "unknown")));
}

#[test]
fn paths_that_disagree_get_one_warning() {
    assert_warns(&[
        (": w if 1 then ;", "`if`: this `if` leaves 1 cell more when its flag is true"),
        (": w if 1 else 1 2l then ; : v ( -- ) w if 1 then ;", "leaves 2 cells fewer when"),
        ("counter @ if 1 then", "`if`: this `if` leaves 1 cell more"),
        (": w ?dup if 1 counter ! then ;", "leaves 1 cell more"),
        (": w 0 do i loop ;", "`do`: each round of this loop leaves 1 cell on the stack"),
        (": w 8 0 do i data1 read dup . loop ;", "`do`: each round of this loop leaves 1 cell"),
        ("1000 0 do i loop .", "`do`: each round of this loop leaves 1 cell"),
        (": w begin 2drop again ;", "`begin`: each round of this loop takes 2 cells from"),
        (": w begin 1 dup until ;", "`begin`: each round"),
        (": w 9 0 do i 5 = if i leave then loop ;", "`loop`: the loop ends with 1 cell fewer"),
        (": w if 1 return then ;", "`;`: the word leaves 1 cell fewer here than at an earlier"),
        (": w case 1 of 5 endof 2 of endof 0 swap endcase ;", "`of`: this clause leaves 1 cell f"),
        (": w case 1 of 5 endof endcase ;", "`endcase`: when no clause matches"),
        (": w dup if dup 1 - w then ;", "this `if` leaves 1 cell more"),
    ]);
    assert_silent(&["3 0 do i loop . . .", ": w ( -- a b c ) 3 0 do i loop ;"]);
}

#[test]
fn a_comment_must_agree_with_its_word() {
    assert_warns(&[
        (": w ( a -- b ) + ;", "`( a -- b )`: `w` takes 2 cells and leaves 1 cell"),
        (": w ( a b -- c ) dup * ;", "takes 1 cell and leaves 1 cell"),
        (": w ( a -- a ) over + ;", "takes 2 cells and leaves 2 cells"),
        (": w ( -- ) 1 ;", "takes 0 cells and leaves 1 cell"),
        (": w ( a -- ) drop drop ;", "takes 2 cells"),
        (": w ( n -- n ) 2ext ;", "leaves 2 cells"),
        (": w ( d -- d ) 2red ;", "leaves 1 cell"),
        (": w ( d1 d2 -- d ) + ;", "takes 2 cells"),
        (": w ( -- n d ) 5l 1 ;", "leaves 3 cells"),
        (": w ( -- ) . begin again ;", "`w` takes 1 cell, which"),
        (": w {: a b -- n :} a b ;", "`{: a b -- n :}`: `w` takes 2 cells and leaves 2 cells"),
    ]);
    assert_silent(&[
        ": w ( a b -- a c ) 1 + ;",
        ": w ( raw -- pressure ) 2ext 100l 2* ;",
        ": w ( lo hi -- d ) 2abs ;",
        ": w ( u -- total ) 0 ;",
        ": w ( total -- ) 2drop ;",
        ": w ( -- time ) milli ;",
        ": w ( d: total n -- d: total ) 2ext 2+ ;",
        ": w ( a b c d -- sum ) + + + ;",
        ": w ( a b -- a + b ) + ;",
        ": w ( n -- n ; in tenths ) 10 * ;",
        ": w ( n--n ) 10 * ;",
        ": w ( adds one ) 1 + ;",
        ": w 1 ( a -- b ) ;",
        ": w {: a -- :} a ;",
        ": w {: b -- sum :} b + ;",
    ]);
}

#[test]
fn a_large_number_gets_a_warning_where_it_counts_as_negative() {
    assert_warns(&[
        ("40000 0 do loop", "`40000`: 40000 is above 32767, so it counts as -25536 here"),
        ("0 40000 do -1 +loop", "`40000`: 40000 is above"),
        ("const LIMIT 40000 100 LIMIT > .", "`LIMIT`: 40000 is above"),
        (": w 32768 swap < ;", "counts as -32768"),
        (": w 0xFFFF min ;", "counts as -1"),
        ("200 200 * 0 do loop", "`200 200 *`: 40000 is above"),
        (": limit 50000 ; : w limit >= ;", "`limit`: 50000 is above"),
        (": w execute 40000 < ;", "40000 is above"),
        (": w 40000 / ;", "40000 is above"),
        ("40000 2ext 2.", "40000 is above"),
        (": w 3000000000l 2< ;", "3000000000 is above 2147483647, so it counts as -1294967296"),
    ]);
    assert_silent(&[
        "32767 0 do loop",
        "40010 40000 do loop",
        ": w 40000 = ; : v 0x8000 and 0= ; : u 60000 sleep ;",
        ": w -25536 < ;",
        ": w 40000l 2< ; : v 40000 0 2< ;",
        ": w 0xFC00 1024 */ ;",
        ": < drop ; 1 40000 <",
    ]);
}

#[test]
fn later_texts_see_exports_and_nothing_else() {
    let mut checker = checker();
    let first = checker.check(": scale 2ext ; : hidden ; const N 40000 export scale export N");
    let exported: Vec<_> = first.words.iter().map(|word| (&*word.name, word.is_exported)).collect();
    assert_eq!(exported, [("scale", true), ("hidden", false)]);
    assert_eq!(checker.exported("scale"), Some(Effect::new([Item::Cell], [Item::Double])));
    assert_eq!(checker.exported("hidden"), None);
    assert_eq!(effect_of_last(&checker.check("import scale : w scale ;")), "( n -- d )");
    assert_eq!(checker.check("N 0 do loop").diagnostics.len(), 1);
    assert_eq!(effect_of_last(&checker.check("forget scale : w scale ;")), "unknown");
}

#[test]
fn room_counts_what_a_word_calls() {
    let report = checker().check(": a {: d: x :} 3 0 do x x 2. 2. loop ; : b 1 >r 1 2l a r> ; b");
    let room = Room { data_cells: 5, loop_cells: 3, local_cells: 2, calls: 2 };
    assert_eq!(report.words[1].room, Some(room));
    assert_eq!(report.top_level_room, Some(Room { calls: 3, ..room }));
    assert_eq!(checker().check(": w dup if 1 - w then ;").words[0].room, None);
}

#[test]
fn every_built_in_word_is_understood() {
    let needs_more = "catch fdrop execute pick ?dup read write s\" s@ s! .s >f >r f> r> \
                      if else endif then case of endof endcase do loop +loop begin again repeat \
                      until while leave : :* ; var 2var const array export import forget $ \
                      exception {: :} to .\"";
    let needs_more: Vec<&str> = needs_more.split_whitespace().collect();
    for name in motekit::rexa::tool::built_in_names().filter(|name| !needs_more.contains(name)) {
        assert_ne!(effect_of_last(&checker().check(&format!(": w {name} ;"))), "unknown", "{name}");
    }
}

#[test]
fn effects_that_double_with_each_word_and_deep_nesting_end_as_unknown() {
    let doubling: String = (0..200).map(|n| format!(": w{} w{n} w{n} ;\n", n + 1)).collect();
    let nested = format!(": w {} {} ;", "1 if ".repeat(50_000), "then ".repeat(50_000));
    let sources = [format!(": w0 1 ; {doubling}"), format!(": w0 drop ; {doubling}"), nested];
    assert_effects(&sources.each_ref().map(|source| (source.as_str(), "unknown")));
}

#[test]
fn the_scripts_of_this_project_get_no_warning() {
    fn visit(folder: &Path, checked: &mut usize) {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() && !path.ends_with("target") {
                visit(&path, checked);
            } else if path.extension().is_some_and(|extension| extension == "fs") {
                let report = Checker::new().check(&std::fs::read_to_string(&path).unwrap());
                assert_eq!(report.diagnostics, [], "{}", path.display());
                *checked += 1;
            }
        }
    }
    let mut checked = 0;
    for folder in ["bench", "examples", "ffi-tests", "tests"] {
        visit(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut checked);
    }
    assert!(checked >= 30, "{checked}");
}
