//! The world by itself, against simple models.

use motekit::port::Storage;
use proptest::prelude::*;
use toolkit::world::notation::OnNode;
use toolkit::world::{Scenario, World, flash::Flash};

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_sender_gets_the_first_moment_outside_every_outage(
        outages in prop::collection::vec((0..100_u64, 1..20_u64), 0..8),
        pause_us in 1..30_u64,
    ) {
        let outages: Vec<_> = outages.into_iter().map(|(start, len)| start..start + len).collect();
        let scenario = Scenario { outages_us: outages.iter().cloned().map(OnNode::all).collect(), ..Scenario::default() };
        let (mut world, mut sent) = (World::<()>::new(&scenario, 0).unwrap(), Vec::new());
        while world.next_turn(150).is_some() {
            let now_us = world.now_us;
            let is_taken = world.boards[0].radio.claim(now_us, 1);
            sent.extend(is_taken.then_some(now_us));
            world.rest(0, is_taken.then_some(now_us + pause_us)).unwrap();
        }
        let first_free = |from_us| (from_us..=150).find(|us| !outages.iter().any(|it| it.contains(us)));
        let expected = std::iter::successors(first_free(0), |us| first_free(us + pause_us));
        prop_assert_eq!(sent, expected.collect::<Vec<_>>());
    }
}

#[test]
fn a_power_cut_tears_one_write_and_stops_the_later_ones() {
    let (mut flash, mut bytes) = (Flash::default(), [0; 10]);
    flash.erase(4096).unwrap();
    flash.lose_power_after(1);
    flash.write(4096, &[1, 2]).unwrap();
    assert!(flash.write(4098, &[3, 4, 5, 6]).is_err() && flash.write(4102, &[7]).is_err());
    flash.restore_power();
    flash.write(4104, &[9]).unwrap();
    flash.read(4095, &mut bytes).unwrap();
    assert_eq!(bytes, [0, 1, 2, 3, 4, 0xFF, 0xFF, 0xFF, 0xFF, 9]);
}
