//! The bytes of a bundle, and what a node refuses to load.

use crate::board::{Board, config, hex};
use crate::draft::{Draft, FILTER, RULES, SENSOR};
use motekit::image::{Kind, seal};
use motekit::node::bundle::{Setting, Sink, Source};
use motekit::node::{self, Bundle, Node, error};
use motekit::{htdl, relog, status};

const BODY: usize = 12;
const FIRST_WIRE: usize = BODY + 65;

fn resealed(bundle: &[u8]) -> Vec<u8> {
    seal(Kind::BUNDLE, 2, &bundle[BODY..])
}

fn refusal(bundle: &[u8]) -> Option<motekit::Error> {
    Board::at(0).load(bundle).err()
}

#[test]
fn the_bytes_are_those_of_the_format_page() {
    let draft =
        Draft::new().task(SENSOR, 1000).wire((Source::Task, 0), (Sink::Data, 2), &[1], c"ab");
    let bundle = draft.seal();
    assert_eq!(hex(&bundle[..4]), "4d4b0205");
    assert_eq!(hex(&bundle[BODY..][..8]), "b80b000000000000");
    let (wires, images) = bundle[FIRST_WIRE - 1..].split_at(22);
    assert_eq!(hex(wires), ["02", "0000e8030000000100", "120200000000010301616200"].concat());
    assert_eq!(images, draft.images[0]);
}

#[test]
fn a_broken_structure_is_refused() {
    let draft = Draft::new().task(SENSOR, 1000);
    let bundle = draft.seal();
    let with = |at: usize, byte: u8| {
        let mut changed = bundle.clone();
        changed[at] = byte;
        resealed(&changed)
    };
    for (what, broken) in [
        ("a trial of 13 days", with(BODY + 3, 0x43)),
        ("an MTU beyond 16 bits", with(BODY + 18, 1)),
        ("an unknown source", with(FIRST_WIRE, 0xB0)),
        ("an unknown sink", with(FIRST_WIRE, 0x0B)),
        ("a timer to an uplink", with(FIRST_WIRE, 0x06)),
        ("a name without its NUL", with(FIRST_WIRE + 8, b'x')),
        ("a bundle in a bundle", with(FIRST_WIRE + 12, 5)),
        ("two HTDL images", resealed(&[&bundle[..], &draft.images[0]].concat())),
        ("a byte after the images", resealed(&[&bundle[..], &[0]].concat())),
    ] {
        assert_eq!(refusal(&broken), Some(status::IMAGE_MALFORMED), "{what}");
    }
}

#[test]
fn wires_must_fit_the_images_and_the_images_the_board() {
    let task = Draft::new().task(SENSOR, 1000);
    let from_task = |sink| task.clone().wire((Source::Task, 0), (sink, 0), &[0], c"x");
    for (draft, cause) in [
        (task.clone().wire((Source::Timer, 1), (Sink::Task, 1), &[], c""), error::WIRING),
        (from_task(Sink::Data), error::WIRING),
        (from_task(Sink::Uplink), error::WIRING),
        (from_task(Sink::Fact).rules("Predicate: p. Clause: p(1, 2)."), error::WIRING),
        (Draft::new().rules("Shell: boot() -> send(1, <_f(1)>)"), relog::error::UNBOUND_FUNCTION),
        (Draft::new().task(&SENSOR.replace("(0, I2C)", "(1, I2C)"), 1), htdl::error::BUS_DENIED),
    ] {
        assert_eq!(refusal(&draft.seal()), Some(cause));
    }
}

#[test]
fn a_later_script_is_verified_before_anything_runs() {
    let mut draft = Draft::new().script("1 note drop").script("2 note drop").note();
    let body = &draft.images[1][BODY..];
    draft.images[1] = seal(Kind::REXA, draft.images[1][2], &body[..body.len() - 1]);
    assert_eq!(refusal(&draft.seal()), Some(status::IMAGE_MALFORMED));
}

#[test]
fn less_memory_than_asked_for_is_refused() {
    let bundle = Draft::showcase(FILTER, RULES).note().set(Setting::Mtu, 13).seal();
    let needed = node::memory_needed(&Bundle::open(&bundle).unwrap()).unwrap();
    let mut memory = Box::new_uninit_slice(needed / 8);
    for size in (0..=needed).step_by(8) {
        let mut node = Node::new(&mut memory[..size / 8], config()).unwrap();
        let expected = if size == needed { Ok(()) } else { Err(status::MEMORY_SHORT) };
        assert_eq!(node.load(&mut Board::at(0), &bundle), expected, "{size} of {needed}");
    }
}

#[test]
fn any_changed_setting_or_wire_is_refused_or_runs_within_its_budget() {
    let draft = Draft::showcase(FILTER, RULES);
    let bundle = draft.seal();
    let own_len = bundle.len() - draft.images.concat().len();
    let mut memory = Box::new_uninit_slice(1024);
    let mut outcomes = [0, 0];
    for bit in 8 * BODY..8 * own_len {
        let mut changed = bundle.clone();
        changed[bit / 8] ^= 1 << (bit % 8);
        let (changed, mut board) = (resealed(&changed), Board::at(20));
        let mut node = Node::new(&mut memory, config()).unwrap();
        outcomes[usize::from(node.load(&mut board, &changed).is_ok())] += 1;
        board.run(&mut node, 2000);
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}
