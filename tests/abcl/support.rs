//! Conversions as the tests use them: JSON text in, JSON text or hex out.

use motekit::abcl::{self, Conversion, Direction, JsonDecoder, Link, Metadata, Options};
use motekit::text::Diagnostic;

pub fn bytes(hex: &str) -> Vec<u8> {
    let digits = hex.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub struct Codec {
    source: String,
    pub metadata: Metadata,
}

pub fn codec(source: &str) -> Codec {
    Codec { source: source.into(), metadata: Metadata::NONE }
}

pub fn sense(statements: &str) -> Codec {
    codec(&format!(r#"{{"sense": [{statements}]}}"#))
}

pub fn actuate(statements: &str) -> Codec {
    codec(&format!(r#"{{"actuate": [{statements}]}}"#))
}

/// A conversion whose one asset, `a`, is `selector`.
pub fn selecting(selector: &str) -> Codec {
    sense(&format!(r#"{{"asset": "a", "value": {selector}}}"#))
}

/// What `selector` gives for a payload in hex.
#[track_caller]
pub fn select(selector: &str, payload: &str) -> String {
    let object = selecting(selector).up(payload);
    object[r#"{"a":"#.len()..object.len() - 1].into()
}

/// Why `selector` gives no value.
#[track_caller]
pub fn no_value(selector: &str, payload: &str) -> String {
    let (values, errors) = selecting(selector).decode(Link::Up, &bytes(payload));
    assert_eq!((values.as_str(), errors.len()), ("{}", 1), "{errors:?}");
    errors.concat()
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{text:?} lacks {part:?}");
}

impl Codec {
    pub fn on_port(mut self, port: u8) -> Self {
        self.metadata.set_port(port);
        self
    }

    #[track_caller]
    pub fn image(&self, direction: Direction) -> Vec<u8> {
        abcl::compile(&self.source, &Options::only(&[direction])).unwrap().image
    }

    /// The values and the errors. With `default_time`, assets have times.
    #[track_caller]
    pub fn decode_at(
        &self,
        link: Link,
        payload: &[u8],
        default_time: Option<i64>,
    ) -> (String, Vec<String>) {
        let image = self.image(Direction::decode(link));
        let mut decoder = JsonDecoder::new(Conversion::load(&image).unwrap());
        let (errors, mut text) = (decoder.decode(link, payload, &self.metadata), Vec::new());
        decoder.write(default_time, &mut text);
        (String::from_utf8(text).unwrap(), errors)
    }

    #[track_caller]
    pub fn decode(&self, link: Link, payload: &[u8]) -> (String, Vec<String>) {
        self.decode_at(link, payload, None)
    }

    #[track_caller]
    pub fn values(&self, link: Link, payload: &[u8]) -> String {
        let (values, errors) = self.decode(link, payload);
        assert_eq!(errors, [""; 0]);
        values
    }

    #[track_caller]
    pub fn up(&self, payload: &str) -> String {
        self.values(Link::Up, &bytes(payload))
    }

    /// The values of an uplink that has no error, and its warnings.
    #[track_caller]
    pub fn warned(&self, payload: &str) -> (String, String) {
        let image = self.image(Direction::DecodeUplink);
        let mut decoder = JsonDecoder::new(Conversion::load(&image).unwrap());
        decoder.decode(Link::Up, &bytes(payload), &self.metadata);
        (self.up(payload), decoder.warnings().join("; "))
    }

    #[track_caller]
    pub fn down(&self, payload: &str) -> String {
        self.values(Link::Down, &bytes(payload))
    }

    #[track_caller]
    pub fn encode(&self, link: Link, values: &str) -> Result<abcl::JsonEncoding, String> {
        let image = self.image(Direction::encode(link));
        abcl::encode_json(&Conversion::load(&image).unwrap(), link, values, false, &self.metadata)
    }

    #[track_caller]
    pub fn uplink(&self, values: &str) -> String {
        hex(&self.encode(Link::Up, values).unwrap().payload)
    }

    #[track_caller]
    pub fn downlink(&self, values: &str) -> String {
        hex(&self.encode(Link::Down, values).unwrap().payload)
    }

    /// The first error when `direction` is asked for: the text that it points at, and what it says.
    #[track_caller]
    pub fn refusal(&self, direction: Direction) -> (&str, String) {
        self.show(&abcl::compile(&self.source, &Options::only(&[direction])).unwrap_err()[0])
    }

    #[track_caller]
    pub fn first_warning(&self) -> (&str, String) {
        self.show(&abcl::compile(&self.source, &Options::SERVER).unwrap().warnings[0])
    }

    fn show(&self, diagnostic: &Diagnostic) -> (&str, String) {
        let help = diagnostic.help.as_deref().unwrap_or_default();
        let span = diagnostic.span;
        (&self.source[span.start..span.end], format!("{} {help}", diagnostic.message))
    }
}
