//! Packets that are lost, repeated or out of order, at any MTU and across resets.

use crate::nor::{Nor, Tear};
use crate::support::*;
use motekit::node::update::{Arriving, Options, Phase, Report, error, make};
use motekit::status;
use proptest::prelude::*;
use std::collections::BTreeSet;

fn asked_for(node: &mut Node) -> Vec<usize> {
    let mut buffer = [0xAA; 51];
    let part = node.write_missing(&mut buffer).unwrap();
    assert!(part.len() <= 11);
    Arriving::parse(part).map_or(vec![], |arriving| arriving.missing)
}

proptest! {
    #![proptest_config(seeded(24))]
    #[test]
    fn separate_packets_come_in_any_order_and_across_resets(
        arrivals in prop::collection::vec((0..14usize, prop::bool::weighted(0.2)), 1..30),
        write_size in prop::sample::select(vec![1, 2, 4, 8, 16, 32]),
    ) {
        let (old, new) = (image(1, 300), image(2, 320));
        let update = separate_packets(&old, &new, 5);
        prop_assert_eq!(update.len(), 14);
        let mut lacking: BTreeSet<usize> = (0..14).collect();
        let mut flash = Nor::new(14, 256, write_size);
        let mut node = boot(&mut flash, &old);
        for (index, resets) in arrivals {
            let changes = node.storage().changes;
            node.receive(&update[index]).unwrap();
            prop_assert_eq!(lacking.remove(&index), node.storage().changes != changes);
            if resets {
                node = boot(&mut flash, &old);
            }
            prop_assert_eq!(asked_for(&mut node), Vec::from_iter(lacking.iter().copied()));
            prop_assert_eq!(usize::from(node.status().received), 14 - lacking.len());
        }
        for index in lacking {
            prop_assert_eq!(node.install(None), Err(error::INCOMPLETE));
            node.receive(&update[index]).unwrap();
        }
        let mut node = boot(&mut flash, &old);
        node.install(None).unwrap();
        prop_assert_eq!(running(&mut node), new);
    }

    #[test]
    fn sending_what_the_node_asks_for_completes_a_shuffled_update(mtu in 11..130usize, seed: u64) {
        let (old, new, mut flash) = (image(1, 300), image(2, 700), flash());
        let update = make(None, &new, &Options::new(&key(), 1, mtu)).unwrap().packets;
        let mut chance = fastrand::Rng::with_seed(seed);
        let mut shuffled = update.clone();
        chance.shuffle(&mut shuffled);
        deliver(&mut boot(&mut flash, &old), &shuffled[1..]).unwrap();
        let mut node = boot(&mut flash, &old);
        node.receive(&shuffled[0]).unwrap();
        for _ in 0..update.len() {
            asked_for(&mut node).into_iter().for_each(|index| node.receive(&update[index]).unwrap());
        }
        node.install(None).unwrap();
        prop_assert_eq!(running(&mut node), new);
    }
}

#[test]
fn a_server_that_finishes_each_tag_first_sends_only_what_was_lost() {
    for (mtu, len) in [(11, 16_000), (51, 2000), (242, 2000)] {
        let (new, mut flash) = (image(2, len), Nor::new(18, 4096, 4));
        let update = make(None, &new, &Options::new(&key(), 1, mtu)).unwrap().packets;
        let (mut node, mut chance) = (boot(&mut flash, &[]), fastrand::Rng::with_seed(3));
        let mut arrived = 0;
        while !node.is_complete() {
            let index = asked_for(&mut node).first().copied().unwrap_or(0);
            if chance.u8(..5) != 0 {
                node.receive(&update[index]).unwrap();
                arrived += 1;
            }
        }
        assert_eq!(arrived, update.len());
        node.install(None).unwrap();
        assert_eq!(running(&mut node), new);
    }
}

#[test]
fn a_report_has_the_documented_bytes_in_one_part_or_two() {
    let (old, mut flash) = (image(1, 300), flash());
    let update = separate_packets(&old, &image(2, 320), 0x0102);
    let mut node = boot(&mut flash, &old);
    assert_eq!(node.write_missing(&mut [0; 11]).unwrap(), []);
    for index in [0, 1, 3, 12] {
        node.receive(&update[index]).unwrap();
    }
    let fixed = [&[0x10, 0, 0, 0, 0, 0, 0], &old[8..12]].concat();
    let missing = [2, 1, 0, 0, 14, 0, 2, 0, 0b1111_1110, 0b101];
    assert_eq!(node.write_missing(&mut [0; 11]).unwrap(), [&[0x18], &missing[..]].concat());
    let whole = [&fixed[..], &missing].concat();
    assert_eq!(node.write_report(&mut [0; 51]).unwrap(), whole);
    assert_eq!(node.write_report(&mut [0; 20]).unwrap(), &whole[..20]);
    assert_eq!(node.write_report(&mut [0; 18]).unwrap(), fixed);
    assert_eq!(node.write_report(&mut [0; 10]), Err(status::BUFFER_SHORT));
    assert_eq!(node.write_missing(&mut [0; 10]), Err(status::BUFFER_SHORT));
    let report = Report::parse(&whole[..19]).unwrap();
    assert_eq!(report.phase, Phase::Original);
    assert_eq!(report.arriving, Some(Arriving { counter: 0x0102, packets: 14, missing: vec![2] }));
    assert_eq!(Report::parse(&whole[..18]), None);
}

#[test]
fn a_newer_update_displaces_one_that_is_arriving() {
    let (old, mut flash) = (image(1, 100), flash());
    let [first, second] = [1, 2].map(|n| separate_packets(&old, &image(n + 1, 100), n));
    let mut node = boot(&mut flash, &old);
    deliver(&mut node, &first[..2]).unwrap();
    node.receive(&second[3]).unwrap();
    assert_eq!(node.receive(&first[2]), Err(error::SUPERSEDED));
    assert_eq!(node.next_missing(0), Ok(Some(0)));
    node.abandon().unwrap();
    install(&mut node, &first).unwrap();
    assert_eq!(running(&mut node), image(2, 100));
}

#[test]
fn shares_that_another_update_left_in_ram_cost_no_second_sending() {
    let old = image(1, 100);
    let [first, second] = [1, 2].map(|n| packets(&old, &image(n + 1, 160), n));
    assert_eq!(first.len(), 4);
    for left in 1..15 {
        let mut flash = flash();
        let mut node = boot(&mut flash, &old);
        for index in (0..4).filter(|index| left >> index & 1 != 0) {
            node.receive(&first[index]).unwrap();
        }
        let refusals = second.iter().filter(|packet| node.receive(packet).is_err()).count();
        assert!(refusals <= 1);
        node.install(None).unwrap();
        assert_eq!(running(&mut node), image(3, 160));
    }
}

#[test]
fn what_has_arrived_outlasts_any_number_of_torn_writes() {
    let (old, new, mut flash) = (image(1, 100), image(2, 100), flash());
    let update = separate_packets(&old, &new, 1);
    boot(&mut flash, &old).receive(&update[0]).unwrap();
    for _ in 0..100 {
        let mut node = boot(&mut flash, &old);
        node.storage().cut_after(0, Tear::FirstHalf);
        assert_eq!(node.receive(&update[1]), Err(status::STORAGE));
    }
    let mut node = boot(&mut flash, &old);
    install(&mut node, &update[1..]).unwrap();
    assert_eq!(running(&mut node), new);
}
