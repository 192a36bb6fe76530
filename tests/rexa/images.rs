//! Images are bound by name, and a damaged one is refused or runs within its bounds.

use crate::support::*;
use motekit::image::{HEADER_LEN, Kind, seal};
use motekit::rexa::isa::op;
use motekit::rexa::{Config, Host, Options, Progress, Vm, error::*, image, tool};
use motekit::{Error, status};
use proptest::{collection::vec, prelude::*};
use std::cell::Cell;

const SCRIPT: &str = r#"import scale import buffer
    array taps { 1 0 0 0 0 -2 } var sum 2var wide const K 7 export K export taps
    : add sum +! ; : total 6 0 do taps i cell+ @ scale add loop sum @ ; export total
    total . ." ok" s" abc" .s 3 $ add execute 5 1 buffer write 70000l wide 2!
    begin sum @ 1 + dup sum ! 3 > until sum @ 0< if 1 . else 2 . then"#;

fn build(text: &str) -> &'static [u8] {
    tool::build(text, &[], Options::NONE).unwrap().image.leak()
}

fn load(vm: &mut Vm<'static>, image: &'static [u8]) -> Result<String, Error> {
    vm.load(image, Options::NONE)?;
    finish(vm)
}

#[test]
fn an_import_binds_to_whatever_has_the_name() {
    let image = build("import thing 6 thing .");
    for (provider, printed) in [(": thing 2 * ;", "12 "), ("const thing 9", "9 ")] {
        let mut vm = vm();
        eval(&mut vm, &format!("{provider} export thing")).unwrap();
        assert_eq!(load(&mut vm, image).as_deref(), Ok(printed));
    }
    let mut vm = vm();
    let negate = &|cells: &mut [i16]| {
        cells[0] = -cells[0];
        status::OK
    };
    vm.add(b"thing", Host::function(negate, 1, 1)).unwrap();
    assert_eq!(load(&mut vm, image).as_deref(), Ok("-6 "));
}

#[test]
fn a_missing_import_is_named_and_changes_nothing() {
    let (mut vm, image) = (vm(), build("import sample import absent : g ; export g"));
    let free_bytes = vm.free_bytes();
    assert_eq!(load(&mut vm, image), Err(IMPORT_MISSING));
    assert_eq!(&image[vm.fault().offset as usize..][..vm.fault().detail as usize], b"absent");
    assert_eq!((eval(&mut vm, "g"), vm.free_bytes()), (Err(UNKNOWN_WORD), free_bytes));
}

#[test]
fn code_stays_in_flash_and_serves_later_frames() {
    let image = build(&format!("var n : f {} n @ ; export f", "1 n +! ".repeat(500)));
    let mut vm = vm_with(Config::DEFAULT);
    load(&mut vm, image).unwrap();
    assert!(image.len() > 1500);
    assert_eq!(1024 - vm.free_bytes(), image::segment_bytes(image).unwrap());
    assert_eq!(eval(&mut vm, "f . f .").as_deref(), Ok("500 1000 "));
}

#[test]
fn the_container_is_checked() {
    let image = build(SCRIPT);
    let refusal = |bytes: Vec<u8>| vm().load(bytes.leak(), Options::NONE).unwrap_err();
    for len in 0..image.len() {
        assert_eq!(refusal(image[..len].into()), status::IMAGE_TRUNCATED);
    }
    let mut damaged = image.to_vec();
    damaged[HEADER_LEN + 20] ^= 4;
    assert_eq!(refusal(damaged), status::IMAGE_CRC);
    assert_eq!(refusal(seal(Kind::HTDL, 1, &image[HEADER_LEN..])), status::IMAGE_KIND);
    assert_eq!(refusal(seal(Kind::REXA, 3, &image[HEADER_LEN..])), status::IMAGE_VERSION);
}

