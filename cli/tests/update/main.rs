//! `mote update` and `mote keygen`.

#[path = "../common/mod.rs"]
mod common;

use common::Folder;
use motekit::image::{Kind, seal};

const KEY: &str = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";

fn folder() -> Folder {
    let image =
        |limit| seal(Kind::RELOG, 1, format!("alarm when above {limit} degrees").as_bytes());
    let folder = Folder::new();
    folder.write("old.bin", image(100)).write("new.bin", image(125)).write("node.key", KEY);
    folder
}

fn update(folder: &Folder, more: &[&str]) -> common::Run {
    folder.mote(&[&["update", "old.bin", "new.bin", "--key", "node.key"], more].concat())
}

#[test]
fn a_key_gives_the_same_packet_however_it_was_saved() {
    let folder = folder();
    let listed: String = (0..32).map(|byte| format!("0x{byte:02X},\r\n")).collect();
    let utf16 = format!("\u{FEFF}{KEY}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for key in [KEY.into(), listed.into_bytes(), utf16, Vec::from_iter(0..32)] {
        folder.write("node.key", key);
        let run = update(&folder, &["--mtu", "51", "--counter", "7"]);
        assert_eq!(run.stderr, "update 7: a delta in 1 packet, 30 bytes\n");
        // Put together from the format's tables with Python's zlib and hmac.
        assert_eq!(run.ok(), "1107000000086eb796007afbd5d848093235f9f49cce6b6c30ead9f13d89\n");
    }
}

#[test]
fn counters_rise_by_themselves() {
    let folder = folder();
    let counter =
        || u32::from_str_radix(&update(&folder, &[]).ok()[2..10], 16).unwrap().swap_bytes();
    let first = counter();
    assert!(counter() > first);
}

#[test]
fn a_whole_image_and_a_signature_are_split_to_the_mtu() {
    let folder = folder();
    update(&folder, &["--counter", "1", "--digest", "digest"]).ok();
    assert_eq!(folder.read("digest").len(), 32);
    folder.write("signature", [7; 64]);
    let options =
        ["--counter", "1", "--whole", "--mtu", "40", "--signature", "signature", "-o", "out"];
    assert_eq!(update(&folder, &options).ok(), "");
    let packets = String::from_utf8(folder.read("out")).unwrap();
    // 65 bytes of signature and 36 of patch, with room for 19 in a packet.
    assert_eq!(packets.lines().count(), 6);
    assert!(packets.lines().all(|line| line.len() <= 80 && line.starts_with("16")));
}

#[test]
fn keygen_makes_a_private_file_prints_no_key_and_replaces_none() {
    let folder = folder();
    let run = folder.mote(&["keygen", "a.key"]);
    assert_eq!(run.stderr, "wrote a.key; keep it secret and keep a copy\n");
    assert_eq!(run.ok(), "");
    folder.mote(&["keygen", "-o", "b.key"]).ok();
    let key = folder.read("a.key");
    assert_ne!(key, folder.read("b.key"));
    assert!(folder.mote(&["keygen", "a.key"]).failed(1).contains("exists"));
    assert_eq!(folder.read("a.key"), key);
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        assert_eq!(folder.path("a.key").metadata().unwrap().permissions().mode() & 0o77, 0);
    }
    folder.mote(&["update", "old.bin", "new.bin", "--key", "a.key", "--counter", "1"]).ok();
}

#[test]
fn mistakes_are_named_without_quoting_the_key() {
    let folder = folder();
    assert!(update(&folder, &["--mtu", "25"]).failed(2).contains("26"));
    assert!(update(&folder, &["-o", "./old.bin"]).failed(2).contains("is an input"));
    let pasted = folder.mote(&["update", "old.bin", "new.bin", "--key", KEY]).failed(2);
    assert!(pasted.contains("not the key itself") && !pasted.contains("0a0b"));
    for damaged in [&KEY[1..], &KEY[32..]] {
        folder.write("node.key", damaged);
        let message = update(&folder, &[]).failed(1);
        assert!(message.contains("not a key of 32 bytes") && !message.contains("1a1b"));
    }
    folder.write("new.bin", seal(Kind::HTDL, 1, b""));
    assert!(update(&folder, &[]).failed(1).contains("new.bin holds HTDL"));
    folder.write("new.bin", &folder.read("old.bin")[..20]);
    assert!(update(&folder, &[]).failed(1).contains("new.bin: the image is cut short"));
    folder.write("node.toml", "");
    let source = folder.mote(&["update", "old.bin", "node.toml", "--key", "node.key"]);
    assert!(source.failed(1).contains("mote build"));
}
