//! Accessors that are imported from an SVD file, against QEMU's model of the nRF51.

use harness::{Board, Firmware, mote, repository, run, scratch};
use std::path::Path;

fn drive(svd: &Path, folder: &str) {
    let description = scratch(folder).join("nrf51.dil");
    run(mote().arg("import").arg(svd).arg("-o").arg(&description));
    let firmware = Firmware::new("ffi-tests/devil/microbit.c", Board::M0).without_library();
    let firmware = firmware.mote(&["build", description.to_str().unwrap(), "-o", "nrf51.h"]);
    let mut machine = firmware.build().start();
    assert_eq!(machine.uart_read(1), b"\n");
    for (byte, answer) in [(b"a", b"a1"), (b"\0", b"\x002"), (b"\xFF", b"\xFF3")] {
        machine.uart_write(byte);
        assert_eq!(machine.uart_read(2), answer);
    }
    machine.uart_write(b"q");
    machine.finish();
}

#[test]
fn the_example_drives_the_uart_and_a_timer() {
    drive(&repository("examples/devil/microbit.svd"), "svd-example");
}

#[test]
#[ignore = "needs Nordic's nrf51.svd, at the path in NRF51_SVD"]
fn the_vendors_file_drives_them_too() {
    drive(Path::new(&std::env::var_os("NRF51_SVD").expect("NRF51_SVD is set")), "svd-vendor");
}
