//! Locals and `case`, where they meet the rest of the language.

use crate::support::*;
use motekit::rexa::{Config, Options, error::*};

#[test]
fn each_call_has_its_own() {
    prints(": f {: n :} n 1 > if n 1 - f n * else 1 endif ; 7 f .", "5040");
    prints(": g {: a b :} b a ; : f {: a b :} 8 9 g a b ; 1 2 f . . . .", "2 1 8 9");
}

#[test]
fn each_task_has_its_own() {
    let script = ": count {: n :} 3 0 do n . n 1 + to n yield loop ; : a 10 count ; : b 20 count ;
                  0 0 $ a task drop 0 0 $ b task drop";
    prints(script, "10 20 11 21 12 22");
}

#[test]
fn those_after_the_bar_start_as_zero_at_each_call() {
    prints(": f {: | n d: d :} n . d 2. 5 to n 70000l to d ; f f", "0 0 0 0");
}

#[test]
fn they_leave_the_loop_stack_alone() {
    prints(": f {: a :} i . a >r r> . ; 2 0 do 7 f loop", "0 7 1 7");
    prints(": f {: a :} 9 0 do 9 0 do i a = if i return endif loop loop ; 3 f . 4 f .", "3 4");
}

#[test]
fn their_names_hide_others_until_the_end_of_the_word() {
    prints("const a 1 : f {: a dup :} a dup + ; 2 3 f . a dup + .", "5 2");
    fails(": f {: a :} ; a", UNKNOWN_WORD);
    let mut vm = vm();
    vm.compile(b": f {: a :} ;", Options::PERSISTENT).unwrap();
    assert_eq!(vm.names().filter(|name| name == b"a").count(), 0);
}

#[test]
fn an_exception_drops_those_of_the_calls_that_it_ends() {
    let script = ": inner {: a b c :} 1 a / ;
                  : outer {: n :} catch if n . else n 1 + to n 0 0 0 inner endif ;
                  100 0 do 4 outer loop depth .";
    prints(script, &format!("{}0", "5 ".repeat(100)));
    let mut vm = vm();
    for _ in 0..100 {
        assert_eq!(eval(&mut vm, ": f {: a b c :} error ; 1 2 3 f"), Err(THROWN));
    }
}

#[test]
fn they_share_the_room_of_the_data_stack() {
    let mut config = Config::DEFAULT;
    config.data_cells = 6;
    let mut vm = vm_with(config);
    assert_eq!(eval(&mut vm, ": f {: a b :} a b a b . . . . ; 1 2 f").as_deref(), Ok("2 1 2 1 "));
    assert_eq!(vm.high_water().data_cells, 6);
    assert_eq!(eval(&mut vm, ": f {: a b :} a b a b a ; 1 2 f"), Err(STACK_OVERFLOW));
    fails(": f {: a b :} ; 1 f", STACK_UNDERFLOW);
}

#[test]
fn mistakes_are_refused() {
    let doubles =
        |count: usize| (0..count).map(|index| format!("d: x{index} ")).collect::<String>();
    prints(&format!(": f {{: | {} :}} 7l to x15 x15 2. x0 2. ; f", doubles(16)), "7 0");
    for (text, error) in [
        (&*format!(": f {{: | {} one :}} ;", doubles(16)), LOCALS_FULL),
        ("{: a :}", LOCALS_PLACE),
        (": f 1 if {: a :} endif ;", LOCALS_PLACE),
        (": f {: a :} {: b :} ;", LOCALS_PLACE),
        (": f {: a ;", NAME_EXPECTED),
        (": f {: a d: :} ;", NAME_EXPECTED),
        (": f {: 1 :} ;", NAME_EXPECTED),
        ("var v : f 1 to v ;", NOT_A_LOCAL),
        (": f {: a :} $ a ;", NOT_REFERABLE),
        (": f {: a :} export a ;", NOT_DEFINED_HERE),
        ("1 of endof", BLOCK_MISMATCH),
        ("1 case 1 of endcase", BLOCK_MISMATCH),
        ("1 case 1 if endof", BLOCK_MISMATCH),
        ("1 case 1 of endof", BLOCK_UNCLOSED),
    ] {
        fails(text, error);
    }
}

#[test]
fn case_nests_and_can_be_left() {
    let script = ": f {: a b :} a case 1 of b case 1 of 11 endof 12 swap endcase endof 2 of 20 return endof 0 swap endcase ;";
    prints(&format!("{script} 1 1 f . 1 5 f . 2 0 f . 3 0 f . depth ."), "11 12 20 0 0");
    prints("5 0 do i case 2 of leave endof endcase i . loop depth .", "0 1 0");
}

#[test]
fn a_word_that_the_firmware_starts_may_end_with_a_local() {
    let mut vm = vm();
    eval(&mut vm, ": second {: a b :} b ; export second").unwrap();
    vm.start(b"second", &[3, 4]).unwrap();
    finish(&mut vm).unwrap();
    assert_eq!(vm.data_stack(), [4]);
}
