//! What the packets give away.

use crate::support::*;
use motekit::image::{Kind, seal};
use motekit::node::update::{Options, error, make};
use std::collections::HashSet;

#[test]
fn a_program_cannot_be_read_in_its_packets() {
    let text = b"door code 4711, ".repeat(40);
    for mtu in [11, 51, 242] {
        let update = make(None, &seal(Kind::REXA, 1, &text), &Options::new(&key(), 1, mtu));
        let air = update.unwrap().packets.concat();
        assert!(!air.windows(4).any(|sent| text[..20].windows(4).any(|plain| plain == sent)));
    }
}

#[test]
fn no_nonce_repeats_when_one_counter_is_used_for_many_updates() {
    let (old, mut nonces) = (image(1, 500), HashSet::new());
    for (last_byte, mtu) in (0..=255).flat_map(|byte| [(byte, 200), (byte, 140)]) {
        let new = edited(&old, |body| body[499] = last_byte);
        for packet in make(None, &new, &Options::new(&key(), 7, mtu)).unwrap().packets {
            assert_eq!(packet[0], 0x24, "each packet is a segment");
            assert!(nonces.insert(packet[..15].to_vec()));
        }
    }
}

#[test]
fn the_key_of_one_node_opens_no_other() {
    let (project, mut flash) = (key(), flash());
    let [ours, theirs] = [b"a", b"b"].map(|id| project.of_node(id));
    // From Python's hmac, of `nodea` under the bytes 0 to 31.
    assert_eq!(ours.as_bytes()[..8], [0xD9, 0x3D, 0x3A, 0xB7, 0x90, 0x19, 0xE4, 0x55]);
    let mut node = motekit::node::update::Updater::open(&mut flash, &[], ours.clone()).unwrap();
    for (key, outcome) in
        [(theirs, Err(error::FORGED)), (project, Err(error::FORGED)), (ours, Ok(()))]
    {
        let update = make(None, &image(1, 100), &Options::new(&key, 1, 51)).unwrap();
        assert_eq!(deliver(&mut node, &update.packets), outcome);
    }
}
