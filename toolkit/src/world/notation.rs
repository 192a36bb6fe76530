//! Times, nodes and amounts as people write them.

use motekit::text::is_space;
use std::{ops::Range, str::FromStr};

pub const US_PER_MS: u64 = 1000;
/// A century: times in milliseconds can then be multiplied by a clock's rate.
pub const MAX_TIME_US: u64 = 36_525 * 86_400_000 * US_PER_MS;

/// The error says what would be right.
pub type Parsed<T> = Result<T, String>;

/// `NODE:WHAT` for one node, or `WHAT` for all of them.
#[derive(Clone)]
pub struct OnNode<T> {
    pub node: Option<i32>,
    pub what: T,
}

impl<T> OnNode<T> {
    pub fn all(what: T) -> Self {
        Self { node: None, what }
    }

    pub fn parse<E>(text: &str, parse: impl FnOnce(&str) -> Result<T, E>) -> Result<Self, E> {
        let prefix =
            text.split_once(':').and_then(|(id, rest)| Some((id.trim().parse().ok()?, rest)));
        let (node, rest) = prefix.map_or((None, text), |(id, rest)| (Some(id), rest));
        Ok(Self { node, what: parse(rest)? })
    }

    pub fn with<U>(&self, what: U) -> OnNode<U> {
        OnNode { node: self.node, what }
    }
}

impl<T: FromStr> FromStr for OnNode<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> Result<Self, T::Err> {
        Self::parse(text, T::from_str)
    }
}

/// What applies to one node. Those that take precedence come first: its own, and of two the later.
pub fn for_node<T>(all: &[OnNode<T>], id: i32) -> impl Iterator<Item = &T> {
    let of = move |node| all.iter().rev().filter(move |it| it.node == node);
    of(Some(id)).chain(of(None)).map(|it| &it.what)
}

/// `WHAT@TIME`, or `WHAT` for the start.
#[derive(Clone)]
pub struct Timed<T> {
    pub at_us: u64,
    pub what: T,
}

impl<T> Timed<T> {
    pub fn parse(text: &str, parse: impl FnOnce(&str) -> Parsed<T>) -> Parsed<Self> {
        let (what, time) = text.rsplit_once('@').unwrap_or((text, "0s"));
        Ok(Self { at_us: time_us(time)?, what: parse(what)? })
    }
}

impl<T: FromStr<Err = String>> FromStr for Timed<T> {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Self> {
        Self::parse(text, T::from_str)
    }
}

/// Such as `500ms` or `1h 30min`.
pub fn time_us(text: &str) -> Parsed<u64> {
    let time =
        humantime::parse_duration(text.trim()).map_err(|error| format!("`{text}`: {error}"))?;
    let us = u64::try_from(time.as_micros()).ok().filter(|&us| us <= MAX_TIME_US);
    us.ok_or_else(|| "a time is at most 100 years".into())
}

/// `FROM..TO`, without its end. Either may be left out; with no end it lasts to `u64::MAX`.
pub fn period_us(text: &str) -> Parsed<Range<u64>> {
    let (from, to) =
        text.split_once("..").ok_or("write a period as FROM..TO, such as 10s..2min")?;
    let time = |text: &str, open| if text.trim().is_empty() { Ok(open) } else { time_us(text) };
    let period = time(from, 0)?..time(to, u64::MAX)?;
    if period.is_empty() { Err("a period ends after it begins".into()) } else { Ok(period) }
}

/// `0.1` or `10%`.
pub fn share(text: &str) -> Parsed<f64> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |percent| (percent, 100.0));
    let share = number.trim_matches(is_space).parse::<f64>().map(|number| number / whole);
    let share = share.ok().filter(|share| (0.0..=1.0).contains(share));
    share.ok_or("expected 0 to 1, or 0% to 100%".into())
}

/// Such as `2.5mW` for the unit `W`, in millionths of that unit.
pub fn millionths(text: &str, unit: char) -> Parsed<u32> {
    let prefixed = text.trim().strip_suffix(unit).or((text == "0").then_some(text));
    let amount = prefixed.and_then(|prefixed| {
        let scaled = |prefix: &[char], scale| Some((prefixed.strip_suffix(prefix)?, scale));
        let (number, scale) =
            scaled(&['u', 'µ', 'μ'], 1.0).or(scaled(&['m'], 1e3)).unwrap_or((prefixed, 1e6));
        Some(number.trim_matches(is_space).parse::<f64>().ok()? * scale)
    });
    let amount = amount.filter(|&amount| amount == 0.0 || (1.0..=4e9).contains(&amount));
    amount
        .map(|amount| amount.round() as u32)
        .ok_or_else(|| format!("expected 1u{unit} to 4000{unit}, such as 500u{unit} or 2.5m{unit}"))
}
