//! Chips by address and pins, under HTDL alone and in a node.

use crate::common::Folder;
use crate::{assert_has, rows, run};
use serde_json::json;

fn folder() -> Folder {
    let folder = Folder::new();
    let task = |name| format!("task {name} call({name}_chip) comb(1, unsigned, r[0]) upload(8)\n");
    let tasks = ["a", "b", "c"].map(task).concat();
    folder.write(
        "t.htdl",
        "sensor a_chip busconfig(0, I2C) write(0x90) write(0) read(1)
         sensor b_chip busconfig(0, I2C) write(0x92) write(0) read(1)
         sensor c_chip busconfig(1, SPI) write(0) read(1)\n"
            .to_owned()
            + &tasks,
    );
    let every = ["a", "b", "c"].map(|name| format!("[[task]]\nname = '{name}'\nevery = '1s'\n"));
    folder.write("node.toml", format!("sources = ['t.htdl']\n{}", every.concat()));
    folder
}

/// The values of each task, in the order in which they came.
fn values(stdout: &str) -> [Vec<u64>; 3] {
    let rows: Vec<(String, u64)> =
        serde_json::from_value(rows(stdout, &["/task", "/values/0"])).unwrap();
    ["a", "b", "c"].map(|name| rows.iter().filter(|row| row.0 == name).map(|row| row.1).collect())
}

#[test]
fn a_chip_answers_from_its_own_recording_and_the_rest_from_the_common_one() {
    let folder = folder();
    folder.write("x=y.hex", "05 06");
    for program in ["t.htdl --times 2", "node.toml"] {
        for reads in [
            "49=0304 --reads spi1=@x=y.hex --reads 01:02",
            "@x=y.hex --reads 0x48=0102 --reads 49=0304",
        ] {
            let output = run(&folder, &format!("{program} --reads {reads}")).ok();
            assert_eq!(values(&output), [[1, 2], [3, 4], [5, 6]], "{program} {reads}");
        }
    }
}

#[test]
fn a_chip_is_silent_for_a_while_and_the_others_go_on() {
    let flags = "--reads 48=010203 --reads 00000000000000000000 --nack 48@1s..3s --for 4s";
    let ran = run(&folder(), &format!("node.toml {flags} --trace"));
    assert_eq!(values(&ran.stdout).map(|values| values.len()), [3, 5, 5]);
    let silent =
        ran.stderr.lines().filter_map(|line| line.strip_suffix(" s  i2c0 0x48 not acknowledged"));
    assert_eq!(silent.map(str::trim).collect::<Vec<_>>(), ["1.000000", "2.000000"]);

    let folder = folder();
    folder.write("d.htdl", "sensor s delay(1, s) busconfig(0, I2C) write(0x90) read(1) task a call(s) comb(1, unsigned, r[0])");
    let ran = run(&folder, "d.htdl --times 3 --reads 0708 --nack 48@1500ms..2500ms");
    assert_eq!(values(&ran.stdout)[0], [7, 8]);
    assert_eq!(ran.failed(1).matches("did not acknowledge").count(), 1);
}

#[test]
fn a_node_waits_for_a_pin_and_its_wires_are_drawn() {
    let folder = folder();
    let driver =
        "sensor s pinconfig(3, input, pull-up) wait(3, 0, 1, s) pinwrite(4, 1) task a call(s)";
    folder.write("t.htdl", driver).write(
        "node.toml",
        "sources = ['t.htdl']\n[[task]]\nname = 'a'\nevery = 'start'\nupload = false",
    );
    let ran =
        run(&folder, "node.toml --nodes 2 --pin 0:3=0@7ms --pin 1:3=0@33ms --trace --vcd 1:n.vcd");
    assert_has(&ran.stderr, "0.007000 s  pin4 write 1 on node 0");
    assert_has(&ran.stderr, "0.033000 s  pin4 write 1 on node 1");
    ran.ok();
    let waveform = String::from_utf8(folder.read("n.vcd")).unwrap();
    assert_has(&waveform, "$var wire 1 \" pin4 $end");
    assert_has(&waveform, "#33000\n0!\n1\"\n");
}

#[test]
fn each_node_of_a_network_can_have_its_own_chip() {
    let output =
        run(&folder(), "node.toml --nodes 2 --reads 000000 --reads 48=01 --reads 1:48=02").ok();
    let mut rows = rows(&output, &["/task", "/node", "/values/0"]);
    rows.as_array_mut().unwrap().retain(|row| row[0] == "a");
    assert_eq!(rows, json!([["a", 0, 1], ["a", 1, 2]]));
}
