//! Updates of a running node, judged by what it then sends.

use crate::board::hex;
use crate::device::{ALARM, CALM, Device, key};
use crate::draft::{Draft, FILTER, RULES, SENSOR};
use crate::nor::TEARS;
use motekit::node::Setback;
use motekit::node::bundle::Setting;
use motekit::node::update::{Arriving, Options, Phase, Report, error, make};
use motekit::{Error, htdl, node, rexa, status};

fn raised() -> Draft {
    Draft::showcase(FILTER, &RULES.replace("300", "400"))
}

fn dividing_by_zero() -> Draft {
    Draft::showcase(&FILTER.replace("16 */", "0 */"), RULES)
}

fn packets(old: Option<&[u8]>, new: &Draft, counter: u32) -> Vec<Vec<u8>> {
    make(old, &new.seal(), &Options::new(&key(), counter, 51)).unwrap().packets
}

impl Device {
    fn new() -> Self {
        Self::with(Draft::showcase(FILTER, RULES).seal())
    }

    fn delta_to(&self, new: &Draft, counter: u32) -> Vec<Vec<u8>> {
        packets(Some(&self.built_in), new, counter)
    }
}

fn report(phase: Phase, cause: Option<Error>) -> String {
    let cause = cause.map_or(0, |cause| -cause.code() as u16);
    format!("220/1{}{}", phase as u8, hex(&cause.to_le_bytes()))
}

#[test]
fn one_packet_moves_the_threshold_for_good() {
    let mut device = Device::new();
    let update = device.delta_to(&raised(), 1);
    assert_eq!(update.len(), 1);
    let mut live = device.boot();
    assert_eq!(live.run(1000), [ALARM]);
    live.deliver(&update).unwrap();
    assert_eq!(live.run(2999), ["220/110000", CALM, CALM]);
    assert_eq!(live.run(1), [CALM, "220/120000"]);
    assert_eq!(live.deliver(&update), Err(error::REPLAYED));
    drop(live);
    assert_eq!(device.boot().run(1000), [CALM]);
}

#[test]
fn a_fault_on_trial_brings_back_the_old_bundle_and_the_report_says_why() {
    let endless = Draft::showcase(": smooth begin 0 until ; export smooth", RULES);
    let mut other_bus = raised();
    other_bus.images[0] = htdl::compile(&SENSOR.replace("(0, I2C)", "(1, I2C)")).unwrap().image;
    for (draft, cause) in [
        (dividing_by_zero(), rexa::error::DIVIDE_BY_ZERO),
        (endless, node::error::RUNAWAY),
        (other_bus, htdl::error::BUS_DENIED),
        (raised().set(Setting::Facts, 2000), status::MEMORY_SHORT),
    ] {
        let mut device = Device::new();
        let update = device.delta_to(&draft, 1);
        let mut live = device.boot();
        live.deliver(&update).unwrap();
        let mut log = live.run(2000);
        log.retain(|line| *line != report(Phase::OnTrial, None));
        assert_eq!(log[..2], [report(Phase::RolledBack, Some(cause)), ALARM.into()]);
        assert_eq!(live.node.last_fault().unwrap().error, cause);
    }
}

#[test]
fn a_crash_loop_brings_back_the_old_bundle() {
    let mut device = Device::new();
    let update = device.delta_to(&raised(), 1);
    let mut live = device.boot();
    live.deliver(&update).unwrap();
    assert_eq!(live.run(2999).last().unwrap(), CALM);
    for _ in 0..2 {
        assert_eq!(device.boot().run(1000), [CALM]);
    }
    let expected = [report(Phase::RolledBack, Some(error::RESET_ON_TRIAL)), ALARM.into()];
    assert_eq!(device.boot().run(1000), expected);
}

#[test]
fn a_trial_waits_for_the_radio_and_after_a_week_blames_the_bundle() {
    const DAY_MS: u32 = 86_400_000;
    let quiet = Draft::new().script("");
    for (setback, days, end) in [
        (Setback::Busy, 6, report(Phase::Confirmed, None)),
        (Setback::Failed(-5), 6, report(Phase::Confirmed, None)),
        (Setback::Failed(-5), 8, report(Phase::RolledBack, Some(node::error::RADIO_SILENT))),
    ] {
        let mut device = Device::with(quiet.clone().set(Setting::Mtu, 50).seal());
        let update = device.delta_to(&quiet, 1);
        let mut live = device.boot();
        live.deliver(&update).unwrap();
        live.board.radio = Err(setback);
        live.run(days * DAY_MS);
        assert_eq!(live.supervisor.updates.is_on_trial(), days < 7);
        live.board.radio = Ok(());
        assert_eq!(live.run(600_000).last(), Some(&end));
    }
}

