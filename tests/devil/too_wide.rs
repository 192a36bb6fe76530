//! A value that does not fit its field never reaches the device unnoticed.

use crate::support::{C99, COMPILERS, Project, device, header};
use motekit::devil::{ByteOrder, Io};

const FIELDS: &str = "register r = p @ 0 : bit[8];
    variable gain = r[2..0] : int(3); variable trim = r[7..3] : signed int{-5..-1, 1..5};
    register s = write p @ 1 : bit[8]; variable byte = s : int(8);
    register t = write p @ 2, mask '****....' : bit[8];
    variable tone = t[3..0] : { OFF => '0000', BEEP(pitch : int(3)) => '1' # pitch };";

fn program(io: Io, before: &str, body: &str) -> Project {
    let main = format!("#include \"trace.h\"\n{before}\n#include \"d.h\"\n{body}");
    Project::new().with("d.h", &header(&device(FIELDS), io)).with("main.c", &main)
}

fn calling(call: &str) -> Project {
    program(Io::Port, "", &format!("enum {{ EIGHT = 8 }}; void f(dev_d *d) {{ {call}; }}"))
}

#[track_caller]
fn assert_refused(project: &Project, compiler: &[&str], optimisation: &str) {
    let complaint = project.compile(compiler, &["-S", "-w", "-DNDEBUG", optimisation]).unwrap_err();
    assert!(complaint.contains("does not fit its field"), "{complaint}");
}

#[test]
fn a_constant_stops_the_compiler_with_or_without_optimisation() {
    let calls = ["set_gain(d, EIGHT)", "set_gain(d, -1)", "set_byte(d, 256)", "set_trim(d, 0)"];
    for call in calls.into_iter().chain(["set_tone(d, BEEP(8))", "set_tone(d, 16)"]) {
        let project = calling(call);
        ["-O0", "-Os"].into_iter().for_each(|level| assert_refused(&project, C99, level));
    }
    let wrong = calling("dev_d_set_gain(d, 8)");
    let right = calling("set_gain(d, 7); set_trim(d, -5); set_byte(d, 255); set_tone(d, BEEP(7))");
    for compiler in COMPILERS {
        for level in ["-O0", "-O2"] {
            assert_refused(&wrong, compiler, level);
            assert_eq!(right.compile(compiler, &["-S", level]), Ok(()));
        }
    }
    let single = program(Io::Port, "#define DEVIL_NO_REF", "void f(void) { d_set_gain(8); }");
    assert_refused(&single, C99, "-Os");
}

#[test]
fn any_other_value_is_asserted_and_not_written_unless_ndebug_is_set() {
    let project = program(
        Io::Bus(ByteOrder::Big),
        "#define dil_assert(condition) if (!(condition)) printf(\"! \")",
        "int main(void) {
            devil_bus_t bus = {bus_read, bus_write, NULL};
            dev_d d; init_d(&d, &bus); ANSWER(0x08);
            volatile uint32_t value = 8;
            SHOW(set_gain(&d, value)); NEXT();
            value = 255; SHOW(set_byte(&d, value++)); SHOW(set_byte(&d, value)); NEXT();
            SHOW(set_tone(&d, dev_d_tone_t_of(3))); NEXT();
        }",
    );
    assert_eq!(project.run(&[]), ["! =-261", "w1:ff =0 ! =-261", "! =-261"]);
    assert_eq!(project.run(&["-DNDEBUG"]), ["r0:8 w0:8 =0", "w1:ff =0 w1:0 =0", "w2:3 =0"]);
}

#[test]
fn a_member_with_the_name_of_a_setter_can_still_be_called() {
    let body = "struct driver { void (*set_gain)(dev_d *, uint32_t); };
        void f(dev_d *d) { struct driver driver = {set_gain}; driver.set_gain(d, 3); }";
    program(Io::Port, "", body).assert_compiles_everywhere();
}
