//! The choice of a parent, and the beacons that tell the neighbours of it.

use super::Radio;
use super::frame::{Frame, kind};
use super::neighbours::{NO_ROUTE, NOBODY, Neighbours, PERFECT_LINK};
use super::station::{LONGEST_WAIT_MS, Station};
use super::trickle::Trickle;
use bytemuck::Zeroable;

/// Nodes that are cut off raise each other's costs. This is where that ends.
const HIGHEST_COST: u32 = 255 * 24;
/// A change of cost that the neighbours should hear of at once.
const NEWS: u16 = 2 * PERFECT_LINK;
/// A neighbour whose cost is this much higher may not know of the way through this node.
const DETOUR: u32 = 8 * PERFECT_LINK as u32;
/// A node with no route asks for one at least this often, in beats.
const LONGEST_SEARCH: u32 = 256;

#[derive(Zeroable)]
#[repr(C)]
pub struct Tree {
    pub parent: u32,
    pub cost: u16,
    advertised: u16,
    /// Transmissions to the parent since it last answered.
    pub tries: u16,
    pub beacons: Trickle,
    pub neighbours: Neighbours,
}

impl Tree {
    /// Call it after each change to the neighbours.
    #[inline(never)]
    pub fn choose_parent(&mut self, station: &mut Station) {
        // The parent may have the message already, and a second copy would take another way.
        let loyalty = u32::from(PERFECT_LINK) * if self.tries == 0 { 1 } else { 3 };
        let (mut parent, mut cost, mut lowest) = (NOBODY, NO_ROUTE, HIGHEST_COST);
        for neighbour in &self.neighbours.0 {
            let handicap = if neighbour.id == self.parent { 0 } else { loyalty };
            let score = neighbour.path_cost().saturating_add(handicap);
            if score < lowest {
                (parent, cost, lowest) = (neighbour.id, neighbour.path_cost() as u16, score);
            }
        }
        if station.is_root() {
            (parent, cost) = (NOBODY, 0);
        }
        if parent != self.parent {
            self.tries = 0;
        }
        (self.parent, self.cost) = (parent, cost);
        if cost.abs_diff(self.advertised) > NEWS + self.advertised / 8 {
            self.beacons.reset(station);
        }
    }

    pub fn hear_beacon(&mut self, station: &mut Station, frame: &Frame) {
        let [parent, cost, ..] = frame.fields;
        if cost > u32::from(self.cost) + DETOUR {
            self.beacons.reset(station);
        }
        // The way through a child leads back here.
        let cost = if parent == station.id { NO_ROUTE } else { cost as u16 };
        if let Some(neighbour) = self.neighbours.admit(frame.from, cost) {
            neighbour.cost = cost;
            neighbour.note_beacon();
        }
    }

    pub fn poll(&mut self, station: &mut Station, radio: &mut dyn Radio) {
        let mut longest_ms = LONGEST_WAIT_MS;
        if self.cost == NO_ROUTE {
            longest_ms = longest_ms.min(LONGEST_SEARCH * station.beat_ms());
        }
        while self.beacons.is_turn(station, longest_ms)
            && station.transmit(radio, kind::BEACON, &[self.parent, self.cost.into(), 0, 0], &[])
        {
            self.advertised = self.cost;
            self.beacons.end_turn();
        }
    }
}
