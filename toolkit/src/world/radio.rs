//! One node's transmitter: when it is busy, and what it has yet to put on the air.

use super::packet::Packet;
use std::ops::Range;

/// LoRaWAN's header, port and integrity code.
const FRAME_OVERHEAD: usize = 13;

/// The law's limit on a LoRaWAN node: after each packet, silence in proportion to its air time.
#[derive(Clone, Copy)]
pub struct DutyCycle {
    /// Above 0, and at most 1.
    pub share: f64,
    /// 7 to 12.
    pub spreading_factor: u8,
}

impl DutyCycle {
    /// At 125 kHz and a coding rate of 4/5, with a preamble of 8 symbols, a header and a CRC.
    fn air_time_us(self, payload_len: usize) -> u64 {
        let factor = usize::from(self.spreading_factor);
        let bits = 8 * (payload_len + FRAME_OVERHEAD) + 44 - 4 * factor;
        // The two slowest rates carry two bits fewer in a symbol.
        let bits_per_symbol = if factor >= 11 { factor - 2 } else { factor };
        let symbols = 8 + 5 * bits.div_ceil(4 * bits_per_symbol) as u64;
        let (preamble_quarters, quarter_us) = (49, 2 << factor);
        (preamble_quarters + 4 * symbols) * quarter_us
    }
}

/// A packet for other nodes.
pub struct Frame {
    /// A node's id, or [`motekit::relog::BROADCAST`].
    pub to: i32,
    pub packet: Packet,
    pub channel: Option<i32>,
}

pub struct Radio {
    /// Only nodes on one channel hear each other.
    pub channel: Option<i32>,
    pub(super) outbox: Vec<Frame>,
    /// When it will be free for a sender that it has turned away.
    pub(super) retry_us: Option<u64>,
    /// The latest start first. Those that are over are dropped.
    outages: Vec<Range<u64>>,
    duty_cycle: Option<DutyCycle>,
    silent_until_us: u64,
}

impl Radio {
    pub(super) fn new(mut outages: Vec<Range<u64>>, duty_cycle: Option<DutyCycle>) -> Self {
        outages.sort_by_key(|outage| std::cmp::Reverse(outage.start));
        Self {
            channel: None,
            outbox: Vec::new(),
            retry_us: None,
            outages,
            duty_cycle,
            silent_until_us: 0,
        }
    }

    /// Takes the air for a payload, unless it is busy. Then the node gets a turn once it is free.
    pub fn claim(&mut self, now_us: u64, payload_len: usize) -> bool {
        let mut free_us = self.silent_until_us.max(now_us);
        while let Some(outage) = self.outages.pop_if(|outage| outage.start <= free_us) {
            free_us = free_us.max(outage.end);
        }
        if free_us > now_us {
            (self.silent_until_us, self.retry_us) = (free_us, Some(free_us));
            return false;
        }
        if let Some(duty_cycle) = self.duty_cycle {
            let cycle_us = duty_cycle.air_time_us(payload_len) as f64 / duty_cycle.share;
            // Nodes count whole milliseconds.
            let cycle_us = ((cycle_us / 1e3).ceil() * 1e3) as u64;
            self.silent_until_us = now_us.saturating_add(cycle_us);
        }
        true
    }

    /// Sends to other nodes, after a [`Self::claim`].
    pub fn transmit(&mut self, to: i32, packet: Packet) {
        self.outbox.push(Frame { to, packet, channel: self.channel });
    }
}

/// As airtime tables for EU868 list them: 1155.1, 2793.5, 368.9 and 205.8 ms.
#[test]
fn air_times_are_those_of_lorawan() {
    for (spreading_factor, len, us) in
        [(12, 0, 1_155_072), (12, 51, 2_793_472), (7, 222, 368_896), (9, 10, 205_824)]
    {
        assert_eq!(DutyCycle { share: 1.0, spreading_factor }.air_time_us(len), us);
    }
}
