//! Profiles and high-water marks. The expected counts are worked out from the scripts.

use crate::rig::{Rig, memory};
use motekit::rexa::profile::{Detail, Entry, Subject, memory_size};
use motekit::rexa::{Options, Progress};
use motekit::status;
use std::cell::Cell;

fn profiled(mut rig: Rig, script: &str, detail: Detail, entries: usize) -> Rig {
    rig.vm.start_profile(memory(memory_size(&rig.vm.config(), entries)), detail).unwrap();
    rig.vm.compile(script.as_bytes(), Options::KEEP_NAMES).unwrap();
    rig
}

/// A top level has the empty name.
#[track_caller]
fn entry(rig: &Rig, name: &str, is_task: bool) -> Entry {
    let is_it = |entry: &&Entry| {
        rig.vm.name_of(entry.subject()).unwrap_or_default() == name.as_bytes()
            && matches!(entry.subject(), Subject::Task { .. }) == is_task
    };
    *rig.vm.profile().iter().find(is_it).expect(name)
}

#[track_caller]
fn calls_own_total(rig: &Rig, name: &str) -> (u32, u64, u64) {
    let word = entry(rig, name, false);
    (word.calls, word.own_steps, word.total_steps)
}

#[test]
fn words_are_charged_their_own_steps_and_their_callees() {
    for budget in [1, 7, 10_000] {
        let script = ": leaf 5 0 do loop ; : mid leaf leaf ; 3 0 do mid loop leaf";
        let mut rig = profiled(Rig::new(), script, Detail::Words, 8);
        rig.finish_by(budget).unwrap();
        // A leaf is 5 rounds and a return; mid is 2 calls and a return.
        assert_eq!(calls_own_total(&rig, "leaf"), (7, 7 * 6, 7 * 6));
        assert_eq!(calls_own_total(&rig, "mid"), (3, 3 * 3, 3 * (3 + 2 * 6)));
        assert_eq!(calls_own_total(&rig, ""), (1, 3 * 2 + 1, 42 + 9 + 7));
        assert_eq!(entry(&rig, "leaf", false).instructions, 7 * (3 + 5 + 1));
        assert_eq!(rig.vm.steps(), 58);
    }
}

#[test]
fn recursion_counts_once_in_the_total() {
    for budget in [3, 10_000] {
        let script = ": fib dup 1 > if dup 1 - fib swap 2 - fib + endif ; 10 fib .";
        let mut rig = profiled(Rig::new(), script, Detail::Words, 8);
        assert_eq!(rig.finish_by(budget).unwrap(), "55");
        // 2 * fib(11) - 1 calls. Each returns, and all but one are made by the word itself.
        assert_eq!(calls_own_total(&rig, "fib"), (177, 177 + 176, 177 + 176));
    }
}

#[test]
fn calls_across_frames_by_reference_and_as_handlers_are_seen() {
    let mut rig = profiled(Rig::new(), ": far catch drop ; export far", Detail::Words, 12);
    rig.finish().unwrap();
    let script = ": near far ; : h ; : bad 9 throw ; $ h exception 9
        near $ near execute catch 0= if bad endif";
    rig.vm.compile(script.as_bytes(), Options::KEEP_NAMES).unwrap();
    rig.finish().unwrap();
    let calls = ["far", "near", "h", "bad"].map(|name| entry(&rig, name, false).calls);
    assert_eq!(calls, [2, 2, 1, 1]);
    let (far, near) = (entry(&rig, "far", false), entry(&rig, "near", false));
    assert_eq!(near.total_steps, near.own_steps + far.total_steps);
}

#[test]
fn host_functions_are_timed_and_a_pending_call_counts_once() {
    let mut rig = Rig::new();
    let (clock_us, attempts) = (rig.wire.clock_us.clone(), Cell::new(0));
    clock_us.set(u32::MAX - 100);
    rig.function("adc", (0, 0), move |_| {
        clock_us.set(clock_us.get().wrapping_add(250));
        attempts.set(attempts.get() + 1);
        if attempts.get() == 2 { status::PENDING } else { status::OK }
    });
    let script = ": sense adc ; : burst 3 0 do sense loop ; burst adc";
    let mut rig = profiled(rig, script, Detail::Words, 8);
    assert_eq!((rig.run(100), rig.run(100)), (Ok(Progress::Waiting), Ok(Progress::Done)));
    let adc = entry(&rig, "adc", false);
    assert_eq!((adc.calls, adc.time_us), (4, 5 * 250));
    assert_eq!(entry(&rig, "burst", false).time_us, 4 * 250);
    assert_eq!(entry(&rig, "", true).time_us, 5 * 250);
}

#[test]
fn tasks_are_counted_by_where_they_start() {
    for detail in [Detail::Tasks, Detail::Words] {
        let script = ": long 1000 0 do loop ; : short 4 0 do yield loop ;
            3 0 do 0 0 $ long task 0 0 $ short task 2drop 1 sleep loop";
        let mut rig = profiled(Rig::new(), script, detail, 8);
        rig.finish().unwrap();
        let cost = |name| (entry(&rig, name, true).calls, entry(&rig, name, true).total_steps);
        assert_eq!((cost("long"), cost("short")), ((3, 3000), (3, 12)));
        assert_eq!(rig.vm.profile().len(), if detail == Detail::Tasks { 3 } else { 6 });
    }
}

#[test]
fn a_full_table_says_so_and_reuses_what_is_gone() {
    let mut rig = profiled(Rig::new(), ": a ; a", Detail::Words, 3);
    for _ in 0..5 {
        rig.finish().unwrap();
        assert_eq!((entry(&rig, "a", false).calls, rig.vm.profile_is_short()), (1, false));
        rig.vm.compile(b": a ; a", Options::KEEP_NAMES).unwrap();
    }
    let mut rig = profiled(Rig::new(), ": a ; : b 9 0 do loop ; a b 1 .", Detail::Words, 3);
    assert_eq!((rig.finish().unwrap().as_str(), rig.vm.profile_is_short()), ("1", true));
    assert_eq!(entry(&rig, "", false).total_steps, u64::from(rig.vm.steps()));
    assert_eq!(rig.vm.start_profile(memory(8), Detail::Tasks), Err(status::MEMORY_SHORT));
}

#[test]
fn high_water_marks_cover_every_task() {
    let mut rig = Rig::of(
        ": deep dup if 1 - deep endif ; : calls 9 deep ; : loops 1 0 do 1 0 do 1 0 do loop loop loop ;
        : cells 20 0 do i loop ; 0 0 $ calls task 0 0 $ loops task 0 0 $ cells task",
    );
    rig.finish().unwrap();
    let marks = rig.vm.high_water();
    assert_eq!((marks.data_cells, marks.loop_cells, marks.return_cells), (20, 6, 10));
}
