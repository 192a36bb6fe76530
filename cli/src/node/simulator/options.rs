//! What the flags say will happen to a simulated node.

use crate::files;
use motekit::node::ports;
use motekit::text;
use std::path::{Path, PathBuf};
use toolkit::failure::{Failure, Outcome};
use toolkit::hex;
use toolkit::world::packet::Packet;

#[derive(clap::Args)]
pub struct NodeRunOptions {
    /// Deliver a packet, as in 2/0118@5s; may be repeated
    #[arg(long = "downlink", value_name = "PORT/HEX[@TIME]")]
    downlinks: Vec<String>,
    /// Deliver the packets that `mote update` wrote; may be repeated
    #[arg(long = "update", value_name = "FILE[@TIME]", requires = "key")]
    updates: Vec<String>,
    /// The node's key, for updates
    #[arg(long, value_name = "FILE")]
    pub key: Option<PathBuf>,
    /// Start from this earlier bundle, and use the manifest only to read the uplinks
    #[arg(long, value_name = "BUNDLE")]
    pub from: Option<PathBuf>,
    /// Reset the node at this time; may be repeated
    #[arg(long = "reset", value_name = "TIME", value_parser = humantime::parse_duration)]
    resets: Vec<std::time::Duration>,
}

pub enum Event {
    Receive(Packet),
    Reset,
}

impl NodeRunOptions {
    /// With their times in milliseconds, the earliest first.
    pub fn events(&self) -> Outcome<Vec<(u64, Event)>> {
        let mut events = Vec::new();
        for given in &self.downlinks {
            let (packet, at_ms) =
                split_time(given).map_err(|why| Failure::usage(format!("--downlink: {why}")))?;
            let packet =
                packet.parse().map_err(|why| Failure::usage(format!("--downlink: {why}")))?;
            events.push((at_ms, Event::Receive(packet)));
        }
        for given in &self.updates {
            let (path, at_ms) = match Path::new(given).exists() {
                true => (given.as_str(), 0),
                false => {
                    split_time(given).map_err(|why| Failure::usage(format!("--update: {why}")))?
                }
            };
            events.extend(
                update_packets(Path::new(path))?
                    .into_iter()
                    .map(|packet| (at_ms, Event::Receive(packet))),
            );
        }
        events.extend(self.resets.iter().map(|time| (milliseconds(*time), Event::Reset)));
        events.sort_by_key(|event| event.0);
        Ok(events)
    }
}

pub fn milliseconds(time: std::time::Duration) -> u64 {
    time.as_millis().try_into().unwrap_or(u64::MAX)
}

fn split_time(text: &str) -> Result<(&str, u64), String> {
    let Some((what, time)) = text.rsplit_once('@') else { return Ok((text, 0)) };
    let time = humantime::parse_duration(time).map_err(|error| format!("`{time}`: {error}"))?;
    Ok((what, milliseconds(time)))
}

fn update_packets(path: &Path) -> Outcome<Vec<Packet>> {
    let text = text::decode(&files::read(path)?);
    let lines =
        text.lines().zip(1..).filter(|(line, _)| !line.trim_matches(text::is_space).is_empty());
    let packet = |(line, number): (&str, usize)| match hex::parse(line) {
        Ok(payload) => Ok(Packet { port: ports::UPDATES, payload }),
        Err(_) => Err(Failure::in_file(path, format!("line {number} is not a packet in hex"))),
    };
    let packets: Vec<Packet> = lines.map(packet).collect::<Outcome<_>>()?;
    if packets.is_empty() {
        Err(Failure::in_file(path, "there are no packets"))
    } else {
        Ok(packets)
    }
}
