//! What is left of a run.

use super::task::Datum;
use crate::Error;
use crate::htdl::{DATA, MAX_UPLINK_LEN};

pub const TASK_BITS: u32 = 3;

/// The data of one run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Reading {
    pub task: u8,
    /// Bit `i` is set when `values[i]`, which is datum `i + 1`, is valid.
    pub valid: u8,
    pub(crate) reserved: u16,
    pub values: [i32; DATA],
}

impl Reading {
    /// Data 1 to 3; `None` for one that is not valid.
    pub fn data(&self) -> [Option<i32>; DATA] {
        core::array::from_fn(|index| (self.valid >> index & 1 != 0).then_some(self.values[index]))
    }
}

/// What went wrong in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    pub error: Error,
    /// The instruction, in bits from the start of the image's body.
    pub position: u32,
    /// What the driver answered.
    pub driver_status: i32,
}

/// How a run ended. C sees the same bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Report {
    pub(crate) uplink: [u8; MAX_UPLINK_LEN],
    pub(crate) uplink_len: u16,
    pub reading: Reading,
    pub(crate) status: i32,
    pub(crate) driver_status: i32,
    pub(crate) position: u32,
}

impl Report {
    /// What to send. It is empty when no datum is both valid and uploaded.
    pub fn uplink(&self) -> &[u8] {
        self.uplink.get(..self.uplink_len.into()).unwrap_or_default()
    }

    /// With `error::PIN_STUCK` the run carried on and has its results. Any other leaves none.
    pub fn fault(&self) -> Option<Fault> {
        let Self { status, position, driver_status, .. } = *self;
        Error::from_code(status).map(|error| Fault { error, position, driver_status })
    }

    /// Adds the results of a run that reached its end.
    pub(in crate::htdl) fn conclude(&mut self, data: &mut [Datum; DATA]) {
        self.uplink[0] = self.reading.task << (8 - TASK_BITS);
        let mut place = TASK_BITS + DATA as u32;
        #[expect(clippy::needless_range_loop, reason = "an iterator takes more flash")]
        for index in 0..DATA {
            place = self.add(&mut data[index], index, place);
        }
    }

    /// Adds one datum, whose bits go at `place` in the uplink. Returns the place after them.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn add(&mut self, datum: &mut Datum, index: usize, mut place: u32) -> u32 {
        if datum.is_valid == 0 {
            return place;
        }
        self.reading.values[index] = datum.value;
        self.reading.valid |= (1_u32 << index) as u8;
        let width = u32::from(datum.width);
        if width != 0 {
            datum.uploaded = datum.sample;
            self.uplink[0] |= (0x80_u32 >> TASK_BITS >> index) as u8;
            let mut bits = (datum.value as u32).wrapping_shl(width.wrapping_neg()) >> (place % 8);
            let mut next = place as usize / 8;
            place += width;
            self.uplink_len = ((place + 7) >> 3) as u16;
            while bits != 0
                && let Some(byte) = self.uplink.get_mut(next)
            {
                *byte |= (bits >> 24) as u8;
                (bits, next) = (bits << 8, next + 1);
            }
        }
        place
    }
}
