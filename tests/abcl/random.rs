//! Conversions, payloads and values that are drawn with no regard for making sense.

use fastrand::Rng;
use serde_json::{Map, Value, json};

/// Names that would be code, or would mean something to JavaScript, if they were pasted into it.
pub const NAMES: [&str; 12] = [
    "a",
    "7",
    "geo.lat",
    "__proto__",
    "constructor",
    "toString",
    "\"); throw 1; (\"",
    "'\\",
    "*/ </script> //",
    "line\nbreak\u{2028}",
    "température 🌡",
    "${x} `y` {",
];

pub struct Random(pub Rng);

impl Random {
    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.0.usize(..items.len())].clone()
    }

    pub fn several<T>(&mut self, most: usize, mut draw: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.0.usize(1..=most)).map(|_| draw(self)).collect()
    }

    pub fn field(&mut self) -> Value {
        let (mut field, width) = match self.0.u8(..10) {
            0 => (json!({"type": "boolean"}), self.0.u32(1..70)),
            1 => (json!({"type": "number"}), self.pick(&[16, 32, 64])),
            2 => (json!({"type": self.pick(&["string", "hexstring"])}), 8 * self.0.u32(1..6)),
            3 => (json!({"type": "datetime"}), self.0.u32(8..44)),
            4 => (json!({"format": "bcd8421"}), self.0.u32(1..24)),
            5 => (json!({"calculation": self.calculation()}), self.0.u32(2..17)),
            6 => (json!({"calculation": self.calculation()}), self.0.u32(2..=64)),
            7 => (json!({}), self.0.u32(1..=16)),
            _ => (json!({"signed": self.0.bool()}), self.0.u32(1..=64)),
        };
        field["byte"] = json!(self.0.u8(..6));
        field["bit"] = json!(self.0.u8(..16).saturating_sub(8));
        field["bitlength"] = json!(width);
        field["byteorder"] = json!(self.pick(&["big", "little"]));
        field
    }

    pub fn calculation(&mut self) -> &'static str {
        self.pick(&[
            "val / 10",
            "val * 0.25 - 40",
            "3 - val",
            "-(val + 1) / -3",
            "100 / val",
            "sqrt(val)",
            "-val ** 2",
            "val / 100 - 40",
            "val * 0.1 + 273.15",
            "val / 3 * 0.3",
            "val * 1000000007 - 1",
        ])
    }

    fn json_selector(&mut self) -> Value {
        let path = self.pick(&["a", "b.c", "l[0]", "l[1]", "__proto__", "b.constructor"]);
        match self.0.u8(..6) {
            0 => json!({"json": path, "calculation": self.calculation()}),
            1 => json!({"json": path, "type": "datetime"}),
            _ => json!({"json": path}),
        }
    }

    pub fn place(&mut self, is_json: bool) -> Value {
        if is_json { self.json_selector() } else { self.field() }
    }

    pub fn scalar(&mut self) -> Value {
        match self.0.u8(..8) {
            0 => json!(self.0.bool()),
            1 => json!(self.pick(&NAMES)),
            2 => json!(self.pick(&["0aFF", "12", "", "2023-02-24 08:23:28"])),
            3 => json!(f64::from(self.0.i32(-9999..9999) | 1) / 8.0),
            4 => json!(self.0.i32(..) >> self.0.u8(..32)),
            _ => json!(self.0.u8(..3)),
        }
    }

    pub fn selector(&mut self, is_json: bool, depth: u8) -> Value {
        match self.0.u8(..12) {
            0 => self.scalar(),
            1 => json!(self.pick(&["$payload", "$payloadLength", "$metaPort", "$metaRSSI"])),
            2 if depth > 0 => json!(self.several(3, |this| this.selector(is_json, depth - 1))),
            3 if depth > 0 => {
                let members = self.several(3, |this| {
                    (this.pick(&NAMES).into(), this.selector(is_json, depth - 1))
                });
                Value::Object(members.into_iter().collect())
            }
            _ => self.place(is_json),
        }
    }

    pub fn switch(&mut self, is_json: bool, mut body: impl FnMut(&mut Self) -> Value) -> Value {
        let two_bits = json!({"byte": self.0.u8(..3), "bit": 6, "bitlength": 2, "signed": false});
        let subject = match self.0.u8(..5) {
            0 => json!("$metaPort"),
            1 => self.place(is_json),
            _ if is_json => json!({"json": "a"}),
            _ => two_bits,
        };
        let cases = self.several(3, |this| {
            let labels =
                [this.scalar(), json!(this.0.u8(..3)), json!(this.0.u8(..3)), json!("$default")];
            json!({"case": this.pick(&labels), "do": body(this)})
        });
        json!({"switch": subject, "on": cases})
    }

    fn sense(&mut self, is_json: bool, depth: u8) -> Value {
        json!(self.several(4, |this| {
            let asset = this.pick(&NAMES);
            match this.0.u8(..6) {
                0 | 1 if depth > 0 => this.switch(is_json, |this| this.sense(is_json, depth - 1)),
                2 => json!({"asset": asset, "path": this.pick(&["x", "x.y", "[2]"]), "value": this.selector(is_json, 1)}),
                3 => json!({"asset": "timed", "value": this.place(is_json), "at": {"byte": 1, "bytelength": 4}}),
                _ => json!({"asset": asset, "value": this.selector(is_json, 2)}),
            }
        }))
    }

    fn command(&mut self, is_json: bool, tag: usize, asset: &str) -> Value {
        let tag_field = if is_json { json!({"json": "tag"}) } else { json!({"byte": 15}) };
        let mut block = vec![json!({"const": tag, "field": tag_field})];
        let mapping = |this: &mut Self| json!({"asset": asset, "field": this.place(is_json)});
        block.push(match self.0.u8(..6) {
            0 => json!({"const": self.0.u8(1..3), "field": "$metaPort"}),
            1 => json!({"asset": "$asset", "path": "x", "field": self.place(is_json)}),
            2 => json!([mapping(self), self.switch(is_json, mapping)]),
            _ => mapping(self),
        });
        json!({"case": asset, "do": block})
    }

    /// Its actuators are three of [`NAMES`], from `first_command` on.
    pub fn conversion(&mut self, is_json: bool, first_command: usize) -> Value {
        let commands = (0..3)
            .map(|tag| self.command(is_json, tag, NAMES[(first_command + tag) % NAMES.len()]));
        let commands: Vec<Value> = commands.collect();
        json!({"sense": self.sense(is_json, 2), "actuate": [{"switch": "$asset", "on": commands}]})
    }

    pub fn payload(&mut self, is_json: bool) -> Vec<u8> {
        if !is_json {
            let byte = |this: &mut Self| this.0.u8(..) & this.pick(&[0xFF, 0xFF, 0x77, 0x03, 0]);
            return (0..self.0.usize(..24).min(16)).map(|_| byte(self)).collect();
        }
        let members = [
            ("a", self.scalar()),
            ("b", json!({"c": self.scalar()})),
            ("l", json!(self.several(2, Self::scalar))),
            ("tag", json!(self.0.u8(..4))),
            ("__proto__", self.scalar()),
        ];
        let kept = members
            .into_iter()
            .filter(|_| self.0.u8(..8) > 0)
            .map(|(key, value)| (key.into(), value));
        let mut text = Value::Object(kept.collect::<Map<_, _>>()).to_string().into_bytes();
        text.truncate(text.len() - usize::from(self.0.u8(..20) == 0));
        text
    }

    pub fn values(&mut self, first_command: usize) -> Value {
        let asset = NAMES[(first_command + self.0.usize(..4)) % NAMES.len()];
        let value = self.scalar();
        json!({asset: if self.0.u8(..5) == 0 { json!({"x": value}) } else { value }})
    }
}
