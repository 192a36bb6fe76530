//! What makes a sequence of instructions safe to run. The verifier and the compiler both ask here.

use super::decode::combine;
use super::keyword::{I2C, INPUT, Keyword, OUTPUT};
use crate::htdl::{
    DATUM_BITS, HISTORY_WORDS, Instruction, MAX_SENSORS, MAX_WRITES, REGISTERS, Resources, error,
};
use crate::{Error, Result};

/// What the instructions of one sensor or task have done so far.
#[derive(Default)]
#[repr(C)]
pub struct BlockState {
    /// By the number of a datum.
    is_combined: [bool; 4],
    /// Raw registers filled.
    pub filled: u32,
    /// The code of the bus type, or 0.
    pub bus_type: i32,
    /// `write` statements in a row.
    pub writes: u32,
    previous: Keyword,
    history: u32,
}

/// Takes the instructions of a program in order: the sensors, then the tasks.
#[derive(Default)]
#[repr(C)]
pub struct Rules {
    /// Registers that each sensor fills.
    filled_by: [u8; MAX_SENSORS],
    pub needs: Resources,
    pub block: BlockState,
    pub block_number: usize,
    sensor_count: usize,
}

impl Rules {
    pub fn new(sensor_count: usize) -> Self {
        Self { sensor_count, ..Self::default() }
    }

    pub fn end_block(&mut self) {
        if let Some(filled) = self.filled_by.get_mut(self.block_number) {
            *filled = self.block.filled as u8;
        }
        self.block = BlockState::default();
        self.block_number += 1;
    }

    #[inline(never)]
    pub fn admit(&mut self, next: &Instruction) -> Result<()> {
        let keyword = next.keyword;
        let follows_transfer = core::mem::replace(&mut self.block.previous, keyword).is_transfer();
        self.block.writes = if keyword == Keyword::WRITE { self.block.writes + 1 } else { 0 };
        require(self.block.writes <= MAX_WRITES as u32, error::WRITES_LONG)?;
        if self.block_number >= self.sensor_count {
            require(!keyword.is_chipset(), error::LAYER)?;
            self.admit_to_task(next)?;
        } else if keyword.is_transfer() {
            require(self.block.bus_type != 0, error::NO_BUS)?;
            if keyword == Keyword::READ {
                self.block.filled += next.operands[0] as u32;
                require(follows_transfer || self.block.bus_type != I2C, error::NO_ADDRESS)?;
            }
        } else {
            require(keyword.is_chipset(), error::LAYER)?;
            self.note_resource(next);
        }
        require(self.block.filled <= REGISTERS as u32, error::REGISTERS_FULL)
    }

    fn note_resource(&mut self, next: &Instruction) {
        // The sets of `Resources` are in the order of these codes: SPI, I2C, input, output.
        let mut code = I2C + INPUT;
        if next.keyword == Keyword::DELAY {
            return;
        } else if next.keyword.0 <= Keyword::PIN_CONFIG.0 {
            code = next.operands[1];
            if next.keyword == Keyword::BUS_CONFIG {
                self.block.bus_type = code;
            } else {
                code += I2C;
            }
        } else if next.keyword == Keyword::PIN_WRITE {
            code = I2C + OUTPUT;
        } else if next.keyword == Keyword::PIN_READ {
            self.block.filled += 1;
        }
        let sets: &mut [u16; 4] = bytemuck::cast_mut(&mut self.needs);
        sets[(code - 1) as usize % 4] |= 1_u32.wrapping_shl(next.operands[0] as u32) as u16;
    }

    fn admit_to_task(&mut self, next: &Instruction) -> Result<()> {
        let (block, keyword, first) = (&mut self.block, next.keyword, next.operands[0] as usize);
        if keyword == Keyword::UPLOAD {
            return Ok(());
        }
        if keyword == Keyword::CALL {
            block.filled += u32::from(self.filled_by[first % MAX_SENSORS]);
            return require(first < self.sensor_count, error::NO_SENSOR);
        }
        let is_combined = &mut block.is_combined[first % 4];
        if keyword == Keyword::COMB {
            *is_combined = true;
            require(
                (next.operands[2] as u32).wrapping_shr(block.filled) == 0,
                error::REGISTER_EMPTY,
            )?;
            let (_, width) = combine(next, &next.masks);
            return require(width.wrapping_sub(1) < DATUM_BITS, error::DATUM_WIDE);
        }
        require(*is_combined, error::DATUM_EMPTY)?;
        if keyword.is_average() {
            block.history += next.operands[1] as u32;
        } else if keyword.is_difference_test() {
            block.history += 1;
        }
        require(block.history <= HISTORY_WORDS as u32, error::HISTORY_FULL)
    }
}

pub fn require(holds: bool, otherwise: Error) -> Result<()> {
    if holds { Ok(()) } else { Err(otherwise) }
}
