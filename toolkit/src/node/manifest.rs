//! `node.toml` as it is written.

use crate::failure::Outcome;
use crate::frontend::Frontend;
use crate::source::Source;
use motekit::node::bundle::{MAX_PERIOD_MS, SETTINGS, Setting};
use motekit::text::{self, Diagnostic, Span};
use serde::{Deserialize, Deserializer, de::Error as _};
use std::collections::BTreeMap;
use toml::Spanned;

const LARGEST_MANIFEST: usize = 1 << 20;

pub type Name = Spanned<String>;

pub fn span_of<T>(item: &Spanned<T>) -> Span {
    Span::new(item.span().start, item.span().end)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    pub sources: Spanned<Vec<Name>>,
    trial: Option<Millis>,
    #[serde(default, deserialize_with = "time_or_never")]
    fault_reports: Option<Millis>,
    mtu: Option<std::num::NonZeroU16>,
    /// Whether the node runs ABCL's calculations itself, which needs floats.
    #[serde(default)]
    pub calculate: bool,
    #[serde(default, rename = "task")]
    pub tasks: Vec<Task>,
    #[serde(default, rename = "timer")]
    pub timers: Vec<Timer>,
    #[serde(default, rename = "uplink")]
    pub uplinks: Vec<Uplink>,
    #[serde(default, rename = "downlink")]
    pub downlinks: Vec<Downlink>,
    #[serde(default)]
    pub firmware: Firmware,
    #[serde(default)]
    limits: Limits,
    #[serde(default)]
    pub simulation: Simulation,
}

/// In the lists, the first name is for datum 1, and an empty one skips a datum.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Task {
    pub name: Name,
    #[serde(deserialize_with = "time_or_start")]
    pub every: Millis,
    #[serde(default)]
    pub sense: Vec<Name>,
    #[serde(default)]
    pub data: Vec<Name>,
    #[serde(default)]
    pub assets: Vec<Name>,
    pub port: Option<Spanned<u8>>,
    pub fact: Option<Name>,
    pub word: Option<Name>,
    pub upload: Option<Spanned<bool>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Timer {
    #[serde(deserialize_with = "time_or_start")]
    pub every: Millis,
    pub word: Name,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Uplink {
    pub message: Option<Spanned<i32>>,
    pub call: Option<Name>,
    pub assets: Spanned<Vec<Name>>,
    pub port: Option<Spanned<u8>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Downlink {
    pub asset: Name,
    pub fact: Option<Name>,
    pub variable: Option<Name>,
    pub word: Option<Name>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Firmware {
    pub sense: Vec<Name>,
    /// With the number of arguments of each.
    pub functions: BTreeMap<String, Spanned<u8>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, default)]
struct Limits {
    steps: Spanned<u32>,
    call_timeout: Millis,
    facts: u16,
    queue: std::num::NonZeroU16,
    data_cells: u16,
    loop_cells: u16,
    return_cells: u16,
    tasks: std::num::NonZeroU8,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            steps: Spanned::new(0..0, 100_000),
            call_timeout: Millis(10_000),
            facts: 16,
            queue: const { std::num::NonZeroU16::new(4).unwrap() },
            data_cells: 32,
            loop_cells: 16,
            return_cells: 32,
            tasks: std::num::NonZeroU8::MIN,
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Simulation {
    pub reads: Option<Name>,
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

fn time_or_start<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Millis, D::Error> {
    time_or("start", deserializer)
}

fn time_or_never<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Millis>, D::Error> {
    time_or("never", deserializer).map(Some)
}

impl Manifest {
    pub fn parse(frontend: &dyn Frontend, source: &Source) -> Outcome<Self> {
        let refuse = |diagnostic| source.refuse(frontend, &[diagnostic]);
        if source.text.len() > LARGEST_MANIFEST {
            return Err(refuse(Diagnostic::error(Span::default(), "a manifest has at most 1 MiB")));
        }
        let manifest: Self = toml::from_str(&with_plain_spaces(&source.text).map_err(refuse)?)
            .map_err(|error| refuse(explain(&source.text, &error)))?;
        let steps = &manifest.limits.steps;
        if !(1..=MAX_PERIOD_MS).contains(steps.get_ref()) {
            return Err(refuse(Diagnostic::error(
                span_of(steps),
                format!("`steps` is 1 to {MAX_PERIOD_MS}"),
            )));
        }
        Ok(manifest)
    }

    pub fn mtu(&self) -> u16 {
        self.mtu.map_or(51, Into::into)
    }

    pub fn settings(&self, segment_bytes: u32) -> [u32; SETTINGS] {
        const MINUTE_MS: u32 = 60_000;
        let periods = self
            .tasks
            .iter()
            .map(|task| task.every)
            .chain(self.timers.iter().map(|timer| timer.every));
        // Long enough for everything periodic to have run twice.
        let default_trial =
            periods.map(|every| (2 * every.0).min(MAX_PERIOD_MS)).fold(MINUTE_MS, u32::max);
        let limits = &self.limits;
        let mut settings = [0; SETTINGS];
        for (setting, value) in [
            (Setting::TrialMs, self.trial.map_or(default_trial, |trial| trial.0)),
            (Setting::FaultReportMs, self.fault_reports.map_or(60 * MINUTE_MS, |every| every.0)),
            (Setting::CallTimeoutMs, limits.call_timeout.0),
            (Setting::Steps, *limits.steps.get_ref()),
            (Setting::Mtu, self.mtu().into()),
            (Setting::Facts, limits.facts.into()),
            (Setting::Queue, limits.queue.get().into()),
            (Setting::SegmentBytes, segment_bytes),
            (Setting::DataCells, limits.data_cells.into()),
            (Setting::LoopCells, limits.loop_cells.into()),
            (Setting::ReturnCells, limits.return_cells.into()),
            (Setting::Tasks, limits.tasks.get().into()),
        ] {
            settings[setting as usize] = value;
        }
        settings
    }
}

/// TOML knows no non-breaking spaces. Each becomes as many spaces as it has bytes, which keeps
/// every span; inside quotes it stays, because it may be part of a file's name.
fn with_plain_spaces(text: &str) -> Result<String, Diagnostic> {
    let (mut plain, mut quote) = (String::with_capacity(text.len()), None);
    for c in text.chars() {
        match c {
            '\n' => quote = None,
            '"' | '\'' if quote.is_none() => quote = Some(c),
            '#' if quote.is_none() => quote = Some('\n'),
            _ if quote == Some(c) => quote = None,
            _ if quote == Some('\n') => {}
            _ => text::check_decoded(text, Span::new(plain.len(), plain.len() + c.len_utf8()))?,
        }
        if quote.is_none() && !c.is_ascii() && text::is_space(c) {
            plain.extend(std::iter::repeat_n(' ', c.len_utf8()));
        } else {
            plain.push(c);
        }
    }
    Ok(plain)
}

fn explain(text: &str, error: &toml::de::Error) -> Diagnostic {
    let span = error.span().map_or(Span::default(), |span| Span::new(span.start, span.end));
    let diagnostic = Diagnostic::error(span, error.message().trim());
    let stray =
        text.get(span.start..).and_then(|rest| rest.chars().next()).filter(|c| !c.is_ascii());
    match stray {
        Some(c) => diagnostic.with_help(format!("found {}", text::describe_char(c))),
        None if error.message().contains("expected a sequence") => diagnostic
            .with_help("a list is written [\"name\"], and a section that repeats [[name]]"),
        None => diagnostic,
    }
}
