//! What `make` writes.

use crate::nor::Nor;
use crate::support::*;
use motekit::image::{Kind, seal};
use motekit::node::update::{MIN_MTU, Options, error, make};
use proptest::prelude::*;

#[test]
fn a_packet_has_the_documented_bytes() {
    let [old, new] = [100, 125]
        .map(|limit| seal(Kind::RELOG, 1, format!("alarm when above {limit} degrees").as_bytes()));
    let hex: String = packets(&old, &new, 7)[0].iter().map(|byte| format!("{byte:02x}")).collect();
    // Put together from the format's tables with Python's zlib and hmac, and PyPI's Ascon permutation.
    assert_eq!(hex, "2107000000e8bebff29c476c54fd8c3d2821d3be12f88432938a7d6dc124ecad");
}

#[test]
fn a_number_deep_in_a_bundle_changes_in_one_packet_even_if_it_grows() {
    let bundle = |number: &[u8]| {
        let inner = seal(Kind::RELOG, 1, &[&noise(1, 700), number, &noise(2, 300)].concat());
        seal(Kind::BUNDLE, 1, &[image(3, 900), inner, image(4, 500)].concat())
    };
    for number in [&[2, 120][..], &[3, 44, 1], &[4, 1, 2, 3, 4], &[9]] {
        assert_eq!(packets(&bundle(&[2, 100]), &bundle(number), u32::MAX).len(), 1);
    }
}

#[test]
fn moved_blocks_are_copied_and_unrelated_images_are_sent_whole() {
    let key = key();
    let options = Options::new(&key, 1, 51);
    let old = image(1, 2000);
    let moved = make(Some(&old), &edited(&old, |body| body.rotate_left(700)), &options).unwrap();
    assert!(moved.is_delta && moved.packets.len() == 1);
    assert!(!make(Some(&old), &image(2, 2000), &options).unwrap().is_delta);
    assert_eq!(make(None, &old, &Options { mtu: 10, ..options }), Err(error::MTU));
}

proptest! {
    #![proptest_config(seeded(100))]
    #[test]
    fn any_edits_arrive_exactly_within_the_mtu(
        body in prop::collection::vec(prop_oneof![0..3u8, any::<u8>()], 0..300),
        edits in prop::collection::vec((0..300usize, 0..20usize, 0..20usize), 0..6),
        mtu in MIN_MTU..120,
    ) {
        let old = seal(Kind::RELOG, 1, &body);
        let new = edited(&old, |body| {
            for (at, removed, added) in edits {
                let range = at.min(body.len())..(at + removed).min(body.len());
                body.splice(range, noise(at as u32, added));
            }
        });
        let key = key();
        let options = Options::new(&key, 1, mtu);
        let update = make(Some(&old), &new, &options).unwrap();
        prop_assert!(update.packets.iter().all(|packet| packet.len() <= mtu));
        prop_assert!(update.bytes_on_air() <= make(None, &new, &options).unwrap().bytes_on_air());
        let mut flash = Nor::new(10, 512, 2);
        let mut node = boot(&mut flash, &old);
        install(&mut node, &update.packets).unwrap();
        prop_assert_eq!(running(&mut node), new);
    }
}
