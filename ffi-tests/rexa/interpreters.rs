//! The tuned interpreter of each board against the reference, which `tests/rexa` holds to a model.

use harness::{Board, Firmware, repository};
use std::{fs, path::Path, sync::LazyLock};

fn firmware(program: &str, board: Board) -> Firmware {
    Firmware::new(format!("ffi-tests/rexa/{program}"), board)
}

fn c_string(path: &Path) -> String {
    let escapes: Vec<_> =
        fs::read(path).unwrap().iter().map(|byte| format!("\\{byte:03o}")).collect();
    format!("\"{}\"", escapes.concat())
}

fn assert_cases_pass(firmware: Firmware) {
    let folder = fs::read_dir(repository("tests/rexa/cases")).unwrap();
    let mut sources: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    sources.retain(|path| path.extension().is_some_and(|extension| extension == "fs"));
    sources.sort();
    let row = |source: &Path| {
        let (name, output) = (source.file_name().unwrap(), source.with_extension("out"));
        format!("{{{name:?}, {}, {}}},\n", c_string(source), c_string(&output))
    };
    let rows: String = sources.iter().map(|source| row(source)).collect();
    let console = firmware.file("cases.h", rows).build().run();
    assert_eq!(console.lines().count(), sources.len());
}

/// What the reference makes of each random program, then a tab and the program.
static PROGRAMS: LazyLock<String> = LazyLock::new(|| {
    firmware("random_programs.c", Board::Host).flag("-DSHOW_SOURCE").build().run()
});

/// The same for scripts that are thick with phrases and faults, on one line each.
static SCRIPTS: LazyLock<String> =
    LazyLock::new(|| firmware("interpreters.c", Board::Host).build().run());

fn assert_agree(outcomes: &str, reference: &str) {
    assert_eq!(outcomes.lines().count(), reference.lines().count());
    for (outcome, line) in outcomes.lines().zip(reference.lines()) {
        let (expected, program) = line.split_once('\t').unwrap_or((line, ""));
        assert_eq!(outcome, expected, "{program}");
    }
}

#[test]
fn random_programs_end_in_many_ways() {
    let count = |outcomes: &str, status: &str| {
        outcomes.lines().filter(|line| line.split(' ').next() == Some(status)).count()
    };
    for outcomes in [&PROGRAMS, &SCRIPTS] {
        assert!(count(outcomes, "0") > outcomes.lines().count() / 8, "few programs end well");
    }
    for status in ["1", "-70", "-71", "-73", "-74", "-76", "-77", "-79", "-84"] {
        assert!(count(&PROGRAMS, status) > 0, "no program ends with status {status}");
    }
}

#[test]
fn cases_on_the_host() {
    assert_cases_pass(firmware("cases.c", Board::Host));
}

/// Such a build has another scheduler.
#[test]
fn cases_and_faults_without_tasks() {
    let without_tasks = |program| firmware(program, Board::M0).features("rexa-core,rexa-dsp");
    assert_cases_pass(without_tasks("cases.c"));
    without_tasks("faults.c").build().run();
}

macro_rules! on_boards {
    ($($name:ident: $board:ident;)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn cases() {
                assert_cases_pass(firmware("cases.c", Board::$board));
            }

            #[test]
            fn random_programs() {
                let outcomes = firmware("random_programs.c", Board::$board).build().run();
                assert_agree(&outcomes, &PROGRAMS);
            }

            #[test]
            fn random_scripts() {
                assert_agree(&firmware("interpreters.c", Board::$board).build().run(), &SCRIPTS);
            }
        }
    )*};
}

on_boards! {
    m0: M0;
    m3: M3;
    m4f: M4f;
    rv32: Rv32;
}
