//! The year of `toolkit/tests/nodes/soak`, through the C API on the emulated Cortex-M3.

use harness::{Board, Firmware, mote, repository, run, scratch};
use std::{fs, path::Path};

const SOURCES: &str = "ffi-tests/node/support/soak";
const UPDATES: u32 = 12;

/// Editions with an odd number divide by zero.
fn build_edition(folder: &Path, number: u32) -> Vec<u8> {
    let tick = if number % 2 == 1 { "var zero : tick 1 zero @ / drop" } else { ": tick" };
    for name in ["node.toml", "sensor.htdl", "meter.fs", "payload.json"] {
        let text = fs::read_to_string(repository(SOURCES).join(name)).unwrap();
        let text = text.replace(": edition  0", &format!(": edition {number}"));
        fs::write(folder.join(name), text.replace(": tick", tick)).unwrap();
    }
    run(mote().current_dir(folder).args(["build", "node.toml"]));
    fs::read(folder.join("node.bin")).unwrap()
}

#[test]
fn m3() {
    let folder = scratch("soak");
    let key: String = b"the key that only the tests know".map(|it| format!("{it:02x}")).concat();
    fs::write(folder.join("test.key"), key).unwrap();
    let built_in = build_edition(&folder, 0);
    let mut updates = String::new();
    for number in 1..=UPDATES {
        build_edition(&folder, number);
        let arguments =
            format!("update --whole node.bin node.bin --key test.key --counter {number}");
        run(mote().current_dir(&folder).args(arguments.split(' ')).args(["-o", "update.packets"]));
        updates += &(fs::read_to_string(folder.join("update.packets")).unwrap() + "\n");
    }
    let firmware = Firmware::new(format!("{SOURCES}/year.c"), Board::M3)
        .flag(&format!("-DUPDATES={UPDATES}"))
        .embed_bytes("built_in", &built_in)
        .embed_bytes("updates", updates.as_bytes());
    print!("{}", firmware.build().run());
}
