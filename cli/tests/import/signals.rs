//! `mote run --samples` and `--plot`.

use crate::common::{Folder, Run, in_repository};

const CONVERT: &str = ": convert ( device -- ) >f 10 1 1 100 f> adc  0 1 sampled await drop ;
    array head 3  : .head  samples 0 head vecload  head vecprint ;\n";

fn run(table: impl AsRef<[u8]>, script: &str, flags: &[&str]) -> Run {
    let folder = Folder::new();
    folder.write("in.csv", table).write("a.fs", format!("{CONVERT}{script}"));
    folder.mote(&[&["run", "a.fs", "--samples", "in.csv"], flags].concat())
}

fn words(run: Run) -> String {
    Vec::from_iter(run.ok().split_whitespace()).join(" ")
}

fn ramp(rows: i32) -> String {
    (0..rows).map(|row| format!("{row}\n")).collect()
}

#[test]
fn the_papers_first_example_finds_a_recorded_peak() {
    let table: String = (0..1024).map(|at| format!("{}\n", 900 - i32::abs(at - 300))).collect();
    let script = std::fs::read_to_string(in_repository("tests/dsp/cases/paper_peak.fs")).unwrap();
    assert_eq!(run(table, &script, &[]).ok(), "Peak: 900 at 300 \n");
}

#[test]
fn conversions_take_turns_until_the_recording_ends() {
    let run = run(ramp(2050), "begin 0 convert .head again", &[]);
    assert!(run.stderr.contains("2 recorded samples, then zeros"), "{}", run.stderr);
    assert!(run.stderr.contains("the recording has ended"), "{}", run.stderr);
    assert_eq!(words(run), "0 1 2 1024 1025 1026 2048 2049 0");
}

#[test]
fn a_conversion_takes_its_time() {
    let script = "10 2 1 8 0 adc  100 1 sampled await .  0 1 sampled await .  milli 2.";
    assert_eq!(words(run(ramp(2048), script, &["--ring", "2"])), "-1 0 256");
}

#[test]
fn columns_are_devices_however_the_table_was_saved() {
    let clean = "time,x,y\n0,1.5,-0.25\n1,2,0.5\n2,-3,1\n";
    let german = "\u{FEFF}Messung 3;;\r\nTime (s);x;y\r\n0;1,5;-0,25\r\n1;2;0,5\r\n2;-3;1";
    let utf16 = format!("\u{FEFF}{}", clean.replace(',', "\t"));
    let utf16: Vec<u8> = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for table in [clean.as_bytes(), german.as_bytes(), &utf16] {
        let run = run(table, "1 convert .head 0 convert .head", &[]);
        assert!(run.stderr.contains("times 100;"), "{}", run.stderr);
        assert_eq!(words(run), "-25 50 100 150 200 -300");
    }
    let flags = ["--channels", "y,time", "--sample-scale", "4"];
    assert_eq!(words(run(clean, "0 convert .head 1 convert .head", &flags)), "-1 2 4 0 4 8");
}

#[test]
fn what_cannot_be_played_is_named() {
    for (table, script, cause) in [
        ("1\n2\n", "1 convert", "no device 1"),
        ("1\n2\n", "10 2 1 100 0 adc", "add --ring 2"),
        ("1\n2\n", "10 1 1 0 0 adc", "the rate (0)"),
        ("1\n40000\n", "", "line 2, column 1: 40000 times 1 does not fit 16 bits"),
        ("v\n1\noops\n3\n4\n", "", "line 3, column 1 (v): `oops` is not a number"),
    ] {
        let message = run(table, script, &[]).failed(1);
        assert!(message.contains(cause), "{message}");
    }
    let message = Folder::new().write("a.fs", "10 1 1 1 0 adc").mote(&["run", "a.fs"]).failed(1);
    assert!(message.contains("--samples FILE.csv"), "{message}");
}

fn plot(script: &str) -> String {
    let folder = Folder::new();
    folder.write("a.fs", script).mote(&["run", "a.fs", "--plot", "out.svg"]).ok();
    String::from_utf8(folder.read("out.svg")).unwrap()
}

/// The heights of each line that has this many points.
fn curves(svg: &str, length: usize) -> Vec<Vec<f64>> {
    let height = |point: &str| point.split_once(',').unwrap().1.parse().unwrap();
    let lists = svg.split("points=\"").skip(1).map(|rest| rest.split_once('"').unwrap().0);
    let curves = lists.map(|list| list.split_whitespace().map(height).collect::<Vec<f64>>());
    curves.filter(|curve| curve.len() == length).collect()
}

