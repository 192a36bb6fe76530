//! What a released `mote build` wrote keeps its meaning. The files in `stored/` are never remade.

use crate::support::*;
use motekit::rexa::isa::version1;
use motekit::rexa::{Options, error};

/// Worked out from `stored/sample.fs`.
const PRINTED: &str = "weights: 0 4 5 5 \n6 8 9 2 \n210000 text\n3 6 3 0 0 \n \
                       3  0  0  0  0  0  2 \n6 0 $00ff\n";

#[test]
fn the_stored_images_behave_as_their_source_says() {
    assert_behaves(include_bytes!("stored/sample.bin"));
    assert_behaves(include_bytes!("stored/sample-2.bin"));
}

fn assert_behaves(image: &'static [u8]) {
    let mut vm = vm();
    vm.compile(b": twice 2 * ; var shared const K 3 var stale", Options::PERSISTENT).unwrap();
    finish(&mut vm).unwrap();
    vm.load(image, Options::NONE).unwrap();
    assert_eq!(finish(&mut vm).as_deref(), Ok(PRINTED));
    let exports = "5 weigh . total @ . wide 2@ 2. 6 taps read . LIMIT . BIG 2. shared @ .";
    assert_eq!(eval(&mut vm, exports).as_deref(), Ok("20 1 210000 2 5 70000 9 "));
    assert_eq!(eval(&mut vm, "stale"), Err(error::UNKNOWN_WORD));
}

#[test]
fn released_opcodes_keep_their_meaning() {
    for line in include_str!("stored/opcodes.txt").lines() {
        let (code, names) = line.split_once(' ').unwrap();
        // In version 1, the other bytes of a fused run are all there.
        let code = version1::instruction_of(u8::from_str_radix(code, 16).unwrap());
        assert_eq!(Some(mnemonics(code).as_str()), names.split(' ').next(), "{line}");
    }
}