#[test]
fn a_refused_packet_brings_a_status_that_says_why() {
    let mut device = Device::new();
    let mut update = device.delta_to(&raised(), 1);
    *update[0].last_mut().unwrap() ^= 1;
    let mut live = device.boot();
    live.run(0);
    assert_eq!(live.deliver(&update), Err(error::FORGED));
    live.run(0);
    assert_eq!(live.board.statuses[1].reason.0, 0x41);
    assert_eq!(live.board.statuses[1].reason.refusal(), Some(error::FORGED));
}

#[test]
fn firmware_can_keep_the_decision_to_itself() {
    let mut device = Device::new();
    let updates = [1, 2].map(|counter| device.delta_to(&raised(), counter));
    let mut live = device.boot();
    live.supervisor.confirms_itself = false;
    live.deliver(&updates[0]).unwrap();
    live.run(60_000);
    live.supervisor.reject(&mut live.node, &mut live.board, status::CALLBACK).unwrap();
    assert_eq!(live.run(1000), [report(Phase::RolledBack, Some(status::CALLBACK)), ALARM.into()]);
    live.deliver(&updates[1]).unwrap();
    live.run(0);
    live.supervisor.confirm(&mut live.node).unwrap();
    drop(live);
    assert_eq!(device.boot().run(1000), [CALM]);
}

#[test]
fn the_node_says_which_packets_it_lacks_in_two_parts_and_across_a_reset() {
    let key = key();
    let options = Options { is_separate: true, ..Options::new(&key, 1, 70) };
    let update = make(None, &raised().seal(), &options).unwrap().packets;
    let lost = [2, 5, 12];
    let mut device = Device::new();
    for (index, packet) in (0..).zip(&update).filter(|(index, _)| !lost.contains(index)) {
        assert_eq!(device.boot().deliver(&[packet.clone(), packet.clone()]), Ok(()), "{index}");
    }
    let mut live = device.boot();
    live.deliver(&[vec![0]]).unwrap();
    let sent = live.board.drive(0, |board, _| live.supervisor.poll(&mut live.node, board, 0, 1000));
    let [state, arriving] = [0, 1].map(|part| crate::board::payload_of(&sent[part]));
    assert!(state.len() <= 11 && arriving.len() <= 11);
    assert_eq!(Report::parse(&state).unwrap().phase, Phase::Original);
    assert_eq!(Arriving::parse(&arriving).unwrap().missing, lost);

    // The last packet comes just before a reset.
    live.deliver(&lost.map(|index| update[index].clone())).unwrap();
    assert_eq!(device.boot().run(1000), ["220/110000", CALM]);
}

#[test]
fn a_confirmed_bundle_that_no_longer_loads_gives_way_to_the_built_in_one() {
    let mut device = Device::new();
    let update = device.delta_to(&raised().set(Setting::SegmentBytes, 3000), 1);
    let mut live = device.boot();
    live.deliver(&update).unwrap();
    assert_eq!(live.run(3000).last().unwrap(), "220/120000");
    drop(live);
    device.memory.truncate(600);
    assert_eq!(
        device.boot().run(1000),
        [report(Phase::RolledBack, Some(status::MEMORY_SHORT)), ALARM.into()]
    );
}

#[test]
fn after_a_power_cut_anywhere_the_node_behaves_as_the_old_or_the_new_bundle() {
    let mut tried = 0;
    for (draft, ending) in [(raised(), CALM), (dividing_by_zero(), ALARM)] {
        let fresh = Device::new();
        let [first, second] = [1, 2].map(|counter| fresh.delta_to(&draft, counter));
        for (point, tear) in
            TEARS.into_iter().flat_map(|tear| (0..60).map(move |point| (point, tear)))
        {
            let mut device = fresh.clone();
            device.flash.cut_after(point, tear);
            let mut live = device.boot();
            let _ = live.deliver(&first);
            live.run(3000);
            drop(live);
            if !device.flash.is_off {
                continue;
            }
            assert!(point < 59, "the update has more steps than were cut");
            tried += 1;

            let mut live = device.boot();
            let is_confirmed = live.supervisor.updates.status().phase == Phase::Confirmed;
            let mut log = live.run(4000);
            let counter = live.supervisor.updates.status().counter;
            log.retain(|line| !line.starts_with("220/"));
            assert!(!log.is_empty() && log.iter().all(|line| *line == log[0]), "{log:?}");
            assert!(
                [ALARM, ending].contains(&log[0].as_str()) && (counter == 1 || log[0] == ALARM)
            );
            assert!(!is_confirmed || log[0] == CALM);
            if log[0] == ALARM {
                live.deliver(&second).unwrap();
                live.run(4000);
            }
            assert_eq!(live.run(1000), [ending]);
        }
    }
    println!("{tried} cuts of a running node");
    assert!(tried > 200);
}
