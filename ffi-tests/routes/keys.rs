//! `motekit_add_key` never loses a key.

use super::outside::{Outside, refusal};
use harness::{Board, mote, repository, run};
use std::fs;

fn project() -> Outside {
    let outside = Outside::new();
    let list = format!(
        "cmake_minimum_required(VERSION 3.21)\nproject(key C)\ninclude(\"{}\")\n\
         add_executable(show show.c)\nmotekit_add_key(show node.key)\n",
        repository("cmake/MotekitImage.cmake").display()
    );
    let show = "#include <stdio.h>\nconst unsigned char key[] = {\n#include \"node.key\"\n};\n\
                int main(void) { for (int i = 0; i < 32; i++) printf(\"%02x\", key[i]); }\n";
    fs::write(outside.path("CMakeLists.txt"), list).unwrap();
    fs::write(outside.path("show.c"), show).unwrap();
    run(outside.command("git").args(["init", "-q"]));
    outside
}

fn key_in_firmware(outside: &Outside) -> String {
    run(outside.configure(".", Board::Host).env("MOTE", mote().get_program()));
    run(outside.command("cmake").args(["--build", "build", "--clean-first"]));
    let ignored = run(outside.command("git").args(["check-ignore", "node.key", "build/node.key"]));
    assert_eq!(ignored, "node.key\nbuild/node.key\n");
    outside.run("build/show")
}

#[test]
fn the_key_outlasts_a_clean_and_a_new_build_folder() {
    let outside = project();
    let key = key_in_firmware(&outside);
    assert_eq!(key_in_firmware(&outside), key);
    fs::remove_dir_all(outside.path("build")).unwrap();
    assert_eq!(key_in_firmware(&outside), key);
}

#[test]
fn a_key_that_is_only_in_the_build_folder_is_kept_and_never_replaced() {
    let outside = project();
    fs::create_dir(outside.path("build")).unwrap();
    fs::write(outside.path("build/node.key"), "1,".repeat(32)).unwrap();
    assert_eq!(key_in_firmware(&outside), "01".repeat(32));
    fs::write(outside.path("node.key"), "2,".repeat(32)).unwrap();
    assert!(
        refusal(outside.command("cmake").args(["--build", "build"])).contains("different keys")
    );
}
