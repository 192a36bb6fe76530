//! Files as people save them, and output that is lost or refused.

use crate::common::Folder;
use crate::{SAMPLES, read_sample};
use std::{fs, io, process::Stdio};

fn build(folder: &Folder, name: &str, source: &[u8]) -> Vec<u8> {
    folder.write(name, source).mote(&["build", name, "-o", "out"]).ok();
    folder.read("out")
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(unit).collect()
}

#[test]
fn however_a_file_was_saved_it_builds_to_the_same_bytes() {
    for (path, _) in SAMPLES {
        let (folder, (text, extension)) = (Folder::new(), read_sample(path));
        let name = format!("a.{extension}");
        let clean = build(&folder, &name, text.as_bytes());
        let saved = [
            ("a byte-order mark", format!("\u{FEFF}{text}").into_bytes()),
            ("UTF-16LE", utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes)),
            ("UTF-16BE", utf16(&text, u16::to_be_bytes)),
            ("CRLF", text.replace('\n', "\r\n").into_bytes()),
            ("CR", text.replace('\n', "\r").into_bytes()),
            ("tabs", text.replace("\n  ", "\n\t").into_bytes()),
            ("no-break spaces", text.replace("\n  ", "\n\u{A0}\u{A0}").into_bytes()),
            ("no final newline", text.trim_end().into()),
        ];
        for (how, bytes) in saved {
            assert!(build(&folder, &name, &bytes) == clean, "{path} with {how}");
        }
    }
}

#[test]
fn comments_may_be_in_latin_1_or_any_script() {
    for (path, comment) in SAMPLES {
        let Some(comment) = comment else { continue };
        let (folder, (text, extension)) = (Folder::new(), read_sample(path));
        let commented = |words: &[u8]| {
            let source = [format!("{text}\n{comment} ").as_bytes(), words].concat();
            build(&folder, &format!("a.{extension}"), &source)
        };
        let in_utf8 = commented("20 °C, Größe\n".as_bytes());
        for other in [b"20 \xB0C, Gr\xF6\xDFe\n", "温度 температура حرارة".as_bytes()]
        {
            // Only Devil carries comments into its output.
            assert_eq!(commented(other) != in_utf8, extension == "dil", "{path}");
        }
    }
}

#[test]
fn another_encoding_is_named_anywhere_but_in_a_comment() {
    let sources: &[(&str, &[u8])] = &[
        ("a.fs", b"1 .\n.\" 20 \xB0C\""),
        ("b.fs", b"1 .\n: gr\xFCn 1 ;"),
        ("a.htdl", b"sensor a\nsensor k\xFChl"),
        ("a.relog", b"Predicate:\n k\xFChl."),
        ("a.dil", b"device d(p : bit[8] port) {\n register k\xFChl = p : bit[8]; }"),
        ("a.json", b"{\"sense\": [\n{\"asset\": \"k\xFChl\", \"value\": 1}]}"),
        ("a.toml", b"# it's 20 \xB0C\nname = \"k\xFChl\""),
        ("b.toml", b"# 20 \xB0C\nk\xFChl = 1"),
    ];
    for &(name, source) in sources {
        let message = Folder::new().write(name, source).mote(&["check", name]).failed(1);
        assert!(
            message.contains("not UTF-8") && message.contains(&format!("{name}:2")),
            "{message}"
        );
    }
}

#[test]
fn utf_16_without_a_mark_and_utf_32_are_refused_by_name() {
    for (path, _) in SAMPLES {
        let (folder, (text, extension)) = (Folder::new(), read_sample(path));
        let name = format!("a.{extension}");
        let utf32 =
            format!("\u{FEFF}{text}").chars().flat_map(|c| (c as u32).to_le_bytes()).collect();
        for bytes in [utf16(&text, u16::to_le_bytes).split_off(2), utf32] {
            let message = folder.write(&name, bytes).mote(&["check", &name]).failed(1);
            assert!(message.contains("save it as UTF-8"), "{path}: {message}");
        }
    }
}

#[test]
fn the_case_of_the_extension_and_the_folder_do_not_matter() {
    for (path, _) in SAMPLES {
        let (folder, (text, extension)) = (Folder::new(), read_sample(path));
        let odd = "Mé & you's [v1.2] #3";
        fs::create_dir(folder.path(odd)).unwrap();
        let name = format!("{odd}/a.{}", extension.to_uppercase());
        assert_eq!(folder.write(&name, &text).mote(&["check", &name]).ok(), "");
        assert!(!build(&folder, &name, text.as_bytes()).is_empty());
    }
}

#[test]
fn a_failed_build_leaves_the_earlier_output_and_nothing_else() {
    for (path, _) in SAMPLES {
        let (folder, (text, extension)) = (Folder::new(), read_sample(path));
        let name = format!("a.{extension}");
        let earlier = build(&folder, &name, text.as_bytes());
        folder.write(&name, format!("{text}\n}} §\n"));
        assert!(folder.mote(&["build", &name, "-o", "out"]).failed(1).contains(&name));
        assert!(folder.read("out") == earlier, "{path}");
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
    }
}

#[test]
fn a_closed_pipe_is_no_crash() {
    for (path, _) in SAMPLES.into_iter().filter(|(path, _)| !path.ends_with(".dil")) {
        let (folder, (text, extension)) = (Folder::new(), read_sample(path));
        build(&folder, &format!("a.{extension}"), text.as_bytes());
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let mut dump = folder.command(&["dump", "out"]);
        let output = dump.stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{path}");
    }
}