#[test]
fn the_verifier_refuses_each_kind_of_bad_code() {
    let outcome = |code: &[u8]| {
        let body = [&[0, 0, 0, 0, 0, 0, code.len() as u8, 0], code].concat();
        load(&mut vm(), seal(Kind::REXA, 2, &body).leak())
    };
    let good = [op::JUMP, 3, 0, op::LIT, 1, 0, op::LIT, 2, 0, op::PRINT, op::END];
    assert_eq!(outcome(&good).as_deref(), Ok("2 "));
    for (what, code) in [
        ("no code", &[][..]),
        ("no end", &[op::ONE]),
        ("an operand cut short", &[op::LIT, op::END]),
        ("an unknown opcode", &[0xB1, op::END]),
        ("a jump into an operand", &[op::JUMP, 1, 0, op::LIT, op::END, op::END, op::END]),
        ("a jump past the end", &[op::JUMP, 1, 0, op::END]),
        ("a call before the start", &[op::CALL, 4, 0, op::END]),
        ("a text past the end", &[op::PRINT_TEXT, 9, 0, op::END]),
        ("a variable that is not there", &[op::VARIABLE, 0, op::END]),
        ("a local that no call has", &[op::LOCAL, 64, op::END]),
        ("half a local", &[op::LOCAL, 1, op::END]),
        ("a link that is not there", &[op::LINK, 0, op::END]),
    ] {
        assert_eq!(outcome(code), Err(status::IMAGE_MALFORMED), "{what}");
    }
}

/// Loads a mutant beside a frame's secret and a host's guard cells. True if it was accepted.
fn is_accepted_and_harmless(mutant: &[u8]) -> bool {
    let (image, cells) = (resealed(mutant), [77_i16; 4].map(Cell::new));
    let mut memory = memory_for(Config::DEFAULT);
    let mut vm = Vm::new(Config::DEFAULT, bytemuck::cast_slice_mut(&mut memory)).unwrap();
    vm.add(b"buffer", Host::array(&cells[1..3])).unwrap();
    let library = "var secret 12345 secret ! : scale 3 * ; : intact secret @ 12345 = ;";
    eval(&mut vm, &format!("{library} export scale export intact")).unwrap();

    let mut console = Console::default();
    let is_accepted = vm.load(&image, Options::NONE).is_ok();
    assert!(tool::listing(&image).is_ok() || !is_accepted);
    let _ = vm.run(&mut console, 0, 200);
    vm.abort();
    if vm.start(b"total", &[]).is_ok() {
        let _ = vm.run(&mut console, 0, 200);
        vm.abort();
    }
    assert!(!console.text.contains("12345"));
    assert_eq!((cells[0].get(), cells[3].get()), (77, 77));
    vm.start(b"intact", &[]).unwrap();
    assert_eq!((vm.run(&mut (), 0, 10), vm.data_stack()), (Ok(Progress::Done), &[1][..]));
    is_accepted
}

#[test]
fn every_flipped_bit_is_refused_or_harmless() {
    let image = build(SCRIPT);
    let bits = 8 * HEADER_LEN..8 * image.len();
    let accepted = bits.clone().filter(|bit| {
        let mut mutant = image.to_vec();
        mutant[bit / 8] ^= 1 << (bit % 8);
        is_accepted_and_harmless(&mutant)
    });
    let accepted = accepted.count();
    assert!((bits.len() / 5..bits.len() * 4 / 5).contains(&accepted), "{accepted} of {bits:?}");
}

#[test]
fn changed_opcodes_and_bytes_are_refused_or_harmless() {
    let image = build(SCRIPT);
    let starts: Vec<usize> = opcodes(image).into_iter().map(|(at, _)| at).collect();
    let place = prop_oneof![proptest::sample::select(starts), HEADER_LEN..image.len()];
    let accepted = Cell::new(0);
    let check = |changes: Vec<(usize, u8)>| {
        let mut mutant = image.to_vec();
        changes.into_iter().for_each(|(at, byte)| mutant[at] = byte);
        accepted.set(accepted.get() + u32::from(is_accepted_and_harmless(&mutant)));
        Ok(())
    };
    seeded(1500).run(&vec((place, any::<u8>()), 1..4), check).unwrap();
    assert!(accepted.get() > 100, "only {} mutants ran", accepted.get());
}
