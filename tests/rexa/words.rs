//! An example for every spelling of every word but the vector words, worked out from the manual.

use crate::support::*;
use motekit::rexa::isa::{DIRECTIVES, INSTRUCTIONS};
use motekit::rexa::{Options, Progress, error::*};

/// A script, and the stack that it leaves.
const STACKS: &[(&str, &[i16])] = &[
    ("7 3 + 7 3 - 7 3 * 32767 1 + 300 300 *", &[10, 4, 21, -32768, 24464]),
    ("7 2 / -7 2 / 7 -2 / -32768 -1 / 7 2 mod -7 2 mod 7 -2 mod", &[3, -3, -3, -32768, 1, -1, 1]),
    ("-1 1 min -1 1 max 12 10 and 12 10 or 12 10 xor", &[-1, 1, 8, 14, 6]),
    ("-1 1 < 1 1 < -1 1 > 2 1 > 1 1 = 1 2 =", &[1, 0, 0, 1, 1, 0]),
    ("1 2 <> 1 1 <> 1 1 <= 2 1 <= 1 1 >= 1 2 >=", &[1, 0, 1, 0, 1, 0]),
    ("-5 abs 5 minus -5 negate 0 invert one", &[5, -5, 5, -1, 1]),
    ("-1 0< 0 0< -1 <0 0 0= 3 0= 0 not 3 not", &[1, 0, 1, 1, 0, 1, 0]),
    ("3 2 lshift -4 1 rshift 20000 6 -5 */ 100 3 cell+", &[12, 32766, -24000, 106]),
    ("1 -1 u< -1 1 u< 40000 100 u> 1 1 u>", &[1, 0, 1, 0]),
    ("-7 1 arshift 7 1 arshift -7 16 arshift 7 -1 arshift", &[-4, 3, -1, 0]),
    ("0 sqrt 143 sqrt 144 sqrt 32767 sqrt 2147483647l 2sqrt", &[0, 11, 12, 181, -19196, 0]),
    ("-300 300 m* 65535 65535 um*", &[-24464, -2, 1, -2]),
    ("3l 17 2lshift 1l 32 2lshift -1l 28 2rshift -1l 32 2rshift", &[0, 6, 0, 0, 15, 0, 0, 0]),
    ("-65536l 4 2arshift -5l 40 2arshift 5l 40 2arshift", &[-4096, -1, -1, -1, 0, 0]),
    ("1l -1l 2u< -1l 1l 2u< -2l 2l 2u/", &[1, 0, -1, 32767]),
    // 2,000,000,000 x 3,000 / -6,000,000 is -1,000,000.
    ("2000000000l 3000l -6000000l 2*/ 7l 3l 2l 2*/", &[-16960, -16, 10, 0]),
    (": f {: a d: b | c -- x :} a 1 + to c b 1l 2+ to b c b a ; 5 65535l f", &[6, 0, 1, 5]),
    (": f case 1 of 10 endof 2 of 20 endof dup 100 + swap endcase ; 1 f 2 f 3 f", &[10, 20, 103]),
    ("1 2 dup 3 drop", &[1, 2, 2]),
    ("1 2 swap 3 4 over", &[2, 1, 3, 4, 3]),
    ("1 2 3 rot 4 5 6 -rot", &[2, 3, 1, 6, 4, 5]),
    ("1 2 nip 3 4 tuck", &[2, 4, 3, 4]),
    ("5 6 7 1 pick 4 pick depth", &[5, 6, 7, 7, 5, 5]),
    ("1 -dup 0 ?dup 2 ?dup", &[1, 1, 1, 0, 2, 2]),
    ("1 >f 2 >f 3 >f f 3 fpick 1 fdrop f> f>", &[3, 1, 2, 1]),
    ("1 >r 2 >r r r@ r> r>", &[2, 2, 2, 1]),
    ("65535l 1l 2+ 65536l 1l 2- 300l 300l 2*", &[0, 1, -1, 0, 24464, 1]),
    ("-200000l 3l 2/ -200000l 3l 2mod", &[-1130, -2, -2, -1]),
    ("65536l 2l 2min 65536l 2l 2max", &[2, 0, 0, 1]),
    ("0x3000Cl 0x6000Al 2and 0x3000Cl 0x6000Al 2or 0x3000Cl 0x6000Al 2xor", &[8, 2, 14, 7, 6, 5]),
    ("-65536l 2abs 1l 2minus -2 2ext 2 2ext 65539l 2red", &[0, 1, -1, -1, -2, -1, 2, 0, 3]),
    ("65535l 65536l 2< -1l 1l 2> 65536l 0l 2= 5l 5l 2=", &[1, 0, 0, 1]),
    ("1 2 2dup 3 4 2drop", &[1, 2, 1, 2]),
    ("1 2 3 4 2swap 2over", &[3, 4, 1, 2, 3, 4]),
    ("1 2 3 4 5 6 2rot", &[3, 4, 5, 6, 1, 2]),
    ("var v v @ 5 v ! -7 v +! v @ 2var d d 2@ 65538l d 2! d 2@", &[0, -2, 0, 0, 2, 1]),
    ("const N 2 array a N 4 a push 5 a push 2 a get a pop a pop", &[4, 5, 4]),
    ("300 0 data1 write 0 data1 read -5 counter write counter read", &[44, -5]),
    ("s\" abc\" array a 3 s\" d\" a s! a s@", &[0x6261, 0x63, 3, 0x64, 1]),
    ("1 if 1 else 2 endif 0 if 3 else 4 then 0 if 5 then", &[1, 4]),
    ("2 0 do 7 5 do j i loop loop 0 5 do i loop", &[0, 5, 0, 6, 1, 5, 1, 6, 5]),
    ("5 0 do i 2 +loop 9 0 do i leave loop", &[0, 2, 4, 0]),
    ("1 begin 2 * dup 5 > until 3 begin dup while 1 - repeat begin 1 leave again", &[8, 0, 1]),
    (": f dup 1 > if dup 1 - f * return then ; :* g 5 f ; g 3 $ f execute end 9", &[120, 6]),
    ("import dup var v export v forget v 1", &[1]),
    ("trap stack interrupt io timeout divbyzero", &[1, 2, 3, 4, 5, 6]),
    ("catch dup 0= if drop 0 throw 8 9 throw then", &[8, 9]),
    ("catch dup 0= if drop error then", &[1]),
    ("var v : h 5 v ! ; $ h exception divbyzero catch dup 0= if 1 0 / then v @", &[6, 5]),
    ("var v : t 10 sleep 3 v ! ; 0 0 $ t task drop yield 5 3 v await 0 3 v await", &[-1, 0]),
    ("in inp 9 receive", &[11, 12, 13]),
];

