//! REXA on harvested energy. A step takes 1 us at 10 mW, so 100,000 steps take 1 mJ.

use crate::{assert_has, run_text};

const FIVE_MILLIJOULES: &str = "50 0 do 9999 0 do loop loop milli 2.";

fn end_ms(text: &str, flags: &str) -> u64 {
    run_text("a.fs", text, flags).ok().trim().parse().unwrap()
}

/// A run ends with 0.1 to 0.2 mJ in the store: the reserve, and the level at which it resumes.
#[test]
fn work_goes_at_the_pace_of_the_harvest() {
    assert_eq!(end_ms(FIVE_MILLIJOULES, "--store 10mJ"), 500);
    assert_eq!(end_ms(FIVE_MILLIJOULES, "--store 1mJ --harvest 10mW"), 500);
    assert_eq!(end_ms(FIVE_MILLIJOULES, "--store 1mJ --active-power 1mW"), 500);
    assert!((2050..=2100).contains(&end_ms(FIVE_MILLIJOULES, "--store 1mJ --harvest 2mW")));
    let late = end_ms(FIVE_MILLIJOULES, "--store 1mJ --stored 0 --harvest 2000µW@10min");
    assert!((602_550..=602_700).contains(&late), "{late}");
}

/// 0.4 mJ are above the reserve, and running drains 8 mW: enough for the last 75 ms of 150 once 2 mW
/// have flowed in for the first 75.
#[test]
fn a_task_with_a_deadline_is_held_back() {
    let job = ": job milli 2. ; 0 150 $ job task drop";
    assert!((75..=80).contains(&end_ms(job, "--store 1mJ --stored 500uJ --harvest 2mW")));
    assert_eq!(end_ms(job, "--store 1mJ --harvest 2mW"), 0);
}

#[test]
fn a_store_that_nothing_fills_ends_the_run() {
    let said = run_text("a.fs", FIVE_MILLIJOULES, "--store 1mJ --harvest 10mW --harvest 0@100ms")
        .failed(1);
    assert_has(&said, "the energy ran out at 190 ms");
    assert_has(&said, "energy: 1900 uJ used, 100 of 1000 uJ left; ran low 1 time");
}

#[test]
fn a_long_sleep_is_no_lack_of_energy() {
    let text = "9 0 do loop 60000 sleep 60000 sleep 60000 sleep milli 2.";
    assert_eq!(end_ms(text, "--store 1mJ"), 180_000);
}
