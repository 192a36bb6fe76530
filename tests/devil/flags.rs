//! Flags that reading clears reach their getter, whichever accessor read them.

use crate::support::{Project, assert_steps, device, diagnostics, header};
use motekit::devil::{ByteOrder, Io};

const TICK: &str = "register csr = p, mask '.00000..' : bit[8];
    variable wrapped = read csr[7], volatile, read trigger : bool;
    variable irq = csr[1] : bool; variable enable = csr[0] : bool;";

#[test]
fn a_flag_outlasts_the_reads_of_its_neighbours_and_is_reported_once() {
    assert_eq!(diagnostics(&device(TICK)), [""; 0]);
    let steps = [
        ("ANSWER(0x80); set_enable(d, true)", "r0:80 w0:1"),
        ("ANSWER(1, 1); SHOW(get_wrapped(d)); SHOW(get_wrapped(d))", "r0:1 =1 r0:1 =0"),
        ("ANSWER(0x81, 1); SHOW(get_irq(d)); SHOW(get_wrapped(d))", "r0:81 =0 r0:1 =1"),
        ("ANSWER(0x81, 1); SHOW(get_wrapped(d)); SHOW(get_wrapped(d))", "r0:81 =1 r0:1 =0"),
        ("ANSWER(0x81, 1); get_irq(d); init_d(d, 0); SHOW(get_wrapped(d))", "r0:81 r0:1 =0"),
    ];
    assert_steps(&device(TICK), Io::Port, &steps);
}

#[test]
fn a_flag_outlasts_a_failure_of_the_bus() {
    let steps = [
        ("ANSWER(0x80); transfers_until_failure = 2; set_enable(d, true)", "r0:80 failed"),
        ("bool is; transfers_until_failure = 1; SHOW(get_wrapped(d, &is))", "failed =-77"),
        ("bool is = false; ANSWER(0); get_wrapped(d, &is); SHOW(is)", "r0:0 =1"),
    ];
    assert_steps(&device(TICK), Io::Bus(ByteOrder::Big), &steps);
}

#[test]
fn writing_clears_a_kept_flag_as_it_would_the_chips() {
    let definitions = "register r = p : bit[8]; variable level = r[6..0], volatile : int(7);
        variable done = r[7], volatile, read trigger, write trigger for true : bool;";
    let steps = [
        (
            "ANSWER(0x80, 0); get_level(d); set_level(d, 1); set_done(d, false)",
            "r0:80 w0:1 r0:0 w0:0",
        ),
        ("ANSWER(0); SHOW(get_done(d))", "r0:0 =1"),
        ("ANSWER(0x80, 0); set_done(d, true); SHOW(get_done(d))", "r0:80 w0:80 r0:0 =0"),
    ];
    assert_steps(&device(definitions), Io::Port, &steps);
}

/// The model is a chip that clears its flags at each read, and a list of those not yet reported.
#[test]
fn in_any_order_of_calls_each_flag_of_an_array_or_a_structure_is_reported_exactly_once() {
    let text = device(
        "register r = p @ 0 : bit[8]; register s = p @ 1 : bit[8];
         variable lines = read r[7..4], volatile, read trigger : bool[4];
         variable a = r[3..2], volatile : int(2); variable b = r[1..0] : int(2);
         structure events = { variable x = read s[7], volatile, read trigger : bool;
                              variable y = read s[6], volatile, read trigger : bool; };
         variable c = s[5..3] : int(3); variable e = s[2..0], volatile : int(3);",
    );
    let main = r#"
        #include <stdint.h>
        #include <stdio.h>
        static unsigned chip[2], due[2], dice = 1, reported, wrong;
        static uint8_t inb(uint32_t at) { unsigned was = chip[at]; chip[at] &= at ? 0x3Fu : 0x0Fu; return (uint8_t)was; }
        static void outb(uint8_t value, uint32_t at) { chip[at] = (chip[at] & (at ? 0xC0u : 0xF0u)) | value; }
        #include "d.h"
        static unsigned roll(unsigned sides) { return ((dice = dice * 1103515245u + 12345u) >> 16) % sides; }
        static void raise_flag(unsigned at, unsigned bit) { chip[at] |= 1u << bit; due[at] |= 1u << bit; }
        static void expect(bool got, unsigned at, unsigned bit) {
            wrong += got != (due[at] >> bit & 1); reported += got; due[at] &= ~(1u << bit);
        }
        int main(void) {
            dev_d d; init_d(&d, 0);
            for (int round = 0; round < 20000; round++) {
                unsigned n = roll(4);
                switch (roll(9)) {
                case 0: raise_flag(0, 4 + n); break;
                case 1: raise_flag(1, 6 + n % 2); break;
                case 2: expect(get_lines(&d, n), 0, 4 + n); break;
                case 3: get_events(&d); expect(get_x(&d), 1, 7); expect(get_y(&d), 1, 6); break;
                case 4: set_a(&d, n); break;
                case 5: set_b(&d, n); break;
                case 6: set_c(&d, n); break;
                case 7: get_a(&d); break;
                default: get_e(&d);
                }
            }
            printf("%u wrong, %s\n", wrong, reported > 2000 ? "many reported" : "few reported");
        }
    "#;
    let project = Project::new().with("d.h", &header(&text, Io::Port)).with("main.c", main);
    assert_eq!(project.run(&[]), ["0 wrong, many reported"]);
}
