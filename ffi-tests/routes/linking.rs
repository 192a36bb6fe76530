//! Linking is uneventful. The harness makes every linker warning fatal.

use super::outside::GREETING;
use harness::{Archive, Board, Firmware, Libc, repository, run, scratch};
use std::{collections::BTreeSet, fs, process::Command};

const HELLO: &str = "examples/c/hello/main.c";
const PREFIXES: [&str; 6] = ["mote_", "rexa_", "htdl_", "relog_", "abcl_", "devil_"];

fn symbols(board: Board, options: &[&str]) -> BTreeSet<String> {
    let mut nm = Command::new(board.tool("nm"));
    let listing =
        run(nm.arg("--format=just-symbols").args(options).arg(Archive::shared(board).build()));
    // AddressSanitizer adds this to the host's archive.
    listing.lines().filter(|&name| name != "___asan_globals_registered").map(String::from).collect()
}

#[test]
fn beside_each_c_library() {
    for board in [Board::M0, Board::M3, Board::M4f] {
        for libc in [Libc::Newlib, Libc::NewlibNano, Libc::Picolibc] {
            assert_eq!(Firmware::new(HELLO, board).libc(libc).build().run(), GREETING);
        }
    }
}

#[test]
fn with_no_c_library_and_the_firmwares_own_helpers() {
    let firmware = Firmware::new("ffi-tests/routes/support/own_helpers.c", Board::M0);
    firmware.flag("-nolibc").flag("-fno-builtin").flag("-Wl,--wrap=__aeabi_lmul").build().run();
}

/// A partial link, because the C library itself was built for one width and warns about the other.
#[test]
fn with_either_enum_width() {
    for width in ["-fshort-enums", "-fno-short-enums"] {
        let mut gcc = Firmware::new(HELLO, Board::M3).compiler();
        gcc.args([width, "-r", "-nostdlib", "-Wl,--fatal-warnings", "-I"])
            .arg(repository("include"));
        gcc.arg(repository(HELLO)).arg(Archive::shared(Board::M3).build());
        let object = scratch("enums").join(format!("hello{width}.o"));
        run(gcc.arg("-o").arg(&object));
        assert!(run(Command::new("arm-none-eabi-nm").arg(object)).contains("T rexa_run"));
    }
}

#[test]
fn from_cpp() {
    for board in [Board::Host, Board::M3] {
        let firmware = Firmware::new("ffi-tests/routes/support/from_cpp.cpp", board);
        firmware.flag("-std=c++17").flag("-fno-exceptions").flag("-fno-rtti").build().run();
    }
}

#[test]
fn beside_another_rust_library() {
    for board in [Board::Host, Board::M0] {
        let mut cargo = Command::new("cargo");
        board.use_rust_toolchain(&mut cargo);
        cargo.args(["build", "--release", "--target-dir"]).arg(scratch("other"));
        run(cargo.current_dir(repository("ffi-tests/routes/support/other")));
        let other = scratch("other").join(board.rust_target()).join("release/libother.a");
        let firmware = Firmware::new("ffi-tests/routes/support/beside_rust.c", board);
        // The flag answers a warning about the other library's stack note.
        firmware.source(other).flag("-Wl,-znoexecstack").build().run();
    }
}

#[test]
fn only_prefixed_symbols_are_global() {
    for board in Board::ALL {
        let mut globals = symbols(board, &["--extern-only", "--defined-only"]);
        assert!(globals.contains("rexa_init"));
        globals.retain(|name| !PREFIXES.iter().any(|prefix| name.starts_with(prefix)));
        assert!(globals.is_empty(), "{}: {globals:?}", board.name());
    }
}

#[test]
fn the_node_tier_needs_only_memory_functions_and_libgcc() {
    for board in [Board::M0, Board::M3, Board::M4f, Board::Rv32] {
        let libgcc = run(Command::new(board.tool("gcc"))
            .args(board.cpu_flags())
            .arg("-print-libgcc-file-name"));
        let helpers =
            run(Command::new(board.tool("nm")).args(["-j", "--defined-only", libgcc.trim()]));
        let mut needed = symbols(board, &["--undefined-only"]);
        for name in helpers.lines().chain(["memcpy", "memmove", "memset", "memcmp", "strlen"]) {
            needed.remove(name);
        }
        assert!(needed.is_empty(), "{}: {needed:?}", board.name());
    }
}

#[test]
fn the_node_tier_has_no_mutable_globals() {
    for board in [Board::M0, Board::M3, Board::M4f, Board::Rv32] {
        let table = run(Command::new(board.tool("size")).arg(Archive::shared(board).build()));
        let sizes: Vec<&str> = table.lines().nth(1).unwrap().split_whitespace().collect();
        assert_eq!(sizes[1..3], ["0", "0"], "{table}");
    }
}

#[test]
fn the_headers_declare_exactly_what_the_library_defines() {
    let prototypes = scratch("prototypes").join("all.txt");
    let mut gcc = Command::new("gcc");
    gcc.args(["-fsyntax-only", "-xc", "-aux-info"]).arg(&prototypes);
    run(gcc.arg(repository("include/motekit/motekit.h")));
    let prototypes = fs::read_to_string(prototypes).unwrap();
    let ours = prototypes
        .lines()
        .filter(|line| line.contains("include/motekit/") && line.contains("*/ extern "));
    let name = |line: &str| Some(line.split(" (").next()?.rsplit([' ', '*']).next()?.to_owned());
    let declared: BTreeSet<String> = ours.filter_map(name).collect();
    let defined = symbols(Board::Host, &["--extern-only", "--defined-only"]);
    let odd: Vec<_> = declared.symmetric_difference(&defined).collect();
    assert!(odd.is_empty() && !declared.is_empty(), "declared or defined, but not both: {odd:?}");
}
