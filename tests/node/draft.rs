//! Bundles from source text and wires, without a manifest.

use core::ffi::CStr;
use motekit::node::bundle::{SETTINGS, Setting, Sink, Source, Wire, assemble, output};
use motekit::{abcl, htdl, relog, rexa};

pub const SENSOR: &str = include_str!("../../examples/c/showcase/sensor.htdl");
pub const FILTER: &str = include_str!("../../examples/c/showcase/filter.fs");
pub const RULES: &str = include_str!("../../examples/c/showcase/rules.relog");
const PAYLOAD: &str = include_str!("../../examples/c/showcase/payload.json");

/// `level` goes up in two bytes, and `wish` comes down in four.
const LEVELS: &str = r#"{
    "sense": [{"asset": "level", "value": {"byte": 0, "bytelength": 2}}],
    "actuate": [{"asset": "wish", "field": {"byte": 0, "bytelength": 4}}]}"#;

#[derive(Clone)]
pub struct Draft {
    settings: [u32; SETTINGS],
    pub wires: Vec<Wire<'static>>,
    pub images: Vec<Vec<u8>>,
    assets: Vec<abcl::Asset>,
}

impl Draft {
    pub fn new() -> Self {
        let settings = [3000, 0, 5000, 2000, 51, 16, 4, 512, 32, 16, 32, 2, 64, 0, 0, 0];
        Self { settings, wires: Vec::new(), images: Vec::new(), assets: Vec::new() }
    }

    /// The showcase, with the filter and the rules given.
    pub fn showcase(filter: &str, rules: &str) -> Self {
        Self::new()
            .task(SENSOR, 1000)
            .script(filter)
            .rules(rules)
            .conversion(PAYLOAD)
            .wire((Source::Task, 0), (Sink::Sense, 0), &[0], c"")
            .wire((Source::Function, 1), (Sink::Word, 0), &[], c"smooth")
            .uplink((Source::Message, 1), &["temperature", "alarm"], c"")
    }

    pub fn set(mut self, setting: Setting, value: u32) -> Self {
        self.settings[setting as usize] = value;
        self
    }

    pub fn task(mut self, text: &str, period_ms: u32) -> Self {
        self.images.push(htdl::compile(text).unwrap().image);
        self.wire((Source::Timer, period_ms), (Sink::Task, 0), &[], c"")
    }

    pub fn script(mut self, text: &str) -> Self {
        let built = rexa::tool::build(text, &["reading", "report", "note"], rexa::Options::NONE);
        self.images.push(built.unwrap().image);
        self
    }

    pub fn rules(mut self, text: &str) -> Self {
        self.images.push(relog::compile(text).unwrap().image);
        self
    }

    pub fn levels(self) -> Self {
        self.conversion(LEVELS)
    }

    fn conversion(mut self, text: &str) -> Self {
        let options = abcl::Options { raw: true, ..abcl::Options::NODE };
        let compiled = abcl::compile(text, &options).unwrap();
        self.images.push(compiled.image);
        Self { assets: compiled.assets, ..self }
    }

    pub fn wire(
        mut self,
        (source, key): (Source, u32),
        (sink, target): (Sink, u8),
        items: &[u8],
        name: &'static CStr,
    ) -> Self {
        self.wires.push(Wire {
            source,
            key,
            sink,
            target,
            items: items.to_vec().leak(),
            name,
            details: &[],
        });
        self
    }

    pub fn timer(self, period_ms: u32, word: &'static CStr) -> Self {
        self.wire((Source::Timer, period_ms), (Sink::Word, 0), &[], word)
    }

    /// Lets scripts call the firmware's `note ( n -- result )`, which drives no output.
    pub fn note(self) -> Self {
        self.wire((Source::Host, 1), (Sink::Firmware, output::NONE), &[], c"note")
    }

    pub fn uplink(self, source: (Source, u32), assets: &[&str], name: &'static CStr) -> Self {
        let slots: Vec<u8> = assets.iter().map(|asset| self.slot(asset)).collect();
        self.wire(source, (Sink::Uplink, 0), &slots, name)
    }

    pub fn downlink(self, sink: Sink, name: &'static CStr) -> Self {
        let slot = self.slot("wish");
        self.wire((Source::Downlink, slot.into()), (sink, 0), &[0], name)
    }

    fn slot(&self, name: &str) -> u8 {
        self.assets.iter().find(|asset| asset.name == name).unwrap().slot as u8
    }

    pub fn seal(&self) -> Vec<u8> {
        let images: Vec<&[u8]> = self.images.iter().map(Vec::as_slice).collect();
        assemble(&self.settings, &self.wires, &images).unwrap()
    }
}
