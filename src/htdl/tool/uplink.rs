//! The gateway's way back from an uplink to values.

use crate::Result;
use crate::htdl::format::decode::{Decoder, sign_extend};
use crate::htdl::format::rules::require;
use crate::htdl::runtime::report::TASK_BITS;
use crate::htdl::{DATA, Keyword, Program, Reading, error};

impl Program<'_> {
    /// Turns an uplink of this program back into values. After `sub` they are differences.
    pub fn decode_uplink(&self, uplink: &[u8]) -> Result<Reading> {
        require(!uplink.is_empty(), error::UPLINK_LENGTH)?;
        let mut bits = Decoder::default();
        bits.program.body = uplink;
        let mut reading = Reading { task: bits.take(TASK_BITS) as u8, ..Reading::default() };
        require(usize::from(reading.task) < self.task_count(), error::UPLINK_TASK)?;
        let layout = self.uplink_layout(reading.task);

        let flags = [(); DATA].map(|()| bits.take(1) != 0);
        for index in (0..DATA).filter(|index| flags[*index]) {
            let (width, is_signed) = layout[index];
            require(width != 0, error::UPLINK_FLAGS)?;
            let field = bits.take(width);
            reading.values[index] =
                if is_signed { sign_extend(field, width) } else { field as i32 };
            reading.valid |= 1 << index;
        }
        require(reading.valid != 0, error::UPLINK_FLAGS)?;
        let padding = bits.take(bits.cursor.position.wrapping_neg() % 8);
        require(bits.cursor.position as usize / 8 == uplink.len(), error::UPLINK_LENGTH)?;
        require(padding == 0, error::UPLINK_PADDING).map(|()| reading)
    }

    /// The width of each datum, and whether it is signed when `task` ends.
    pub fn uplink_layout(&self, task: u8) -> [(u32, bool); DATA] {
        let (mut widths, mut signed) = ([0; DATA], 0);
        for instruction in self.instructions(self.sensor_count() + usize::from(task)) {
            instruction.track_sign(&mut signed);
            if instruction.keyword == Keyword::UPLOAD {
                widths = core::array::from_fn(|index| instruction.operands[index] as u32);
            }
        }
        core::array::from_fn(|index| (widths[index], signed >> (index + 1) & 1 != 0))
    }
}
