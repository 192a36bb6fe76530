//! Names the ARM instruction sets, and writes REXA's tuned interpreter. With the `headers` feature,
//! writes `include/motekit` from `src/ffi`.

#[path = "src/rexa/exec/tuned/generator/mod.rs"]
mod generator;
#[allow(dead_code, unused_imports, reason = "the generator needs only the tables")]
#[path = "src/rexa/isa/mod.rs"]
mod isa;
#[path = "src/rexa/format/offsets.rs"]
mod offsets;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!(
        "cargo::rustc-check-cfg=cfg(motekit_archive, motekit_thumb2, motekit_arm_dsp, motekit_tuned)"
    );
    // Stable Rust hides ARM's target features from `cfg`.
    let target = std::env::var("TARGET").unwrap_or_default();
    if target.starts_with("thumbv7m-")
        || target.starts_with("thumbv7em-")
        || target.starts_with("thumbv8m.main-")
    {
        println!("cargo::rustc-cfg=motekit_thumb2");
    }
    if target.starts_with("thumbv7em-") {
        println!("cargo::rustc-cfg=motekit_arm_dsp");
    }
    let flags = std::env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    if cfg!(feature = "rexa-image")
        && let Some(assembly) = generator::assembly(&target, &flags)
    {
        let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets it"));
        std::fs::write(folder.join("tuned.s"), assembly).expect("cannot write the interpreter");
        println!("cargo::rustc-cfg=motekit_tuned");
    }
    #[cfg(feature = "headers")]
    headers::write_all();
}

#[cfg(feature = "headers")]
mod headers {
    use cbindgen::{Builder, Config, DocumentationStyle, Language, Style};
    use std::{env, fmt::Write, fs, path::Path, path::PathBuf};

    /// A folder of `src/ffi`, the prefix of its status codes, and the file that declares them.
    const PARTS: [(&str, &str, &str); 8] = [
        ("common", "MOTE", "src/status.rs"),
        ("rexa", "REXA", "src/rexa/error.rs"),
        ("htdl", "HTDL", "src/htdl/error.rs"),
        ("relog", "RELOG", "src/relog/error.rs"),
        ("abcl", "ABCL", "src/abcl/error.rs"),
        ("devil", "DEVIL", "src/devil/error.rs"),
        ("node", "MOTE", "src/node/error.rs"),
        ("update", "MOTE", "src/node/update/error.rs"),
    ];

    pub fn write_all() {
        println!("cargo::rerun-if-changed=src");
        let folder =
            PathBuf::from(env::var_os("MOTEKIT_HEADER_DIR").unwrap_or("include/motekit".into()));
        println!("cargo::rerun-if-changed={}", folder.display());
        println!("cargo::rerun-if-env-changed=MOTEKIT_HEADER_DIR");
        fs::create_dir_all(&folder).expect("cannot create the folder for the headers");
        let mut includes = String::new();
        for (part, prefix, errors) in PARTS {
            let body = header_body(part, &status_macros(prefix, &read(errors)));
            write_header(&folder, part, &format!("src/ffi/{part}"), &body);
            writeln!(includes, "#include \"{part}.h\"").unwrap();
        }
        write_header(&folder, "motekit", "build.rs", &includes);
    }

    fn write_header(folder: &Path, name: &str, origin: &str, body: &str) {
        let guard = format!("MOTEKIT_{}_H", name.to_uppercase());
        let text = format!(
            "/* Generated from {origin} by `make headers`. Do not edit. */\n\
             #ifndef {guard}\n#define {guard}\n\n{}\n\n#endif /* {guard} */\n",
            body.trim()
        );
        let path = folder.join(format!("{name}.h"));
        // An untouched file keeps its time, so that C code is not rebuilt.
        if fs::read_to_string(&path).ok().as_ref() != Some(&text) {
            fs::write(&path, text).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        }
    }

    fn header_body(part: &str, statuses: &str) -> String {
        let folder = Path::new("src/ffi").join(part);
        let pasted = |name: &str| fs::read_to_string(folder.join(name)).unwrap_or_default();
        let includes = match part {
            "common" => "#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>",
            _ => "#include \"common.h\"",
        };
        let pieces = [
            includes,
            statuses,
            &pasted("prelude.h"),
            &declarations(&folder),
            &pasted("epilogue.h"),
        ];
        let pieces: Vec<&str> =
            pieces.iter().map(|piece| piece.trim()).filter(|piece| !piece.is_empty()).collect();
        pieces.join("\n\n")
    }

    fn declarations(folder: &Path) -> String {
        let mut config = Config {
            language: Language::C,
            style: Style::Both,
            cpp_compat: true,
            no_includes: true,
            usize_is_size_t: true,
            documentation_style: DocumentationStyle::Doxy,
            tab_width: 4,
            ..Config::default()
        };

        let mut handles = String::new();
        for line in rust_text(folder).lines() {
            let Some(rest) = line.strip_prefix("pub struct ").or(line.strip_prefix("pub type "))
            else {
                continue;
            };
            let name: String =
                rest.chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
            if line.starts_with("pub type") && rest.contains("Handle<") {
                writeln!(handles, "typedef struct {name} {name};").unwrap();
                config.export.exclude.push(name);
            } else if name.ends_with("_t") || name.ends_with("_fn") {
                // cbindgen would leave out a type that no function of this folder mentions.
                config.export.include.push(name);
            }
        }

        let bindings =
            Builder::new().with_config(config).with_src(folder.join("mod.rs")).generate();
        let mut text = Vec::new();
        bindings.unwrap_or_else(|error| panic!("{}: {error}", folder.display())).write(&mut text);
        format!("{handles}\n{}", String::from_utf8_lossy(&text).trim())
    }

    /// `pub const NAME: i32 = N;` and the `NAME = N, "text";` entries of `errors!`, as macros.
    fn status_macros(prefix: &str, source: &str) -> String {
        let mut macros = String::new();
        let mut comment = "";
        let mut lines = source.lines().map(str::trim);
        while let Some(line) = lines.next() {
            let constant =
                line.strip_prefix("pub const ").and_then(|rest| rest.split_once(": i32 = "));
            if let Some(text) = line.strip_prefix("/// ") {
                comment = text;
            } else if let Some((name, value)) = constant {
                let value = value.trim_end_matches(';');
                writeln!(macros, "/** {comment} */\n#define {prefix}_{name} {value}").unwrap();
            } else if let Some((name, number, text)) = error_entry(line) {
                let text = if text.is_empty() { lines.next().unwrap_or_default() } else { text };
                let text = text.trim_end_matches(';').trim_matches('"').replace("\\\"", "\"");
                let text = text.replace("*/", "* /").replace("/*", "/ *");
                writeln!(macros, "/** {text} */\n#define {prefix}_E_{name} (-{number})").unwrap();
            }
        }
        macros
    }

    fn error_entry(line: &str) -> Option<(&str, u16, &str)> {
        let (name, rest) = line.split_once(" = ")?;
        let (number, text) = rest.split_once(',')?;
        let is_name =
            name.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_');
        is_name.then_some((name, number.parse().ok()?, text.trim()))
    }

    /// All Rust source under `folder`, in a fixed order.
    fn rust_text(folder: &Path) -> String {
        let entries =
            fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
        let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
        paths.sort();
        let text_of = |path: &PathBuf| match path.extension() {
            None if path.is_dir() => rust_text(path),
            Some(extension) if extension == "rs" => read(path),
            _ => String::new(),
        };
        paths.iter().map(text_of).collect()
    }

    fn read(path: impl AsRef<Path>) -> String {
        let path = path.as_ref();
        fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    }
}
