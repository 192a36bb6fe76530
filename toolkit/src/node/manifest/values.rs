//! The values in a manifest that have a notation of their own.

use motekit::node::bundle::{Form, MAX_PERIOD_MS, MAX_VALUES};
use serde::{Deserialize, Deserializer, de::Error as _};

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Edge {
    Rising,
    Falling,
    Both,
}

/// How a number lies in REXA's cells. An empty name leaves that to the build.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct Type(pub Option<Form>);

impl Type {
    const NAMES: [(Form, &str); 4] =
        [(Form::I16, "i16"), (Form::U16, "u16"), (Form::I32, "i32"), (Form::U32, "u32")];

    pub fn name_of(form: Form) -> &'static str {
        let unnamed = if form == Form::Bits { "cell" } else { "" };
        Self::NAMES.iter().find(|known| known.0 == form).map_or(unnamed, |known| known.1)
    }
}

impl TryFrom<String> for Type {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        match Self::NAMES.iter().find(|known| known.1 == name) {
            None if !name.is_empty() => {
                Err(format!("`{name}` is no type: write i16, u16, i32 or u32"))
            }
            found => Ok(Self(found.map(|found| found.0))),
        }
    }
}

/// A number of arguments, or their types and that of the result, as in `"u16 i32 -- i16"`.
#[derive(Clone, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Signature {
    pub arguments: Vec<Option<Form>>,
    pub result: Option<Form>,
}

impl TryFrom<toml::Value> for Signature {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        const HOW: &str = "write the number of arguments, or types as in \"u16 i32 -- i16\"";
        let types = |text: &str| -> Result<Vec<Option<Form>>, String> {
            text.split_whitespace().map(|name| Ok(Type::try_from(name.to_owned())?.0)).collect()
        };
        let (arguments, result) = match value {
            toml::Value::Integer(count @ 0..) => (vec![None; count.min(255) as usize], None),
            toml::Value::String(text) => {
                let (arguments, results) = text.split_once("--").ok_or(HOW)?;
                match types(results)?[..] {
                    [] => (types(arguments)?, Some(Form::Nothing)),
                    [result] => (types(arguments)?, result),
                    _ => return Err("a function has at most one result".into()),
                }
            }
            _ => return Err(HOW.into()),
        };
        if arguments.len() > MAX_VALUES {
            return Err(format!("a function takes at most {MAX_VALUES} arguments"));
        }
        Ok(Self { arguments, result })
    }
}

/// The calls of a function that put its outputs to rest, each with its arguments.
#[derive(Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Rest(pub Vec<Vec<i32>>);

impl TryFrom<toml::Value> for Rest {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, &'static str> {
        let one = value.clone().try_into().map(|argument| vec![vec![argument]]);
        let calls = one.or_else(|_| value.clone().try_into().map(|arguments| vec![arguments]));
        match calls.or_else(|_| value.clone().try_into()) {
            Ok(calls) => Ok(Self(calls)),
            Err(_) if value.as_bool() == Some(false) => Ok(Self(Vec::new())),
            Err(_) => {
                Err("write the argument, a list of arguments, a list of such lists, or false")
            }
        }
    }
}

/// A time such as `"250ms"` or `"1h 30m"`.
#[derive(Clone, Copy)]
pub struct Millis(pub u32);

impl Millis {
    fn parse(text: &str) -> Result<Self, String> {
        let time = humantime::parse_duration(text)
            .map_err(|error| format!("{error}; write a time like \"250ms\", \"10s\" or \"2h\""))?;
        let ms = u32::try_from(time.as_millis()).ok().filter(|ms| (1..=MAX_PERIOD_MS).contains(ms));
        let is_whole = time.subsec_nanos().is_multiple_of(1_000_000);
        ms.filter(|_| is_whole)
            .map(Self)
            .ok_or("a time is whole milliseconds, from 1 ms to 12 days".into())
    }
}

fn time_text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    String::deserialize(deserializer)
        .map_err(|_| D::Error::custom("a time has a unit and quotes, like \"10s\""))
}

impl<'de> Deserialize<'de> for Millis {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse(&time_text(deserializer)?).map_err(D::Error::custom)
    }
}

/// A time, or `word` as 0.
fn time_or<'de, D: Deserializer<'de>>(word: &str, deserializer: D) -> Result<Millis, D::Error> {
    match time_text(deserializer)? {
        text if text == word => Ok(Millis(0)),
        text => {
            Millis::parse(&text).map_err(|why| D::Error::custom(format!("{why}, or \"{word}\"")))
        }
    }
}

pub fn time_or_start<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Millis>, D::Error> {
    time_or("start", deserializer).map(Some)
}

pub fn time_or_never<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Millis>, D::Error> {
    time_or("never", deserializer).map(Some)
}
