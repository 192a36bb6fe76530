//! Non-volatile storage with the rules of NOR flash. FRAM and EEPROM can follow them too.

use crate::Result;

/// Sizes in bytes. Each is a multiple of the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Geometry {
    pub size: u32,
    pub erase_size: u32,
    /// A power of two, at most [`Geometry::MAX_WRITE_SIZE`].
    pub write_size: u32,
}

impl Geometry {
    pub const MAX_WRITE_SIZE: u32 = 512;

    pub fn is_valid(&self) -> bool {
        self.write_size.is_power_of_two()
            && self.write_size <= Self::MAX_WRITE_SIZE
            && self.erase_size & (self.write_size - 1) == 0
            && self.size.checked_rem(self.erase_size) == Some(0)
    }
}

/// A region that belongs to one user. Power may fail in any call and leave torn bytes behind.
pub trait Storage {
    fn geometry(&self) -> Geometry;

    /// Reads at any offset and length. It may fail for a unit that a cut tore, as flash with ECC does.
    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<()>;

    /// Programs whole, aligned write units, each at most once between two erases.
    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<()>;

    /// Sets every byte of the erase block that starts at `offset` to one value, such as 0xFF or 0.
    fn erase(&mut self, offset: u32) -> Result<()>;
}
