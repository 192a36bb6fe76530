//! Native C, Lua and wasm3 on REXA's workloads. The interpreters' sources come from their crates.

use crate::{Report, Unit, flash_growth, readings, sized_for_flash};
use harness::{Board, Firmware, c_source, repository, scratch};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::{collections::BTreeMap, fs, path::Path, path::PathBuf};

/// The cores on which REXA is compared with its peers.
pub const BOARDS: [Board; 3] = [Board::M0, Board::M3, Board::Rv32];

/// Instructions of Lua and of wasm3, by workload.
pub type Counts = BTreeMap<String, (u64, u64)>;

pub fn measure(report: &mut Report) {
    let native = readings(&Firmware::new("bench/peers/native.c", Board::M3).without_library());
    for workload in workloads() {
        let (key, what) = (format!("native.{workload}"), format!("Native C: `{workload}`, M3"));
        report.add(&key, &what, native[workload.as_str()], Unit::Instructions);
    }
    for board in BOARDS {
        for (workload, (lua, wasm3)) in run_interpreters(board) {
            for (peer, name, count) in [("lua", "Lua 5.4.9", lua), ("wasm3", "wasm3 0.4.7", wasm3)]
            {
                let what = format!("{name}: `{workload}`, {}", board.name().to_uppercase());
                report.add(&key(peer, &workload, board), &what, count, Unit::Instructions);
            }
        }
    }
    let for_flash = |source: &str| sized_for_flash(source).without_library().flag("-DFLASH_ONLY");
    add_flash(report, "lua", "Lua 5.4.9", &with_lua(for_flash("bench/peers/lua.c")));
    let wasm3 = with_wasm3(for_flash("bench/peers/wasm3.c")).embed_bytes("kernels.wasm", &[]);
    add_flash(report, "wasm3", "wasm3 0.4.7", &wasm3);
}

/// The names of the scripts in `bench/workloads`. `ann` has no twins, and `bench/dsp` runs it.
pub fn workloads() -> Vec<String> {
    let names = files(&repository("bench/workloads"), |name| name.ends_with(".fs"));
    let stems = names.iter().map(|path| path.file_stem().unwrap().display().to_string());
    stems.filter(|stem| stem != "ann").collect()
}

/// A figure's key names its board, unless that is the M3.
pub fn key(runner: &str, workload: &str, board: Board) -> String {
    match board {
        Board::M3 => format!("{runner}.{workload}"),
        _ => format!("{runner}.{workload}.{}", board.name()),
    }
}

/// What the last run of these twins counted, since building the interpreters takes minutes.
pub fn counts(board: Board) -> Counts {
    match fs::read(kept_counts(board)) {
        Ok(json) => serde_json::from_slice(&json).unwrap(),
        Err(_) => run_interpreters(board),
    }
}

fn kept_counts(board: Board) -> PathBuf {
    let mut hasher = DefaultHasher::new();
    let twins = files(&repository("bench/peers"), |_| true);
    let inputs = files(&repository("bench/workloads"), |name| name.ends_with(".h"));
    twins.iter().chain(&inputs).for_each(|path| fs::read(path).unwrap().hash(&mut hasher));
    scratch("peers").join(format!("{}-{:016x}.json", board.name(), hasher.finish()))
}

fn run_interpreters(board: Board) -> Counts {
    let program = |source: &str| Firmware::new(source, board).without_library();
    let lua = readings(&with_lua(program("bench/peers/lua.c")));
    let mut wasm3 = with_wasm3(program("bench/peers/wasm3.c"));
    for name in ["kernels", "sensors"] {
        let module = wat::parse_file(repository(format!("bench/peers/{name}.wat"))).unwrap();
        wasm3 = wasm3.embed_bytes(&format!("{name}.wasm"), &module);
    }
    let wasm3 = readings(&wasm3);
    let both = |name: String| (name.clone(), (lua[name.as_str()], wasm3[name.as_str()]));
    let counts = workloads().into_iter().map(both).collect();
    fs::write(kept_counts(board), serde_json::to_string(&counts).unwrap()).unwrap();
    counts
}

fn add_flash(report: &mut Report, key: &str, peer: &str, firmware: &Firmware) {
    let what = format!("{peer}: flash to load and run a program, M0+");
    report.add(&format!("{key}.flash"), &what, flash_growth(firmware), Unit::Bytes);
}

fn with_lua(firmware: Firmware) -> Firmware {
    let folder = c_source("lua-src").join("lua-5.4.9");
    // The setting has no command-line form. Included first, this copy's guard hides the original.
    let config = fs::read_to_string(folder.join("luaconf.h")).unwrap();
    let narrow = config.replace("#define LUA_32BITS\t0", "#define LUA_32BITS\t1");
    assert_ne!(narrow, config, "luaconf.h has changed");
    let is_core =
        |name: &str| name == "lauxlib.c" || !(name.ends_with("lib.c") || name == "linit.c");
    let firmware = firmware.file("lua32.h", narrow).flag("-includelua32.h").flag("-DLUA_CORE=");
    // The default seed needs a calendar.
    let firmware = firmware.flag("-Dluai_makeseed(L)=1");
    firmware.foreign_sources(&folder, files(&folder, |name| name.ends_with(".c") && is_core(name)))
}

fn with_wasm3(firmware: Firmware) -> Firmware {
    let folder = c_source("wasm3-sys").join("wasm3/source");
    let firmware = firmware.flag("-includesys/types.h").flag("-Dd_m3LogOutput=0");
    firmware.foreign_sources(
        &folder,
        files(&folder, |name| name.ends_with(".c") && !name.starts_with("m3_api")),
    )
}

fn files(folder: &Path, keep: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let names = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<String> = names.filter(|name| keep(name)).collect();
    names.sort();
    names.iter().map(|name| folder.join(name)).collect()
}
