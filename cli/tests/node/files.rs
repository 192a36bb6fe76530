//! What the commands read and write.

use crate::common::Folder;
use crate::{SHOWCASE, copy_of};
use std::fs;

#[test]
fn a_manifest_gives_the_same_bundle_however_it_was_saved() {
    let folder = copy_of(SHOWCASE);
    folder.line("build node.toml -o clean.bin").ok();
    let text = folder.text("node.toml");
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(unit).collect()
    };
    let saved: [Vec<u8>; 9] = [
        format!("\u{FEFF}{text}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        text.replace('\n', "\r\n").into(),
        text.trim_end().replace('\n', "\r").into(),
        text.replace(' ', "\t").into(),
        text.replace(' ', "\u{A0}").into(),
        [b"# 30 \xB0C\n", text.as_bytes()].concat(),
        format!("# l'été, 温度\n{text}").into(),
    ];
    for (index, bytes) in saved.iter().enumerate() {
        folder.write("NODE.TOML", bytes).line("build NODE.TOML -o saved.bin").ok();
        assert_eq!(folder.read("saved.bin"), folder.read("clean.bin"), "form {index}");
    }
}

#[test]
fn paths_count_from_the_manifest_with_either_slash() {
    let folder = copy_of(SHOWCASE);
    let expected = folder.line("run node.toml").ok();
    fs::create_dir(folder.path("nœud #1")).unwrap();
    let manifest = folder.text("node.toml").replace("\"filter.fs\"", r"'..\filter.fs'");
    let moved = ["sensor.", "rules.", "payload.", "readings."]
        .iter()
        .fold(manifest, |text, name| text.replace(name, &format!("../{name}")));
    assert_eq!(
        folder.write("nœud #1/node.toml", moved).mote(&["run", "nœud #1/node.toml"]).ok(),
        expected
    );
}

#[test]
fn a_build_prints_its_sizes_and_spoils_no_file() {
    let folder = copy_of(SHOWCASE);
    let summary = folder.line("build node.toml").ok();
    let (bundle, rules) = (folder.read("node.bin"), folder.read("rules.relog"));
    assert!(summary.starts_with(&format!("node.bin: {} bytes; needs at most ", bundle.len())));
    assert!(
        folder.line("build node.toml -o rules.relog").failed(2).contains("no place for an image")
    );
    folder.edit("filter.fs", "median 10", "mediam 10").line("build node.toml").failed(1);
    assert_eq!((folder.read("node.bin"), folder.read("rules.relog")), (bundle, rules));
}

#[test]
fn a_manifest_past_its_limits_is_refused() {
    let folder = Folder::new();
    let check = |text: String| folder.write("node.toml", text).line("check node.toml").failed(1);
    assert!(check("#\n".repeat(600_000)).contains("at most 1 MiB"));
    assert!(check(format!("sources = {}", "[".repeat(100_000))).contains("recurs"));
    folder.write("a.fs", "");
    assert!(check(format!("sources = [{}]", "'a.fs',".repeat(65))).contains("at most 64 sources"));
}

#[test]
fn a_new_project_runs_and_keeps_its_own_key_to_itself() {
    let folder = Folder::new();
    let run = folder.mote(&["new", "my nodes/first"]);
    folder.line("new second").ok();
    let key = folder.text("my nodes/first/node.key");
    assert_ne!(key, folder.text("second/node.key"));
    assert!(!run.stderr.contains(&key[..20]) && run.ok().is_empty());
    assert!(folder.text("second/.gitignore").contains("*.key"));
    let uplinks = folder.line("run second/node.toml --for 10min").ok();
    assert_eq!(uplinks.matches(r#""temperature":25,"#).count(), 2);
    for entry in std::fs::read_dir(folder.path("second")).unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        assert!(!text.contains(env!("CARGO_MANIFEST_DIR").trim_end_matches("/cli")));
    }

    assert!(folder.mote(&["new", "my nodes/first"]).failed(1).contains("not empty"));
    assert_eq!(folder.text("my nodes/first/node.key"), key);
}
