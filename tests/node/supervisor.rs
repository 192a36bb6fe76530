//! Updates of a running node, judged by what it then sends.

use crate::board::hex;
use crate::device::{ALARM, CALM, Device, key};
use crate::draft::{Draft, FILTER, RULES, SENSOR};
use crate::nor::TEARS;
use motekit::node::Setback;
use motekit::node::bundle::Setting;
use motekit::node::update::{Options, Phase, Report, error, make};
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
    assert_eq!(live.run(1500), [ALARM]);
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
fn a_reset_on_trial_brings_back_the_old_bundle() {
    let mut device = Device::new();
    let update = device.delta_to(&raised(), 1);
    let mut live = device.boot();
    live.deliver(&update).unwrap();
    assert_eq!(live.run(2999).last().unwrap(), CALM);
    drop(live);
    let expected = [report(Phase::RolledBack, Some(error::RESET_ON_TRIAL)), ALARM.into()];
    assert_eq!(device.boot().run(1000), expected);
}

#[test]
fn a_failing_radio_does_not_end_a_trial_and_a_busy_one_loses_no_report() {
    let mut device = Device::new();
    let update = device.delta_to(&raised(), 1);
    let mut live = device.boot();
    live.deliver(&update).unwrap();
    live.board.radio = Err(Setback::Failed(-5));
    live.run(2500);
    live.board.radio = Err(Setback::Busy);
    live.run(1000);
    live.board.radio = Ok(());
    assert_eq!(live.run(10), [CALM, "220/120000"]);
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
fn the_node_says_which_packets_it_lacks_within_its_mtu_and_across_a_reset() {
    let key = key();
    let options = Options { is_separate: true, ..Options::new(&key, 1, 70) };
    let update = make(None, &raised().seal(), &options).unwrap().packets;
    let lost = [2, 5, 12];
    for (mtu, listed) in [(51, &lost[..]), (20, &lost[..2])] {
        let built_in = Draft::showcase(FILTER, RULES).set(Setting::Mtu, mtu).seal();
        let mut device = Device::with(built_in);
        for (index, packet) in (0..).zip(&update).filter(|(index, _)| !lost.contains(index)) {
            assert_eq!(device.boot().deliver(&[packet.clone(), packet.clone()]), Ok(()), "{index}");
        }
        let mut live = device.boot();
        live.deliver(&[Vec::new()]).unwrap();
        let sent =
            live.board.drive(0, |board, _| live.supervisor.poll(&mut live.node, board, 0, 1000));
        let report = Report::parse(&crate::board::payload_of(&sent[0])).unwrap();
        assert_eq!(report.arriving.unwrap().missing, listed);

        // The last packet comes just before a reset.
        live.deliver(&lost.map(|index| update[index].clone())).unwrap();
        drop(live);
        assert_eq!(device.boot().run(1000), ["220/110000", CALM]);
    }
}

#[test]
fn a_confirmed_bundle_that_no_longer_loads_gives_way_to_the_built_in_one() {
    let mut device = Device::new();
    let update = device.delta_to(&raised().set(Setting::SegmentBytes, 2000), 1);
    let mut live = device.boot();
    live.deliver(&update).unwrap();
    assert_eq!(live.run(3000).last().unwrap(), "220/120000");
    drop(live);
    device.memory.truncate(500);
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