/// A script, and what it prints.
const OUTPUTS: &[(&str, &str)] = &[
    ("-5 . -70000l 2. cr 65 emit .\" b c\" s\" de f\" .s", "-5 -70000 \nAb cde f"),
    ("16 base -2 . 70000l 2. 10 base 17 . 2 base 17 . 0 base 17 .", "fffe 11170 17 11 17 "),
    ("255 out -1 2 send array a { 1 2 3 } 2 1 a 7 sendn", "$00ff$02:ffff$07:0002$07:0003"),
];

const REQUESTS: &[(&str, Progress)] = &[("save", Progress::Save), ("load", Progress::Load)];

#[test]
fn words_leave_these_stacks() {
    for &(text, expected) in STACKS {
        let (mut vm, mut now_ms) = (vm(), 0);
        let mut console = Console { inbox: [11, 12, 13].into(), ..Console::default() };
        vm.compile(text.as_bytes(), Options::NONE).expect(text);
        while vm.run(&mut console, now_ms, 1000).expect(text) != Progress::Done {
            now_ms = vm.deadline_ms().expect(text);
        }
        assert_eq!(vm.data_stack(), expected, "{text}");
    }
}

#[test]
fn words_print_and_ask_this() {
    for &(text, expected) in OUTPUTS {
        assert_eq!(eval(&mut vm(), text).as_deref(), Ok(expected), "{text}");
    }
    for &(text, expected) in REQUESTS {
        let mut vm = vm();
        vm.compile(text.as_bytes(), Options::NONE).unwrap();
        assert_eq!(vm.run(&mut (), 0, 10), Ok(expected));
    }
}

#[test]
fn no_word_lacks_an_example() {
    let scripts = (STACKS.iter().map(|example| example.0))
        .chain(OUTPUTS.iter().map(|example| example.0))
        .chain(REQUESTS.iter().map(|example| example.0));
    let used: Vec<&str> = scripts.flat_map(str::split_whitespace).collect();
    let words =
        INSTRUCTIONS.iter().chain(DIRECTIVES).filter(|word| word.group.feature() != "rexa-dsp");
    let lacking: Vec<_> = words.flat_map(|word| word.names).filter(|n| !used.contains(n)).collect();
    assert!(lacking.is_empty(), "{lacking:?}");
}

#[test]
fn each_word_faults_with_one_cell_too_few() {
    let mut vm = vm();
    for word in INSTRUCTIONS {
        let taken = word.effect.split("--").next().unwrap().split_whitespace();
        let cells = taken.map(|item| match item {
            "d" | "d1" | "d2" | "d3" => 2,
            _ => usize::from(!item.starts_with('[')),
        });
        let (Some(name), Some(too_few)) = (word.names.first(), cells.sum::<usize>().checked_sub(1))
        else {
            continue;
        };
        assert_eq!(eval(&mut vm, &("1 ".repeat(too_few) + name)), Err(STACK_UNDERFLOW), "{name}");
    }
}
