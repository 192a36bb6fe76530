//! Values along each kind of wire, and the time at which they travel.

use crate::board::{Board, payload_of};
use crate::draft::{Draft, FILTER, RULES, SENSOR};
use motekit::node::bundle::{Sink, Source};
use motekit::node::{Progress, Setback, error, ports};
use proptest::prelude::*;

const AT_25_DEGREES: &str = "1/00fa00";

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(9);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

proptest! {
    #![proptest_config(seeded(40))]

    /// The model: a median of three that starts full of the first reading, and an alarm above 30.
    #[test]
    fn the_showcase_follows_its_model_at_any_budget_and_across_the_clocks_wrap(
        readings in prop::collection::vec(-55_i8..=125, 1..12),
        budget in prop_oneof![1_u32..8, Just(u32::MAX)],
        start_ms in prop_oneof![Just(0), u32::MAX - 9000.., any::<u32>()],
    ) {
        let mut board = Board { budget, now_ms: start_ms, ..Board::at(readings[0]) };
        let mut node = board.load(&Draft::showcase(FILTER, RULES).seal()).unwrap();
        prop_assert!(board.run(&mut node, 999).is_empty());
        let mut window = [readings[0]; 3];
        for degrees in readings {
            board.degrees = Some(degrees);
            window = [window[1], window[2], degrees];
            let mut sorted = window;
            sorted.sort_unstable();
            let tenths = i16::from(sorted[1]) * 10;
            let expected = format!("1/{tenths:04x}{:02x}", u8::from(tenths > 300));
            prop_assert_eq!(board.run(&mut node, 1000), [expected]);
        }
        prop_assert_eq!(board.faults, []);
    }
}

#[test]
fn a_poll_gives_the_next_deadline_and_does_nothing_before_it() {
    let mut board = Board::at(25);
    let mut node = board.load(&Draft::showcase(FILTER, RULES).seal()).unwrap();
    assert_eq!(board.run(&mut node, 1000), [AT_25_DEGREES]);
    for now_ms in [1000, 1001, 1999] {
        assert_eq!(node.poll(&mut board, now_ms, 1), Progress::Waiting { deadline_ms: 2000 });
    }
    assert!(board.log.is_empty());
}

#[test]
fn periods_that_were_slept_through_are_lost_and_the_rest_keep_their_phase() {
    let draft = Draft::new().script(": tick 1 note drop ; export tick").note().timer(1000, c"tick");
    let mut board = Board::at(0);
    let mut node = board.load(&draft.seal()).unwrap();
    assert_eq!(board.run(&mut node, 0).len(), 1);
    board.now_ms = 5300;
    assert_eq!(board.run(&mut node, 699).len(), 1);
    assert_eq!(board.run(&mut node, 1).len(), 1);
}

#[test]
fn a_task_alone_uploads_its_own_payload() {
    let draft = Draft::new().task(&format!("{SENSOR} upload(12)"), 500);
    let mut board = Board::at(25);
    let mut node =
        board.load(&draft.wire((Source::Task, 0), (Sink::Upload, 0), &[], c"").seal()).unwrap();
    // Task 000, data 100, then 400 in twelve bits.
    assert_eq!(board.run(&mut node, 500), ["218/106400"; 2]);
}

#[test]
fn a_task_feeds_assets_facts_and_a_scripts_data_at_once() {
    let draft = Draft::new()
        .task(SENSOR, 1000)
        .script(": take reading @ 1 + note drop ; export take")
        .rules("Predicate: seen. Shell: generate(seen(X)) -> send(7, 1, <>)")
        .levels()
        .note()
        .uplink((Source::Task, 0), &["level"], c"")
        .wire((Source::Task, 0), (Sink::Data, 2), &[0], c"reading")
        .wire((Source::Task, 0), (Sink::Word, 0), &[], c"take")
        .wire((Source::Task, 0), (Sink::Fact, 0), &[0], c"");
    let mut board = Board::at(-2);
    let mut node = board.load(&draft.seal()).unwrap();
    let mut log = board.run(&mut node, 999);
    log.sort();
    assert_eq!(log[..2], ["1/ffe0", "note[-31]"]);
    assert!(log.len() == 3 && log[2].starts_with("to 7: 219/"), "{log:?}");
}

#[test]
fn a_downlink_becomes_a_fact_a_variable_or_a_words_argument() {
    let script = "var wish  : show wish @ report ;  : take 1 + report ;  export wish export show export take";
    let scripted =
        Draft::new().script(script).levels().uplink((Source::Host, 1), &["level"], c"report");
    let rules = "Predicate: wish. Shell: generate(wish(X)) -> send(1, <X * 2>)";
    let ruled = Draft::new().rules(rules).levels().uplink((Source::Message, 1), &["level"], c"");
    for (draft, expected) in [
        (scripted.clone().downlink(Sink::Variable, c"wish").timer(1000, c"show"), "1/0105"),
        (scripted.downlink(Sink::Word, c"take"), "1/0106"),
        (ruled.downlink(Sink::Fact, c""), "1/020a"),
    ] {
        let mut board = Board::at(0);
        let mut node = board.load(&draft.seal()).unwrap();
        board.run(&mut node, 1);
        node.receive(2, &[0, 0, 1, 5]).unwrap();
        assert_eq!(board.run(&mut node, 1000), [expected]);
    }
}

