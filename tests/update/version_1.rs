//! The flash and the packets of release 0.1.0.

use crate::nor::{Chip, Nor, STM32H7, TEARS};
use crate::support::*;
use motekit::image::{Kind, seal};
use motekit::node::store::key as name;
use motekit::node::update::{Key, Phase, Updater, error};

const SHOWCASE: &[u8] = include_bytes!("../node/stored/showcase.bin");
/// It has confirmed update 1, and most of another has arrived.
const FLASH: &[u8] = include_bytes!("../node/stored/flash.bin");
const CHIP: Chip = Chip { erase_size: 512, ..STM32H7 };

fn open(flash: &mut Nor) -> motekit::Result<Node<'_>> {
    Updater::open(flash, SHOWCASE, Key::new(b"the key that only the tests know").unwrap())
}

fn stored_packets(text: &str) -> Vec<Vec<u8>> {
    let byte = |line: &str, at| u8::from_str_radix(&line[at..at + 2], 16).unwrap();
    text.lines().map(|line| (0..line.len()).step_by(2).map(|at| byte(line, at)).collect()).collect()
}

fn check_confirmed(flash: &mut Nor) {
    flash.power_on();
    let mut node = open(flash).unwrap();
    assert_eq!((node.status().phase, node.status().counter), (Phase::Confirmed, 1));
    assert_eq!(running(&mut node), FLASH[1024..][..SHOWCASE.len()]);
    let again = stored_packets(include_str!("../node/stored/threshold.packets"));
    assert_eq!(deliver(&mut node, &again), Err(error::REPLAYED));
}

#[test]
fn the_journal_outlasts_a_cut_anywhere_in_the_first_turns_of_the_log() {
    for tear in TEARS {
        for point in 0.. {
            let mut flash = Nor::holding(CHIP, FLASH);
            flash.cut_after(point, tear);
            let lived = open(&mut flash).and_then(|mut node| {
                (0..20).try_for_each(|round| node.store().keep(name(b"n"), &[round; 200]))
            });
            check_confirmed(&mut flash);
            if lived.is_ok() {
                assert!(flash.erases[0] > 0, "the old journal's blocks were never reused");
                break;
            }
        }
    }
}

#[test]
fn a_journal_block_that_a_cut_left_unreadable_is_passed_over() {
    let mut flash = Nor::holding(CHIP, FLASH);
    let sequence = |block: usize| FLASH[512 * block + 12];
    flash.make_unreadable(if sequence(0) < sequence(1) { 0 } else { 512 });
    check_confirmed(&mut flash);
}

#[test]
fn its_packets_are_still_taken_and_their_tags_checked() {
    let mut flash = Nor::holding(CHIP, FLASH);
    let mut node = open(&mut flash).unwrap();
    let update = stored_packets(include_str!("../node/stored/thermostat.packets"));
    for byte in 1..update[0].len() {
        let mut altered = update[0].clone();
        altered[byte] ^= 1;
        assert_eq!(node.receive(&altered), Err(error::FORGED));
    }
    install(&mut node, &update).unwrap();
    assert_eq!(running(&mut node), include_bytes!("../node/stored/thermostat.bin"));
}

#[test]
fn the_confirmed_image_outlasts_a_built_in_one_that_only_has_a_newer_format() {
    for (version, phase) in [(2, Phase::Confirmed), (1, Phase::Original)] {
        let (built_in, mut flash) = (seal(Kind::BUNDLE, version, b"x"), Nor::holding(CHIP, FLASH));
        boot(&mut flash, &built_in);
        let status = boot(&mut flash, &built_in).status();
        assert_eq!((status.phase, status.counter), (phase, 1));
    }
}
