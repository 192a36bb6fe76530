//! The two devices of the language's manual, access by access.

use crate::support::{Project, assert_steps, example, header};
use motekit::devil::Io;

/// The expected accesses are those of the functions in the manual's listing of generated code.
#[test]
fn the_bus_mouse_makes_the_accesses_of_the_manual() {
    let main = r#"
        #include "trace.h"
        #define DEVIL_NO_REF
        #define dev_name bm
        #define DEVIL_DEBUG
        #include "busmouse_dil.h"
        int main(void) {
            bm_init_logitech_busmouse(0x23c);
            ANSWER(0xAF, 0x5E, 0xA1, 0x32);
            bm_get_mouse_state(); NEXT();
            SHOW(bm_get_dx()); SHOW(bm_get_dy()); SHOW(bm_get_buttons()); NEXT();
            bm_set_config(CONFIGURATION); bm_set_config(DEFAULT_MODE); NEXT();
            bm_set_interrupt(ENABLE); bm_set_interrupt(DISABLE); NEXT();
            ANSWER(0xA5);
            bm_set_sig(0xA5); SHOW(bm_get_sig()); NEXT();
            return 0;
        }
    "#;
    let generated = header(&example("busmouse"), Io::Port);
    let project = Project::new().with("busmouse_dil.h", &generated).with("main.c", main);
    let expected = [
        "w23e:a0 r23c:af w23e:80 r23c:5e w23e:e0 r23c:a1 w23e:c0 r23c:32",
        "=-2 =18 =5",
        "w23f:91 w23f:90",
        "w23e:0 w23e:10",
        "w23d:a5 r23d:a5 =165",
    ];
    assert_eq!(project.run(&["-O2"]), expected);
    assert!(!generated.contains("get_nibble") && !generated.contains("DEVIL_NAME(set_nibble)"));
}

const PC_SETUP: &str = "set_sensing(d, EDGE); set_sngl(d, CASCADED); set_ic4(d, true); \
    set_vector_block(d, 1); set_slaves(d, 4); set_microprocessor(d, X8086)";

/// A PC's firmware writes 11, 08, 04, 01 to the master.
#[test]
fn the_8259_makes_the_accesses_of_its_data_sheet() {
    let steps = [
        (PC_SETUP, ""),
        ("set_init(d)", "w0:11 w1:8 w1:4 w1:1"),
        ("set_sngl(d, SINGLE); set_buffering(d, AS_SLAVE); set_init(d)", "w0:13 w1:8 w1:9"),
        ("set_ic4(d, false); set_init(d)", "w0:12 w1:8"),
        ("ANSWER(0xFB); set_masked(d, 0, false)", "r1:fb w1:fa"),
        // ICW1 clears the mask.
        ("set_init(d); ANSWER(0); set_masked(d, 2, true)", "w0:12 w1:8 r1:0 w1:4"),
        ("set_command(d, END_HIGHEST); set_command(d, END(5))", "w0:20 w0:65"),
        ("set_command(d, MAKE_LOWEST(4)); set_special_mask(d, SPECIAL)", "w0:c4 w0:68"),
        ("ANSWER(3); SHOW(get_requested(d))", "w0:a r0:3 =3"),
        ("ANSWER(1); SHOW(get_in_service(d))", "w0:b r0:1 =1"),
    ];
    assert_steps(&example("pic8259").replace("device pic8259", "device d"), Io::Port, &steps);
}

/// The manual sends ICW3 for `SINGLE`, where the chip wants it for `CASCADED`.
#[test]
fn the_8259_with_the_condition_of_the_manual_makes_the_accesses_of_the_manual() {
    let text = example("pic8259").replace("device pic8259", "device d");
    let steps = [
        (PC_SETUP, ""),
        ("set_init(d)", "w0:11 w1:8 w1:1"),
        ("set_sngl(d, SINGLE); set_init(d)", "w0:13 w1:8 w1:4 w1:1"),
        ("set_ic4(d, false); set_init(d)", "w0:12 w1:8 w1:4"),
        ("set_sngl(d, CASCADED); set_init(d)", "w0:10 w1:8"),
    ];
    assert_steps(&text.replace("sngl == CASCADED", "sngl == SINGLE"), Io::Port, &steps);
}
