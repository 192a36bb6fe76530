//! A network's run in a few lines.

use crate::world::air::{Air, Traffic};
use crate::world::notation::US_PER_MS;
use crate::world::{Board, World};
use std::time::Duration;

pub fn time(ms: u64) -> String {
    humantime::format_duration(Duration::from_millis(ms)).to_string()
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Such as `, 3 lost`, for the counts that are not zero.
pub fn remarks(counts: &[(u64, &str)]) -> String {
    counts.iter().filter(|it| it.0 > 0).map(|(count, what)| format!(", {count} {what}")).collect()
}

pub fn summary<E>(world: &World<E>) -> String {
    let traffic = &world.air.traffic;
    let messages = format!(
        "messages: {} sent in {}, {}{}",
        traffic.broadcasts + traffic.addressed,
        time(world.now_us / US_PER_MS),
        counted(traffic.bytes, "byte"),
        remarks(&[
            (traffic.broadcasts, "broadcast"),
            (traffic.to_self, "to the sender itself"),
            (traffic.in_flight, "still in the air"),
        ]),
    );
    let lines = [shape(&world.boards, &world.air), messages].into_iter().chain(radio_time(world));
    lines.chain([delivery(traffic)]).collect::<Vec<_>>().join("\n")
}

fn shape(nodes: &[Board], Air { topology, .. }: &Air) -> String {
    let (links, hops) = (topology.links.iter().map(Vec::len).sum::<usize>() / 2, topology.hops());
    let cut_off = hops.iter().filter(|hops| hops.is_none()).count();
    let dead = nodes.iter().filter(|node| !node.is_alive).count();
    format!(
        "network: {}, {}, up to {} from node {}{}",
        counted(nodes.len() as u64, "node"),
        counted(links as u64, "link"),
        counted(hops.iter().flatten().max().map_or(0, |&hops| hops as u64), "hop"),
        topology.ids[0],
        remarks(&[(cut_off as u64, "with no path to it"), (dead as u64, "dead")]),
    )
}

fn delivery(traffic: &Traffic) -> String {
    let failures = [
        (traffic.lost, "lost"),
        (traffic.collided, "in collisions"),
        (traffic.slept_through, "to a sleeping radio"),
        (traffic.out_of_range, "out of range"),
        (traffic.to_dead_node, "to a dead node"),
        (traffic.on_other_channel, "on another channel"),
    ];
    let (delivered, failed) = (traffic.delivered, failures.iter().map(|it| it.0).sum::<u64>());
    match delivered + failed {
        0 => "delivery: nothing to deliver".into(),
        all => format!("delivery: {}{}", percentage(delivered, all), remarks(&failures)),
    }
}

/// Such as `99.5%, 199 of 200`. It is rounded down, so that 100% means all.
pub fn percentage(part: u64, all: u64) -> String {
    let Some(per_mille) = (part * 1000).checked_div(all) else { return "0 of 0".into() };
    format!("{}.{}%, {part} of {all}", per_mille / 10, per_mille % 10)
}

/// How long the radios were on, if they have a preset.
fn radio_time<E>(world: &World<E>) -> Option<String> {
    let share = |board: &Board| {
        let on_us = board.radio.transceiver.as_ref()?.on_us(world.now_us);
        Some((100.0 * on_us as f64 / world.now_us.max(1) as f64, board.id))
    };
    let shares: Vec<_> = world.boards.iter().map(share).collect::<Option<_>>()?;
    let mean = shares.iter().map(|it| it.0).sum::<f64>() / shares.len() as f64;
    let (most, id) = shares.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(format!("radio on: {mean:.2}% of the time on average, and {most:.2}% on node {id}"))
}
