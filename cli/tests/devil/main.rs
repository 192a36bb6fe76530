//! Devil through `mote`, and through the CMake function that runs it.

#[path = "../common/mod.rs"]
mod common;

mod cmake;
mod commands;
mod saved_files;
mod svd;

fn example(name: &str) -> String {
    std::fs::read_to_string(common::in_repository(&format!("examples/devil/{name}.dil"))).unwrap()
}

/// The header that `mote build` writes for a file with these contents.
#[track_caller]
fn built(contents: impl AsRef<[u8]>, flags: &[&str]) -> String {
    let folder = common::Folder::new();
    let run =
        folder.write("a.dil", contents).mote(&[&["build", "a.dil", "-o", "a.h"], flags].concat());
    assert_eq!(run.stderr, "");
    assert_eq!(run.ok(), "");
    String::from_utf8(folder.read("a.h")).unwrap()
}
