//! Seeded random numbers.

use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg32;
use std::ops::RangeInclusive;

/// Each purpose has numbers of its own, so that more loss moves no node and changes no `_random`.
#[derive(Clone, Copy)]
pub enum Purpose {
    Layout,
    Air,
    Clock(i32),
    Program(i32),
    Radio(i32),
    Services(i32),
}

pub struct Chance(Pcg32);

impl Chance {
    pub fn new(seed: u64, purpose: Purpose) -> Self {
        let stream = match purpose {
            Purpose::Layout => 0,
            Purpose::Air => 1,
            Purpose::Clock(node) => 2 + 2 * node as u64,
            Purpose::Program(node) => 3 + 2 * node as u64,
            Purpose::Radio(node) => (1 << 40) + node as u64,
            Purpose::Services(node) => (2 << 40) + node as u64,
        };
        // Seeding spreads the bits; neighbouring streams of one state would be correlated.
        Self(Pcg32::seed_from_u64(Pcg32::seed_from_u64(seed).next_u64() ^ stream))
    }

    pub fn bits(&mut self) -> u32 {
        self.0.next_u32()
    }

    /// From 0 up to, but not including, 1.
    pub fn fraction(&mut self) -> f64 {
        f64::from(self.bits()) / (f64::from(u32::MAX) + 1.0)
    }

    pub fn within(&mut self, range: &RangeInclusive<u64>) -> u64 {
        range.start() + (self.fraction() * (range.end() - range.start() + 1) as f64) as u64
    }
}
