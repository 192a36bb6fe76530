//! The buses and pins that a program needs, or that firmware allows.

use super::rules::require;
use crate::{Result, htdl::error};
use bytemuck::{Pod, Zeroable};

/// Sets of pins and buses: bit `n` stands for number `n`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(4))]
pub struct Resources {
    pub spi_buses: u16,
    pub i2c_buses: u16,
    /// Read, waited for or made an input.
    pub input_pins: u16,
    /// Written or made an output.
    pub output_pins: u16,
}

impl Resources {
    pub const ALL: Self =
        Self { i2c_buses: 0xF, spi_buses: 0xF, input_pins: 0xFFFF, output_pins: 0xFFFF };

    /// Fails unless `needed` lies within `self`.
    pub fn allow(&self, needed: &Self) -> Result<()> {
        let [buses, pins]: [u32; 2] = bytemuck::cast(*self);
        let [needed_buses, needed_pins]: [u32; 2] = bytemuck::cast(*needed);
        require(needed_buses & !buses == 0, error::BUS_DENIED)?;
        require(needed_pins & !pins == 0, error::PIN_DENIED)
    }
}
