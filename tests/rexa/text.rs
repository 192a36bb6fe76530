//! The device's compiler takes text in any pieces, and as editors save it.

use crate::support::*;
use motekit::rexa::{Options, Vm, error::*, tool};
use motekit::{Error, status};
use proptest::{collection::vec, prelude::*};

const SCRIPT: &str = "\\ Größe: ( not a block\n\
    const N 3 array taps { 1 -2 0x10 }\n\
    ( two\nlines ) : a-name-of-the-full-31-bytes-xyz taps swap cell+ @ ;\n\
    N 0 do i a-name-of-the-full-31-bytes-xyz . loop\n\
    .\" 20 °C \\ ( \" s\" abc\" .s 70000l 2.";
const PRINTED: &str = "1 -2 16 20 °C \\ ( abc70000 ";

/// Feeds pieces of these sizes in turn.
fn feed_in_pieces(vm: &mut Vm, mut text: &[u8], sizes: &[usize]) -> Result<String, Error> {
    vm.begin_frame(Options::NONE)?;
    let mut sizes = sizes.iter().cycle();
    while !text.is_empty() {
        vm.feed(text.split_off(..text.len().min(*sizes.next().unwrap())).unwrap())?;
    }
    vm.finish_frame()?;
    finish(vm)
}

fn feed_in_place(vm: &mut Vm, text: &[u8]) -> Result<String, Error> {
    vm.begin_frame(Options::NONE)?;
    vm.source_space()?[..text.len()].copy_from_slice(text);
    vm.feed_in_place(text.len())?;
    vm.finish_frame()?;
    finish(vm)
}

fn ways_of_saving(text: &str) -> [String; 6] {
    [
        text.into(),
        format!("\u{FEFF}{text}"),
        text.replace('\n', "\r\n") + "\r\n",
        text.replace('\n', "\r"),
        text.replace("N ", "N\t").replace('\n', "\n\t") + "\0",
        text.replace("N ", "N\u{A0}"),
    ]
}

#[test]
fn every_way_of_saving_works_in_pieces_of_every_size() {
    let mut vm = vm();
    for text in ways_of_saving(SCRIPT) {
        for size in 1..=text.len() {
            let printed = feed_in_pieces(&mut vm, text.as_bytes(), &[size]);
            assert_eq!(printed.as_deref(), Ok(PRINTED), "{size}: {text:?}");
        }
        assert_eq!(feed_in_place(&mut vm, text.as_bytes()).as_deref(), Ok(PRINTED), "{text:?}");
    }
}

#[test]
fn an_error_has_the_same_line_however_the_text_is_saved_or_cut() {
    let mut vm = vm();
    for text in ways_of_saving(&format!("{SCRIPT}\n\nN oops")) {
        for size in [1, 2, 3, 7, text.len()] {
            assert_eq!(feed_in_pieces(&mut vm, text.as_bytes(), &[size]), Err(UNKNOWN_WORD));
            let place = (vm.fault().line, vm.fault().offset as usize);
            assert_eq!(place, (8, text.find("oops").unwrap()), "{size}: {text:?}");
        }
    }
}

#[test]
fn comments_may_hold_any_bytes() {
    let text = b"( \xB0\xFF\0 ) 1 . \\ \xE9\xC2\n2 .";
    assert_eq!(feed_in_pieces(&mut vm(), text, &[1]).as_deref(), Ok("1 2 "));
}

#[test]
fn cutting_random_words_changes_neither_the_result_nor_the_error() {
    let words = ": f|;|if|then|1|-7|0x1F|70000l|.|dup|var x|x|array a|{|}|(|)|\\|\n|\r|\r\n|.\"|\"|\u{FEFF}|\u{A0}|é";
    let text = vec(proptest::sample::select(words.split('|').collect::<Vec<_>>()), 0..12);
    let check = |(words, mut sizes): (Vec<&str>, Vec<usize>)| {
        let (text, mut whole, mut cut) = (words.join(" "), vm_with(config()), vm_with(config()));
        sizes.push(1);
        let expected = eval(&mut whole, &text);
        prop_assert_eq!(&feed_in_pieces(&mut cut, text.as_bytes(), &sizes), &expected);
        prop_assert_eq!(cut.fault(), whole.fault());
        cut.reset();
        prop_assert_eq!(&feed_in_place(&mut cut, text.as_bytes()), &expected);
        // The tools find tokens on their own, and must agree with the device.
        cut.reset();
        let compiled =
            tool::compile(&mut cut, &motekit::text::decode(text.as_bytes()), Options::NONE);
        let outcome = compiled.map_err(|refusal| refusal.error).and_then(|_| finish(&mut cut));
        prop_assert_eq!(outcome.err(), expected.err());
        Ok(())
    };
    seeded(600).run(&(text, vec(0..9_usize, 0..4)), check).unwrap();
}

#[test]
fn text_that_fills_the_segment_compiles_in_place() {
    let mut sizes = config();
    sizes.code_bytes = 512;
    let comment = "( the compiler needs room before the first word )";
    let text = format!("{comment} 0 {}.", "one + ".repeat(76));
    assert_eq!(text.len(), 509);
    assert_eq!(feed_in_place(&mut vm_with(sizes), text.as_bytes()).as_deref(), Ok("76 "));
    // `if` takes more room as code than as text.
    assert_eq!(
        feed_in_place(&mut vm_with(sizes), "1 if ".repeat(100).as_bytes()),
        Err(SEGMENT_FULL)
    );
}

#[test]
fn tasks_run_while_a_frame_arrives() {
    let (mut vm, mut console) = (vm(), Console::default());
    vm.compile(
        b"var n : tick begin 1 n +! yield again ; export n 0 0 $ tick task drop",
        Options::NONE,
    )
    .unwrap();
    vm.begin_frame(Options::REPLACE).unwrap();
    for byte in b"array a { 4 5 } a 1 cell+ @ . n @ 20 > ." {
        vm.feed(&[*byte]).unwrap();
        vm.run(&mut console, 0, 3).unwrap();
    }
    vm.finish_frame().unwrap();
    assert_eq!(finish(&mut vm).as_deref(), Ok("5 1 "));
}

#[test]
fn pieces_need_an_open_frame() {
    let mut vm = vm();
    assert_eq!(vm.feed(b"1"), Err(status::STATE));
    assert_eq!(vm.finish_frame(), Err(status::STATE));
    vm.begin_frame(Options::NONE).unwrap();
    vm.feed(b": half-a-word 1").unwrap();
    assert_eq!(eval(&mut vm, "2 .").as_deref(), Ok("2 "));
}
