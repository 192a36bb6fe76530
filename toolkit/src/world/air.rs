//! The air between the nodes: delay, loss, collisions, and who is in range.

use super::board::Board;
use super::chance::{Chance, Purpose};
use super::notation::US_PER_MS;
use super::radio::Frame;
use super::scenario::Scenario;
use super::topology::Topology;
use motekit::relog::BROADCAST;
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

/// A broadcast counts once as sent, and once for each neighbour in the fates.
#[derive(Default)]
pub struct Traffic {
    pub broadcasts: u64,
    pub addressed: u64,
    pub bytes: u64,
    /// Such as the root's own reports. They need no radio and have no fate.
    pub to_self: u64,
    pub delivered: u64,
    pub lost: u64,
    pub collided: u64,
    pub slept_through: u64,
    pub out_of_range: u64,
    pub to_dead_node: u64,
    pub on_other_channel: u64,
    pub in_flight: u64,
    /// What each node has sent.
    pub by_sender: Vec<u64>,
    /// Deliveries on each of [`Topology::links`].
    pub by_link: Vec<Vec<u64>>,
}

pub struct Flight {
    /// The sender's id.
    pub from: i32,
    pub frame: Frame,
    sender: usize,
    /// The share of the range that it carries.
    reach: f64,
}

pub struct Air {
    pub topology: Rc<Topology>,
    pub traffic: Traffic,
    chance: Chance,
    delay_ms: RangeInclusive<u64>,
    /// Of each node's latest frame, which its next one may not overtake.
    last_arrival_us: Vec<u64>,
}

impl Air {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let (topology, nodes) = (scenario.topology.clone(), scenario.topology.ids.len());
        let by_link = topology.links.iter().map(|links| vec![0; links.len()]).collect();
        Self {
            topology,
            traffic: Traffic { by_link, by_sender: vec![0; nodes], ..Traffic::default() },
            chance: Chance::new(scenario.seed, Purpose::Air),
            delay_ms: scenario.delay_ms.clone(),
            last_arrival_us: vec![0; nodes],
        }
    }

    /// When the frame arrives, and on which of the sender's links, unless nobody can hear it.
    pub(super) fn launch(
        &mut self,
        now_us: u64,
        sender: usize,
        frame: Frame,
        boards: &mut [Board],
    ) -> Option<(u64, Flight, Range<usize>)> {
        self.traffic.bytes += frame.packet.payload.len() as u64;
        self.traffic.by_sender[sender] += 1;
        let radio = boards[sender].radio.transceiver.as_ref();
        let reach = radio.map_or(1.0, |radio| radio.reach);
        let period_us = radio.map(|radio| radio.period_us(now_us, frame.packet.payload.len()));
        if let Some(period_us) = period_us.as_ref().filter(|_| frame.to != boards[sender].id) {
            for link in &self.topology.links[sender] {
                let Board { is_alive, radio, .. } = &mut boards[link.to];
                if let Some(transceiver) = &mut radio.transceiver
                    && *is_alive
                    && radio.channel == frame.channel
                    && self.topology.reaches(sender, link.to, reach)
                {
                    transceiver.occupy(now_us, period_us.clone());
                }
            }
        }
        let links = self.route(sender, frame.to)?;
        self.traffic.in_flight += 1;
        let arrival_us = &mut self.last_arrival_us[sender];
        *arrival_us = match period_us {
            Some(period_us) => period_us.end,
            None => (now_us + self.chance.within(&self.delay_ms) * US_PER_MS).max(*arrival_us),
        };
        Some((*arrival_us, Flight { from: self.topology.ids[sender], frame, sender, reach }, links))
    }

    fn route(&mut self, from: usize, to: i32) -> Option<Range<usize>> {
        let topology = &self.topology;
        if to == BROADCAST {
            self.traffic.broadcasts += 1;
            return Some(0..topology.links[from].len()).filter(|links| !links.is_empty());
        }
        self.traffic.addressed += 1;
        let link = topology.place_of(to).and_then(|to| topology.link_between(from, to));
        if to == topology.ids[from] {
            self.traffic.to_self += 1;
        } else if link.is_none() {
            self.traffic.out_of_range += 1;
        }
        link.map(|link| link..link + 1)
    }

    /// The place of the node that hears the frame on this link, if it does.
    pub(super) fn land(
        &mut self,
        now_us: u64,
        flight: &Flight,
        link: usize,
        boards: &[Board],
    ) -> Option<usize> {
        let (way, traffic) = (self.topology.links[flight.sender][link], &mut self.traffic);
        let [sender, receiver] =
            [flight.sender, way.to].map(|it| boards[it].radio.transceiver.as_deref());
        if !boards[way.to].is_alive {
            traffic.to_dead_node += 1;
        } else if boards[way.to].radio.channel != flight.frame.channel {
            traffic.on_other_channel += 1;
        } else if !self.topology.reaches(flight.sender, way.to, flight.reach) {
            // A broadcast is not meant for those whom it cannot reach.
            traffic.out_of_range += u64::from(flight.frame.to != BROADCAST);
        } else if sender.zip(receiver).is_some_and(|(sender, receiver)| !receiver.wakes_for(sender))
        {
            traffic.slept_through += 1;
        } else if receiver.is_some_and(|receiver| receiver.has_garbled(now_us)) {
            traffic.collided += 1;
        } else if way.loss > 0.0 && self.chance.fraction() < way.loss {
            traffic.lost += 1;
        } else {
            traffic.delivered += 1;
            traffic.by_link[flight.sender][link] += 1;
            return Some(way.to);
        }
        None
    }
}
