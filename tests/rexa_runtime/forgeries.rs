//! Checkpoints that were changed and given a new CRC. They are refused, or run safely.

use crate::checkpoints::{STORED, booted};
use crate::flash::Flash;
use crate::rig::Rig;
use motekit::image::{HEADER_LEN, Kind, seal};
use motekit::rexa::{Progress, error};
use motekit::{Error, status};

fn body_of(rig: &mut Rig) -> Vec<u8> {
    rig.saved().first_checkpoint()[HEADER_LEN..].to_vec()
}

fn flash_with(body: &[u8]) -> Flash {
    Flash::holding(&seal(Kind::CHECKPOINT, 2, body))
}

fn restored(body: &[u8]) -> Result<String, Error> {
    let mut rig = Rig::new();
    rig.restore(&mut flash_with(body))?;
    rig.finish()
}

#[test]
fn no_changed_byte_breaks_the_instance() {
    let mut with_locals = booted();
    with_locals.compile(": f {: a d: b :} catch drop save a twice . b 2. ; 1 2 3 f");
    assert_eq!(with_locals.run(100), Ok(Progress::Save));
    flip_each_byte(1, &STORED[HEADER_LEN..]);
    flip_each_byte(2, &body_of(&mut with_locals));
}

fn flip_each_byte(version: u8, body: &[u8]) {
    let (mut rig, mut refused) = (booted(), 0);
    for (at, flip) in (0..body.len()).flat_map(|at| [(at, 1), (at, 0x82)]) {
        let mut forged = body.to_vec();
        forged[at] ^= flip;
        refused += usize::from(
            rig.restore(&mut Flash::holding(&seal(Kind::CHECKPOINT, version, &forged))).is_err(),
        );
        for _ in 0..20 {
            let _ = rig.run(50);
            rig.now_ms += 5;
        }
        rig.vm.reset();
        rig.printed();
        rig.compile("1 twice .");
        assert_eq!(rig.finish().unwrap(), "2", "byte {at}");
    }
    assert!(refused > body.len() / 2 && refused < 2 * body.len(), "{refused}");
}

#[test]
fn a_body_that_is_cut_short_or_too_long_is_malformed() {
    let body = body_of(&mut Rig::of("var x export x 1 ."));
    for len in 4..body.len() {
        assert_eq!(restored(&body[..len]), Err(status::IMAGE_MALFORMED), "{len}");
    }
    assert_eq!(restored(&[&body[..], &[0]].concat()), Err(status::IMAGE_MALFORMED));
    assert_eq!(restored(&body).unwrap(), "1");
}

#[test]
fn a_later_version_and_a_word_of_another_build_are_named() {
    let mut body = body_of(&mut Rig::of("1 ."));
    let mut flash = Flash::holding(&seal(Kind::CHECKPOINT, 3, &body));
    assert_eq!(Rig::new().restore(&mut flash), Err(status::IMAGE_VERSION));
    // Opcode 0xAF, in the bits that follow the sequence number and the sizes.
    body[16 + 0xAF / 8] |= 0x80;
    assert_eq!(restored(&body), Err(error::WORD_NOT_IN_BUILD));
}

/// The body ends with the return stack of the only task. This replaces its n-th cell from the top.
fn with_return_cell(body: &[u8], n: usize, value: i16) -> Vec<u8> {
    let mut forged = body.to_vec();
    forged[body.len() - 2 * n..][..2].copy_from_slice(&value.to_le_bytes());
    forged
}

#[test]
fn return_addresses_and_records_are_verified() {
    let mut rig = Rig::of("var other export other");
    rig.finish().unwrap();
    rig.compile(": inner save ; : outer catch drop inner ; outer 1 .");
    assert_eq!(rig.run(100), Ok(Progress::Save));
    let body = body_of(&mut rig);
    assert_eq!(restored(&body).unwrap(), "1");
    // From the top: inner's return address, then a catch point, then outer's return address.
    for (n, value, what) in [
        (1, 1, "an address inside an instruction"),
        (1, 0x7000, "an address past the code"),
        (2, -90, "more cells of locals than there are"),
        (3, 0, "a catch point in another frame"),
        (3, 7, "a free frame"),
        (4, 2, "a catch point inside an instruction"),
        (5, 17, "more loop cells than there are"),
        (6, 65, "more data cells than there are"),
        (7, -1, "half a record"),
    ] {
        assert_eq!(
            restored(&with_return_cell(&body, n, value)),
            Err(status::IMAGE_MALFORMED),
            "{what}"
        );
    }
}

#[test]
fn links_are_verified() {
    let mut rig = Rig::of(": far 1 . ; export far");
    rig.finish().unwrap();
    rig.compile("far");
    let body = body_of(&mut rig);
    // A word, at offset 3, in slot 0.
    let link = [1, 0, 3, 0, 0, 0];
    let at = body.windows(6).rposition(|cells| cells == link).unwrap();
    assert_eq!(restored(&body).unwrap(), "1");
    for (byte, value) in [(2, 4), (3, 1), (4, 5), (0, 5), (0, 9)] {
        let mut forged = body.clone();
        forged[at + byte] = value;
        assert_eq!(restored(&forged), Err(status::IMAGE_MALFORMED), "byte {byte} as {value}");
    }
}
