//! Instructions to check a description and generate its header, at two sizes.

use crate::{Report, Unit};
use harness::{mote_release, run, scratch};
use std::{fs, process::Command};

/// Half of the registers have an address each, and half lie behind an index.
fn description(registers: usize) -> String {
    let mut text = String::from(
        "device big (p : bit[32] port @ {0..0xFFFFF}) {
         register selector = write p : bit[32]; private variable index = selector : int(32);
         register bank(i : int(16)) = p @ 4, pre { index = i } : bit[32];\n",
    );
    for n in 0..registers {
        let place = match n % 2 {
            0 => format!("p @ {} : bit[32]", 8 + 4 * n),
            _ => format!("bank({n})"),
        };
        text += &format!(
            "// Register {n}.
             register r{n} = {place};
             variable level{n} = r{n}[31..2] : signed int(30);
             variable mode{n} = r{n}[1] : {{ SLOW{n} <=> '0', FAST{n} <=> '1' }};
             variable done{n} = r{n}[0], volatile, write trigger for true : bool;\n"
        );
    }
    text + "}"
}

/// Of `mote build`, as Valgrind counts them.
fn instructions(registers: usize) -> f64 {
    let folder = scratch("devil-growth");
    fs::write(folder.join("big.dil"), description(registers)).unwrap();
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=counts"]);
    valgrind.arg(mote_release().get_program()).args(["build", "big.dil", "-o", "big.h"]);
    run(valgrind.current_dir(&folder));
    let header = fs::read_to_string(folder.join("big.h")).unwrap();
    assert!(header.contains(&format!("get_level{}(", registers - 1)));
    let counts = fs::read_to_string(folder.join("counts")).unwrap();
    counts.rsplit_once("summary:").unwrap().1.trim().parse().unwrap()
}

pub fn measure(report: &mut Report) {
    // What starting the program takes is the same at each size, and would flatter the ratio.
    let start = instructions(2);
    let [small, large] = [200, 2000].map(|registers| instructions(registers + 2) - start);
    let what = "Checking 2,000 registers and generating their header, host";
    report.add("devil.build", what, large / 1e6, Unit::Other("million instructions"));
    let what = "That over the instructions for 200 registers";
    report.add("devil.growth", what, large / small, Unit::Other("times")).at_most(12);
}
