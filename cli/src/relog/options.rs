//! The flags of `mote run` for rules, as they were typed.

use super::network::Layout;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use motekit::relog::{self, Sensor, Value};
use motekit::text::{self, closest};
use std::{ops::RangeInclusive, path::Path, path::PathBuf};
use toolkit::world::feeds::Feed;
use toolkit::world::topology::MAX_NODES;

/// A century: times in milliseconds can then be multiplied by a clock's rate.
pub const MAX_TIME_MS: u64 = 36_525 * 86_400_000;

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("network").args(["nodes", "topology"])))]
pub struct RelogRunOptions {
    /// What a sensor gives, in turn, repeating the last: sys_ADC0=20,120 or sys_ADC0=FILE.csv
    #[arg(long, value_name = "[NODE:]SENSOR=VALUES", value_parser = sensor_feed)]
    pub sense: Vec<OnNode<Feed<Sensor>>>,
    /// What a function of the firmware returns, in turn: _battery=3000,2900
    #[arg(long, value_name = "[NODE:]FUNCTION=VALUES", value_parser = function_feed)]
    pub returns: Vec<OnNode<Feed<String>>>,
    /// Insert a fact as the firmware would: '0:setting(2, 50)@30s'
    #[arg(long, value_name = "[NODE:]FACT[@TIME]", value_parser = timed_fact)]
    pub insert: Vec<(u64, OnNode<Fact>)>,
    /// Print each new fact of a predicate
    #[arg(long, value_name = "PREDICATE")]
    pub watch: Vec<String>,
    /// Print the facts that a predicate holds at the end
    #[arg(long, value_name = "PREDICATE")]
    pub query: Vec<String>,
    /// Print how a fact was first derived: 'path(1, 3)'
    #[arg(long, value_name = "[NODE:]FACT", value_parser = fact)]
    pub why: Option<OnNode<Fact>>,
    /// Room in each node's store [default: 10000 alone, 1000 in a network]
    #[arg(long, value_name = "N")]
    pub facts: Option<u16>,
    /// Stop when a node takes more steps than this within one millisecond
    #[arg(long, value_name = "N", default_value_t = 10_000_000)]
    pub step_limit: u64,
    /// Seeds everything that is random
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,

    /// Run a network of nodes 0 to N-1; node 0 is the root
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_NODES)))]
    pub nodes: Option<u32>,
    /// Run the network of a table with the columns id,x,y or from,to[,loss]
    #[arg(long, value_name = "FILE")]
    pub topology: Option<PathBuf>,
    /// Where --nodes stand; a grid and a line have them 10 m apart
    #[arg(long, default_value = "grid", value_parser = layout(), requires = "nodes", conflicts_with = "topology")]
    pub layout: Layout,
    /// How far a radio reaches [default: 12]
    #[arg(long, value_name = "METRES", value_parser = distance, requires = "network")]
    pub range: Option<f64>,
    /// The chance that a neighbour misses a message: 0.1 or 10%
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = share, requires = "network")]
    pub loss: f64,
    /// How long a message takes, fixed or between two bounds
    #[arg(long, value_name = "TIME[..TIME]", default_value = "4ms..6ms", value_parser = delay, requires = "network")]
    pub delay: RangeInclusive<u64>,
    /// How fast or slow each clock but the root's may run, in parts per million
    #[arg(long, value_name = "PPM", default_value_t = 0, requires = "network", value_parser = clap::value_parser!(u32).range(..=100_000))]
    pub drift: u32,
    /// Switch a node off for good: 4@10m
    #[arg(long, value_name = "NODE@TIME", value_parser = death, requires = "network")]
    pub kill: Vec<(u64, i32)>,
}

/// For one node, or for all of them.
#[derive(Clone)]
pub struct OnNode<T> {
    pub node: Option<i32>,
    pub what: T,
}

#[derive(Clone)]
pub struct Fact {
    pub name: String,
    pub values: Vec<Value>,
}

type Parsed<T> = Result<T, String>;

fn on_node<T>(text: &str, parse: impl FnOnce(&str) -> Parsed<T>) -> Parsed<OnNode<T>> {
    let prefix = text.split_once(':').and_then(|(id, rest)| Some((id.trim().parse().ok()?, rest)));
    let (node, rest) = prefix.map_or((None, text), |(id, rest)| (Some(id), rest));
    Ok(OnNode { node, what: parse(rest)? })
}

fn sensor_feed(text: &str) -> Parsed<OnNode<Feed<Sensor>>> {
    let sensor = |name: &str| {
        Sensor::named(name).ok_or_else(|| match closest(name, Sensor::NAMES) {
            Some(near) => format!("unknown sensor `{name}`; did you mean `{near}`?"),
            None => format!("unknown sensor `{name}`; use one of {}", Sensor::NAMES.join(", ")),
        })
    };
    on_node(text, |text| Feed::parse(text, Path::exists, sensor))
}

fn function_feed(text: &str) -> Parsed<OnNode<Feed<String>>> {
    let function = |name: &str| Ok(format!("_{}", name.strip_prefix('_').unwrap_or(name)));
    on_node(text, |text| Feed::parse(text, Path::exists, function))
}

fn fact(text: &str) -> Parsed<OnNode<Fact>> {
    on_node(text, |text| {
        let (name, values) = relog::parse_fact(text).map_err(|error| error.message)?;
        Ok(Fact { name, values })
    })
}

fn timed_fact(text: &str) -> Parsed<(u64, OnNode<Fact>)> {
    let (written, time) = text.rsplit_once('@').unwrap_or((text, "0ms"));
    Ok((milliseconds(time)?, fact(written)?))
}

fn death(text: &str) -> Parsed<(u64, i32)> {
    let (node, time) = text.split_once('@').ok_or("expected a node and a time, such as 4@10m")?;
    let node = node.trim().parse().map_err(|_| format!("`{node}` is not a node's id"))?;
    Ok((milliseconds(time)?, node))
}

fn milliseconds(text: &str) -> Parsed<u64> {
    let time = humantime::parse_duration(text.trim()).map_err(|error| error.to_string())?;
    let ms = u64::try_from(time.as_millis()).ok().filter(|&ms| ms <= MAX_TIME_MS);
    ms.ok_or_else(|| "a time is at most 100 years".into())
}

fn delay(text: &str) -> Parsed<RangeInclusive<u64>> {
    let (shortest, longest) = text.split_once("..").unwrap_or((text, text));
    let range = milliseconds(shortest)?..=milliseconds(longest)?;
    if range.is_empty() { Err("the shorter time comes first".into()) } else { Ok(range) }
}

fn distance(text: &str) -> Parsed<f64> {
    let metres = text.trim_end_matches('m').trim().parse::<f64>().ok();
    metres.filter(|it| it.is_finite() && *it > 0.0).ok_or("expected a number above 0".into())
}

fn share(text: &str) -> Parsed<f64> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |percent| (percent, 100.0));
    let share = number.trim_matches(text::is_space).parse::<f64>().map(|number| number / whole);
    let share = share.ok().filter(|share| (0.0..=1.0).contains(share));
    share.ok_or("expected 0 to 1, or 0% to 100%".into())
}

fn layout() -> impl TypedValueParser<Value = Layout> {
    PossibleValuesParser::new(["grid", "line", "random"]).map(|name| match name.as_str() {
        "grid" => Layout::Grid,
        "line" => Layout::Line,
        _ => Layout::Random,
    })
}
