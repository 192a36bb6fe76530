//! The ways of measuring that all folders share.

use harness::{Board, Firmware, Libc, Profile};
use std::{collections::BTreeMap, ops::Index, time::Duration, time::Instant};

/// What a program passed to `bench_report`, by name.
pub struct Readings(BTreeMap<String, u64>);

impl Index<&str> for Readings {
    type Output = u64;

    fn index(&self, name: &str) -> &u64 {
        self.0
            .get(name)
            .unwrap_or_else(|| panic!("the program reported {:?}, but no `{name}`", self.0))
    }
}

/// Runs a program that uses `bench.h`. It checks its own answers and must exit with zero.
pub fn readings(firmware: &Firmware) -> Readings {
    let console = firmware.build().counting_instructions().run();
    let reading = |line: &str| {
        let (name, value) = line.strip_prefix("bench: ")?.rsplit_once(' ')?;
        Some((name.to_owned(), value.parse().ok()?))
    };
    Readings(console.lines().filter_map(reading).collect())
}

/// A program linked as users link it unless they ask otherwise: with the small profile.
pub fn default_build(source: &str, board: Board) -> Firmware {
    Firmware::new(source, board).profile(Profile::Small)
}

/// A program as flash is measured: Cortex-M0+, -Os, newlib-nano and the small profile.
pub fn sized_for_flash(source: &str) -> Firmware {
    default_build(source, Board::M0).libc(Libc::NewlibNano).flag("-Os")
}

/// Bytes of flash over an empty program, with the C library and runtime helpers that it pulls in.
pub fn flash_growth(firmware: &Firmware) -> u64 {
    let empty = sized_for_flash("bench/runner/empty.c").without_library();
    firmware.build().flash_bytes() - empty.build().flash_bytes()
}

/// The shortest of several runs on the host, which is the one that was disturbed least.
pub fn best_time(runs: u32, mut work: impl FnMut()) -> Duration {
    let timed = |_| {
        let start = Instant::now();
        work();
        start.elapsed()
    };
    (0..runs).map(timed).min().expect("at least one run")
}
