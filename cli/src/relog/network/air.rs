//! The radio between the nodes: delay, loss, and who is in range.

use super::Topology;
use super::firmware::Packet;
use motekit::relog::BROADCAST;
use std::ops::{Range, RangeInclusive};
use toolkit::world::chance::{Chance, Purpose};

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
    pub out_of_range: u64,
    pub to_dead_node: u64,
    pub on_other_channel: u64,
    /// Deliveries on each of [`Topology::links`].
    pub by_link: Vec<Vec<u64>>,
}

#[derive(Clone)]
pub struct Flight {
    pub from: usize,
    /// Which of the sender's links it takes.
    pub links: Range<usize>,
    pub packet: Packet,
}

pub struct Air {
    pub traffic: Traffic,
    chance: Chance,
    delay_ms: RangeInclusive<u64>,
    /// Of each node's latest message, which its next one may not overtake.
    last_arrival_ms: Vec<u64>,
    flights: Vec<Flight>,
    landed: Vec<usize>,
}

impl Air {
    pub fn new(topology: &Topology, delay_ms: RangeInclusive<u64>, seed: u64) -> Self {
        let by_link = topology.links.iter().map(|links| vec![0; links.len()]).collect();
        Self {
            traffic: Traffic { by_link, ..Traffic::default() },
            chance: Chance::new(seed, Purpose::Air),
            delay_ms,
            last_arrival_ms: vec![0; topology.ids.len()],
            flights: Vec::new(),
            landed: Vec::new(),
        }
    }

    /// When the packet arrives and the ticket for [`Air::land`], unless nobody can hear it.
    pub fn launch(
        &mut self,
        topology: &Topology,
        now_ms: u64,
        from: usize,
        packet: Packet,
    ) -> Option<(u64, usize)> {
        self.traffic.bytes += packet.bytes().len() as u64;
        let flight = Flight { from, links: self.route(topology, from, packet.to)?, packet };
        let arrival_ms = &mut self.last_arrival_ms[from];
        *arrival_ms = (now_ms + self.chance.within(&self.delay_ms)).max(*arrival_ms);
        let ticket = self.landed.pop().unwrap_or(self.flights.len());
        match self.flights.get_mut(ticket) {
            Some(place) => *place = flight,
            None => self.flights.push(flight),
        }
        Some((*arrival_ms, ticket))
    }

    fn route(&mut self, topology: &Topology, from: usize, to: i32) -> Option<Range<usize>> {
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

    pub fn land(&mut self, ticket: usize) -> Flight {
        self.landed.push(ticket);
        self.flights[ticket].clone()
    }

    pub fn in_flight(&self) -> usize {
        self.flights.len() - self.landed.len()
    }

    pub fn loses(&mut self, loss: f64) -> bool {
        loss > 0.0 && self.chance.fraction() < loss
    }
}
