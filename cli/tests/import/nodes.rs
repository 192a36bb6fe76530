//! Models among the sources of a manifest, and the example that takes one from a FIFO to an uplink.

use crate::common::{Folder, in_repository};
use crate::generated::{case, text};
use serde_json::Value;

fn vibration() -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("model")).unwrap();
    for name in
        "node.toml sensor.htdl judge.fs payload.json readings.hex model/motor.onnx model/bands.csv"
            .split(' ')
    {
        folder.write(
            name,
            std::fs::read(in_repository(&format!("examples/node/vibration/{name}"))).unwrap(),
        );
    }
    folder
}

/// The state of each uplink, and whether it was familiar.
fn states(printed: &str) -> Vec<(i64, bool)> {
    let lines = printed.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let state = |line: Value| {
        Some((line["values"]["state"].as_i64()?, line["values"]["familiar"].as_bool()?))
    };
    lines.filter_map(state).collect()
}

#[test]
fn the_example_names_each_state_and_knows_what_it_has_never_seen() {
    let printed = vibration().mote(&["run", "node.toml", "--for", "45min"]).ok();
    assert_eq!(states(&printed), [(0, true), (1, true), (2, true), (3, true), (2, false)]);
}

#[test]
fn the_example_goes_on_after_a_silent_chip_and_a_reset() {
    let flags = ["--nack", "53@5min..15min", "--reset", "25min", "--for", "30min"];
    let run = vibration().mote(&[&["run", "node.toml"][..], &flags].concat());
    assert!(run.stderr.contains("did not acknowledge"), "{}", run.stderr);
    assert_eq!(states(&run.stdout), [(0, true), (1, true), (2, true)]);
}

#[test]
fn a_retrained_model_is_an_ordinary_update() {
    let folder = case("iris_tree");
    let manifest = r#"sources = ["model.onnx", "train.csv", "use.fs"]
        timer = [{ every = "1min", word = "show" }]
        models."model.onnx" = { input_scale = 10 }"#;
    let script = "import forward  array x { 63 33 60 25 } export x  : show ( -- ) x forward . cr ; export show";
    folder.write("node.toml", manifest).write("use.fs", script);
    folder.mote(&["build", "node.toml", "-o", "old.bin"]).ok();
    folder.write("model.onnx", case("one_class_forest").read("model.onnx"));
    folder.mote(&["build", "node.toml", "-o", "new.bin"]).ok();
    folder.mote(&["keygen", "-o", "node.key"]).ok();
    let key = ["--key", "node.key"];
    folder.mote(&[&["update", "old.bin", "new.bin", "-o", "packets"][..], &key].concat()).ok();
    let flags =
        ["run", "node.toml", "--from", "old.bin", "--update", "packets@90s", "--for", "10min"];
    let printed = folder.mote(&[&flags[..], &key].concat()).ok();
    let (before, after) =
        (printed.find("\"print\":\"2 ").unwrap(), printed.find("\"print\":\"7 ").unwrap());
    assert!(before < after && !printed[after..].contains("\"print\":\"2 "), "{printed}");
}

#[test]
fn a_manifest_must_fix_what_retraining_could_change() {
    let folder = case("uneven_linear");
    let check = |manifest: &str| folder.write("node.toml", manifest).mote(&["check", "node.toml"]);
    let sources = "sources = [\"model.onnx\", \"train.csv\"]\n";
    let message = check(sources).failed(1);
    assert!(
        message.contains("`input_scale = 1000` and `output_scale = [0.1, 100000.0, 100.0]`"),
        "{message}"
    );
    check(&format!(
        "{sources}[models.\"model.onnx\"]\ninput_scale = 1000\noutput_scale = [0.1, 1e5, 100]"
    ))
    .ok();
    for (manifest, cause) in [
        ("sources = [\"model.onnx\"]".into(), "a model needs its table"),
        (format!("{sources}[models.\"other.onnx\"]"), "no model among the sources has this name"),
        (format!("{sources}[models.\"model.onnx\"]\ninput_scale = 0"), "a positive number"),
        (format!("{sources}[models.\"model.onnx\"]\nword = \"a b\""), "`word` is wrong"),
    ] {
        let message = check(&manifest).failed(1);
        assert!(message.contains(cause), "{message}");
    }
    folder.write("train.csv", text(&folder, "train.csv") + "1,2,#N/A!,4\n");
    assert!(check(sources).failed(1).contains("train.csv: line 92, column 3"));
}