#[test]
fn a_bad_downlink_is_refused_and_is_no_fault() {
    let draft = Draft::new().script(": take note drop ; export take").levels().note();
    let mut board = Board::at(0);
    let mut node = board.load(&draft.downlink(Sink::Word, c"take").seal()).unwrap();
    assert!(node.receive(2, &[0, 0, 1]).is_err());
    assert_eq!(node.receive(2, &[0, 1, 0, 0]), Err(error::CELL_RANGE));
    assert_eq!(node.receive(ports::MESSAGES, &[0x20, 2]), Err(error::NO_LISTENER));
    assert_eq!(node.receive(ports::UPDATES, &[]), Err(error::NO_LISTENER));
    node.receive(2, &[0, 0, 0, 9]).unwrap();
    assert_eq!(node.receive(2, &[0, 0, 0, 8]), Err(error::BUSY));
    assert_eq!(board.run(&mut node, 10), ["note[9]"]);
    assert_eq!(node.fault_count(), 0);
}

#[test]
fn one_nodes_message_reaches_anothers_rules() {
    let mut board = Board::at(0);
    let mut sender =
        board.load(&Draft::new().rules("Shell: boot() -> send(2, 9, <-300>)").seal()).unwrap();
    let sent = board.run(&mut sender, 1).concat();
    assert!(sent.starts_with("to 2: 219/"));

    let draft = Draft::new().rules("Shell: receive(9, <X>) -> send(1, <X>)").levels();
    let mut receiver =
        board.load(&draft.uplink((Source::Message, 1), &["level"], c"").seal()).unwrap();
    receiver.receive(ports::MESSAGES, &payload_of(&sent)).unwrap();
    assert_eq!(board.run(&mut receiver, 1), ["1/fed4"]);
}

#[test]
fn rules_wait_for_a_word_that_sleeps_and_for_a_busy_firmware() {
    let draft = Draft::new()
        .script(": slow 300 sleep note 1 + ; export slow")
        .rules("Shell: boot() -> send(1, <_slow(4)>)")
        .levels()
        .note()
        .wire((Source::Function, 1), (Sink::Word, 0), &[], c"slow")
        .uplink((Source::Message, 1), &["level"], c"");
    let mut board = Board { result: Err(Setback::Busy), ..Board::at(0) };
    let mut node = board.load(&draft.seal()).unwrap();
    assert!(board.run(&mut node, 9000).is_empty());
    board.result = Ok(16);
    assert_eq!(board.run(&mut node, 10), ["note[4]", "1/0011"]);
    assert_eq!(board.faults, []);
}

#[test]
fn later_scripts_use_what_earlier_ones_export() {
    let draft = Draft::new()
        .script(": twice 2 * ; export twice")
        .script("import twice  21 twice note drop");
    let mut board = Board::at(0);
    let mut node = board.load(&draft.note().seal()).unwrap();
    assert_eq!(board.run(&mut node, 1), ["note[42]"]);
}

#[test]
fn a_new_bundle_frees_the_bus_that_the_old_one_held() {
    let bundle = Draft::new().task(SENSOR, 1000).seal().leak();
    let mut board = Board { is_bus_busy: true, ..Board::at(0) };
    let mut node = board.load(bundle).unwrap();
    board.run(&mut node, 50);
    assert_eq!(board.aborts, 0);
    node.load(&mut board, bundle).unwrap();
    assert_eq!(board.aborts, 1);
}

#[test]
fn rules_wait_for_the_reading_that_is_being_taken() {
    let mut board = Board::at(10);
    let mut node = board.load(&Draft::showcase(": smooth ; export smooth", RULES).seal()).unwrap();
    board.run(&mut node, 999);
    (board.degrees, board.is_bus_busy) = (Some(1), true);
    assert!(board.run(&mut node, 100).is_empty());
    board.is_bus_busy = false;
    assert_eq!(board.run(&mut node, 100), ["1/001000"]);
}

#[test]
fn a_datum_that_a_filter_holds_back_runs_no_word_and_sends_nothing() {
    let draft = Draft::new()
        .task(&format!("{SENSOR} outside(1, 0, 100, 1)"), 1000)
        .script(": take 1 note drop ; export take")
        .levels()
        .note()
        .uplink((Source::Task, 0), &["level"], c"")
        .wire((Source::Task, 0), (Sink::Word, 0), &[], c"take");
    let mut board = Board::at(1);
    let mut node = board.load(&draft.seal()).unwrap();
    assert!(board.run(&mut node, 1500).is_empty());
    board.degrees = Some(16);
    assert_eq!(board.run(&mut node, 1000), ["note[1]", "1/0100"]);
}
