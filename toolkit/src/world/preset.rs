//! Kinds of radio, and how long each takes.

/// How far a frame carries falls with this power of the distance, as it does among obstacles.
const PATH_LOSS_EXPONENT: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Preset {
    /// At 2.4 GHz and 250 kbit/s, with short addresses.
    Ieee802154,
    /// At 125 kHz and a coding rate of 4/5, with a preamble of 8 symbols, a header and a CRC.
    Lora { spreading_factor: u8 },
}

impl Preset {
    pub fn air_time_us(self, payload_len: usize) -> u64 {
        let Self::Lora { spreading_factor } = self else {
            let (physical_header, mac_header, checksum, byte_us) = (6, 9, 2, 32);
            return (physical_header + mac_header + payload_len as u64 + checksum) * byte_us;
        };
        let factor = usize::from(spreading_factor);
        let bits = (8 * payload_len + 44).saturating_sub(4 * factor);
        // The two slowest rates carry two bits fewer in a symbol.
        let bits_per_symbol = if factor >= 11 { factor - 2 } else { factor };
        let symbols = 8 + 5 * bits.div_ceil(4 * bits_per_symbol) as u64;
        let (preamble_quarters, quarter_us) = (49, 2 << factor);
        (preamble_quarters + 4 * symbols) * quarter_us
    }

    /// The unit of the random wait before sending. LoRa needs two symbols to notice a frame.
    pub fn slot_us(self) -> u64 {
        match self {
            Self::Ieee802154 => 320,
            Self::Lora { spreading_factor } => 16 << spreading_factor,
        }
    }

    /// From finding the channel clear to sending. Two nodes that look within it collide.
    pub fn turnaround_us(self) -> u64 {
        if self == Self::Ieee802154 { 192 } else { 1000 }
    }

    /// How long a sleeping radio listens each time that it wakes.
    pub fn listen_us(self) -> u64 {
        self.slot_us().max(1000)
    }

    pub fn mtu(self) -> u8 {
        if self == Self::Ieee802154 { 116 } else { 255 }
    }

    /// The share of the network's range that is left at this power.
    pub fn reach(self, power_dbm: i32) -> f64 {
        let most_dbm = if self == Self::Ieee802154 { 0.0 } else { 14.0 };
        10_f64.powf((f64::from(power_dbm) - most_dbm).min(0.0) / (10.0 * PATH_LOSS_EXPONENT))
    }
}

/// The standard's longest packet has 133 bytes of two 16 µs symbols each.
#[test]
fn the_longest_802_15_4_frame_takes_4256_us() {
    assert_eq!(Preset::Ieee802154.air_time_us(Preset::Ieee802154.mtu().into()), 4256);
}
