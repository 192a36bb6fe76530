//! The node's bundle, and its good and bad successors.

use crate::texts::Texts;
use motekit::node::Bundle;
use std::path::Path;
use toolkit::node::project::Loaded;

macro_rules! source {
    ($name:literal) => {
        ($name, include_str!(concat!("../../../../ffi-tests/node/support/soak/", $name)))
    };
}

const SOURCES: [(&str, &str); 4] =
    [source!("node.toml"), source!("sensor.htdl"), source!("meter.fs"), source!("payload.json")];

/// The address at which no chip answers.
pub const NOBODY: u8 = 0x49;

pub struct Edition {
    pub number: i32,
    pub is_good: bool,
    pub bundle: Vec<u8>,
    pub crc: u32,
    pub ram: usize,
}

impl Edition {
    /// Every other one has its variables in other places.
    pub fn good(number: i32) -> Self {
        let declarations = ["var setting", "var spare var setting"][number as usize % 2];
        Self::with(number, true, ("var setting", declarations))
    }

    pub fn bad(number: i32) -> Self {
        let mistakes = [
            (": tick", "var zero : tick 1 zero @ / drop"),
            (": tick", "var zero : tick begin zero @ until"),
            ("write(0x90)", "write(0x92)"),
        ];
        Self::with(number, false, mistakes[number as usize % mistakes.len()])
    }

    fn with(number: i32, is_good: bool, (old, new): (&str, &str)) -> Self {
        let edition = format!(": edition {number}");
        let texts =
            SOURCES.map(|it| (it.0, it.1.replace(old, new).replace(": edition  0", &edition)));
        let texts = Texts(&texts.each_ref().map(|(name, text)| (*name, text.as_str())));
        let Loaded { bundle, ram, .. } = Loaded::read(&texts, Path::new("node.toml")).unwrap();
        Self { number, is_good, crc: Bundle::open(&bundle).unwrap().crc(), bundle, ram }
    }
}
