//! A simulated board: buses that answer from a recording, and pins that follow a script.

use motekit::htdl::{PinMode, Port, Reply};
use std::{collections::VecDeque, str::FromStr};

const PINS: usize = 16;

/// `--pin 3=1@5ms`: from that time on, something outside holds the pin at that level.
#[derive(Clone, Copy)]
pub struct PinChange {
    pub pin: u8,
    pub level: bool,
    pub at_us: u64,
}

impl FromStr for PinChange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (setting, time) = text.split_once('@').unwrap_or((text, "0s"));
        let (pin, level) = setting.split_once('=').ok_or("write PIN=LEVEL or PIN=LEVEL@TIME")?;
        let pin = pin.trim().parse().ok().filter(|pin| usize::from(*pin) < PINS);
        let level = ["0", "1"].iter().position(|known| *known == level.trim());
        let time = humantime::parse_duration(time).map_err(|error| error.to_string())?;
        Ok(Self {
            pin: pin.ok_or("a pin is 0 to 15")?,
            level: level.ok_or("a level is 0 or 1")? == 1,
            at_us: time.as_micros().try_into().map_err(|_| "the time is too far ahead")?,
        })
    }
}

/// Something that happened on the board.
#[derive(Clone)]
pub enum Event {
    I2c {
        bus: u8,
        address: u8,
        write: Vec<u8>,
        read: Vec<u8>,
    },
    Nack {
        bus: u8,
        address: u8,
    },
    Spi {
        bus: u8,
        write: Vec<u8>,
        read: Vec<u8>,
        hold: bool,
    },
    PinConfig {
        pin: u8,
        mode: PinMode,
        level: bool,
    },
    PinRead {
        pin: u8,
        level: bool,
    },
    PinWrite {
        pin: u8,
        level: bool,
    },
    /// Something outside changed a pin.
    PinChange {
        pin: u8,
        level: bool,
    },
    Response {
        task: u8,
        datum: u8,
        level: bool,
    },
}

/// Transactions take no virtual time.
#[derive(Default)]
pub struct Board {
    reads: VecDeque<u8>,
    /// Still to come, the earliest first.
    changes: VecDeque<PinChange>,
    /// The levels that the program or a pull resistor set.
    own_levels: [bool; PINS],
    outside_levels: [Option<bool>; PINS],
    now_us: u64,
    /// 7-bit addresses at which no chip answers.
    pub absent: Vec<u8>,
    /// Set when a read finds the recording used up: the bytes wanted and the bytes left.
    pub shortfall: Option<(usize, usize)>,
    /// With their times in microseconds. The simulator drains them.
    pub events: Vec<(u64, Event)>,
}

impl Board {
    pub fn new(reads: Vec<u8>, pin_changes: &[PinChange]) -> Self {
        let mut changes = pin_changes.to_vec();
        changes.sort_by_key(|change| change.at_us);
        let mut board = Self { reads: reads.into(), changes: changes.into(), ..Self::default() };
        board.advance_to(0);
        board
    }

    /// When the next pin changes from outside.
    pub fn next_change_us(&self) -> Option<u64> {
        self.changes.front().map(|change| change.at_us)
    }

    pub fn advance_to(&mut self, now_us: u64) {
        self.now_us = now_us;
        while let Some(PinChange { pin, level, at_us }) =
            self.changes.pop_front_if(|change| change.at_us <= now_us)
        {
            self.outside_levels[usize::from(pin)] = Some(level);
            self.events.push((at_us, Event::PinChange { pin, level }));
        }
    }

    fn level(&self, pin: u8) -> bool {
        self.outside_levels[usize::from(pin)].unwrap_or(self.own_levels[usize::from(pin)])
    }

    fn record(&mut self, event: Event) -> Reply {
        self.events.push((self.now_us, event));
        Reply::DONE
    }

    fn transfer(&mut self, read: &mut [u8], event: impl FnOnce(Vec<u8>) -> Event) -> Reply {
        if read.len() > self.reads.len() {
            self.shortfall = Some((read.len(), self.reads.len()));
            return Reply(motekit::status::CALLBACK.code());
        }
        let bytes: Vec<u8> = self.reads.drain(..read.len()).collect();
        read.copy_from_slice(&bytes);
        self.record(event(bytes))
    }
}

impl Port for Board {
    fn i2c(&mut self, bus: u8, address: u8, write: &[u8], read: &mut [u8]) -> Reply {
        if self.absent.contains(&address) {
            self.events.push((self.now_us, Event::Nack { bus, address }));
            return Reply::NACK;
        }
        self.transfer(read, |read| Event::I2c { bus, address, write: write.into(), read })
    }

    fn spi(&mut self, bus: u8, write: &[u8], read: &mut [u8], hold: bool) -> Reply {
        self.transfer(read, |read| Event::Spi { bus, write: write.into(), read, hold })
    }

    fn pin_config(&mut self, pin: u8, mode: PinMode) -> Reply {
        if matches!(mode, PinMode::InputPullUp | PinMode::InputPullDown) {
            self.own_levels[usize::from(pin)] = mode == PinMode::InputPullUp;
        }
        self.record(Event::PinConfig { pin, mode, level: self.level(pin) })
    }

    fn pin_read(&mut self, pin: u8, level: &mut bool) -> Reply {
        *level = self.level(pin);
        self.record(Event::PinRead { pin, level: *level })
    }

    fn pin_write(&mut self, pin: u8, level: bool) -> Reply {
        self.own_levels[usize::from(pin)] = level;
        self.record(Event::PinWrite { pin, level })
    }

    fn respond(&mut self, task: u8, datum: u8, level: bool) -> Reply {
        self.record(Event::Response { task, datum, level })
    }
}
