//! Instructions of the generated accessors, beside plain C that makes the same accesses.

use super::examples::{EXAMPLES, Example, header};
use crate::{Report, Unit, readings};
use harness::{Board, Firmware};

pub fn measure(report: &mut Report) {
    let mut worst: f64 = 0.0;
    for example in &EXAMPLES {
        assert_same_accesses(example);
        let generated = header(&example.description(), example.io).unwrap();
        let driver = instructions(example, &generated, "-DEMPTY");
        let ours = instructions(example, &generated, "-UEMPTY") - driver;
        let plain = instructions(example, &example.plain_c(), "-UEMPTY")
            - instructions(example, &example.plain_c(), "-DEMPTY");
        let name = example.name;
        let what = format!("One call of each accessor of `{name}.dil`, caches filled, M3");
        report.add(&format!("devil.{name}"), &what, ours, Unit::Instructions);
        report.add(&format!("devil.{name}_c"), "The same in plain C", plain, Unit::Instructions);
        worst = worst.max(ours / plain);
    }
    let what = "Generated accessors with `NDEBUG` over plain C, for the worst of these devices";
    report.add("devil.cost", what, worst, Unit::Other("times")).at_most(1.05);
}

fn assert_same_accesses(example: &Example) {
    let generated = example.traceable_header(&example.description()).unwrap();
    let [ours, plain] = [generated, example.plain_c()]
        .map(|accessors| example.trace(&accessors, &[]).unwrap_or_else(|error| panic!("{error}")));
    assert!(ours.len() > 1000 && ours == plain, "the plain C of {} differs", example.name);
}

fn instructions(example: &Example, accessors: &str, flag: &str) -> f64 {
    let firmware = Firmware::new("bench/devil/cost.c", Board::M3).without_library();
    let firmware = firmware.file("device.h", accessors).file("calls.h", example.calls());
    let counted = readings(&firmware.flag(example.bus_flag()).flag("-DNDEBUG").flag(flag));
    counted["instructions"] as f64 / counted["rounds"] as f64
}