#[test]
fn a_filter_is_drawn_on_the_axes_of_its_input() {
    let svg = plot(
        "array v { 0 800 800 800 } array other { 1 2 3 }
         .\" step:\" v vecprint cr  v 0 0 500 lowp  .\" k=500\" cr v vecprint  other vecprint",
    );
    let [step, smooth] = &curves(&svg, 4)[..] else { panic!("{svg}") };
    let value = |height: f64| 800.0 * (step[0] - height) / (step[0] - step[1]);
    for (&height, expected) in smooth.iter().zip([0.0, 400.0, 600.0, 700.0]) {
        assert!((value(height) - expected).abs() < 5.0, "{smooth:?}");
    }
    assert!(step[1] < step[0], "larger values are higher up");
    assert!(curves(&svg, 3)[0][2] > step[0], "another length has a chart further down");
    for label in ["step", "k=500", "array 3"] {
        assert!(svg.lines().any(|line| line == label), "{label}: {svg}");
    }
}

#[test]
fn labels_stay_text() {
    let svg = plot("array v 1  .\" </text><script>&\" 1 emit 255 emit v vecprint");
    assert!(svg.contains("&lt;/text&gt;&lt;script&gt;&amp;") && !svg.contains(['\u{1}']), "{svg}");
}

#[test]
fn a_plot_has_a_limit() {
    assert_eq!(curves(&plot("array v 5  100 0 do v vecprint loop"), 5).len(), 64);
}

#[test]
fn a_plot_harms_no_file() {
    let folder = Folder::new();
    folder.write("a.fs", "1 .").write("out.svg", "earlier").write("in.csv", "1\n");
    let message = folder.mote(&["run", "a.fs", "--plot", "out.svg"]).failed(1);
    assert!(message.contains("vecprint"), "{message}");
    folder.write("a.fs", "samples vecprint");
    folder.mote(&["run", "a.fs", "--samples", "in.csv", "--plot", "in.csv"]).failed(2);
    assert_eq!((folder.read("out.svg"), folder.read("in.csv")), ("earlier".into(), "1\n".into()));
}

#[test]
fn a_damaged_table_is_refused_with_its_cause() {
    for (table, cause) in [
        ("a,b\n55,1\n#N/A,2\n54,3\n", "line 3, column 1 (a): `#N/A` is not a number"),
        ("v\n55\n#DIV/0!\n54\n", "line 3, column 1 (v): `#DIV/0!` is not a number"),
        ("v\n#VALUE!\n55\n54\n", "line 2, column 1 (v): `#VALUE!` is not a number"),
        ("a;b\n#NV;1\n#NV;2\n#NV;3\n", "line 2, column 1 (a): `#NV` is not a number"),
        ("v\nERR\n55\n54\n", "line 2, column 1 (v): `ERR` is not a number"),
        ("a,b\n55 mV,1\n54 mV,2\n", "line 2, column 1 (a): `55 mV` has a unit"),
        ("a,b\n55%,1\n54%,2\n", "`55%` has a unit"),
        ("a,b\n,1\n,2\n", "line 2, column 1 (a): the cell is empty"),
        (
            "v,note\n55,5\" pipe\n54,\"open\n53,x\n52,y\n",
            "line 3 opens a quote and does not close it",
        ),
    ] {
        let message = run(table, "", &[]).failed(1);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn only_a_header_that_says_so_makes_a_column_the_time() {
    for (header, first) in [
        ("T (C)", "20 21 22"),
        ("t", "20 21 22"),
        ("time constant", "20 21 22"),
        ("t (s)", "55 54 53"),
        ("Time [ms]", "55 54 53"),
        ("millis", "55 54 53"),
    ] {
        let run = run(format!("{header},RH\n20,55\n21,54\n22,53\n"), "0 convert .head", &[]);
        assert!(run.stderr.contains("device 0 is column"), "{}", run.stderr);
        assert_eq!(words(run), first, "{header}");
    }
}

#[test]
fn comments_and_notes_are_skipped_and_a_doubt_is_named() {
    let table = "# logger 7\nv,note\n55,\"two\nlines\"\n#restarted\n54,\n53,\n";
    assert_eq!(words(run(table, "0 convert .head", &[])), "55 54 53");
    for (table, doubt) in [
        ("12,5\n13,7\n", "if its commas are decimal marks"),
        ("0,1,2,3\n5,6,7,8\n", "line 1 counts up from 0"),
        ("v\nwait\n55\n", "line 2 has no number"),
    ] {
        assert!(run(table, "", &[]).stderr.contains(doubt), "{doubt}");
    }
}
