//! Flash that panics when its rules are broken, and that can lose power.
#![allow(dead_code, reason = "each user needs a part")]

use motekit::port::{Geometry, Storage};
use motekit::{Result, status};

/// What an interrupted write or erase leaves behind.
#[derive(Clone, Copy, Debug)]
pub enum Tear {
    Untouched,
    FirstHalf,
    SecondHalf,
    SomeBits,
    Finished,
}

pub const TEARS: [Tear; 5] =
    [Tear::Untouched, Tear::FirstHalf, Tear::SecondHalf, Tear::SomeBits, Tear::Finished];

pub fn noise(seed: u32, len: usize) -> Vec<u8> {
    let mut state = seed.wrapping_mul(0x9E37_79B9) | 1;
    let mut next = || {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        (state >> 8) as u8
    };
    (0..len).map(|_| next()).collect()
}

/// A kind of flash, as its maker or Zephyr's device tree describes it.
#[derive(Clone, Copy, Debug)]
pub struct Chip {
    pub erase_size: u32,
    pub write_size: u32,
    pub erased: u8,
    /// A unit that a cut tore fails to read. If it still reads as erased, it fails to be written.
    pub has_ecc: bool,
}

pub const SPI_NOR: Chip = Chip { erase_size: 4096, write_size: 1, erased: 0xFF, has_ecc: false };
pub const NRF52: Chip = Chip { write_size: 4, ..SPI_NOR };
/// And STM32WL.
pub const STM32L4: Chip = Chip { erase_size: 2048, write_size: 8, has_ecc: true, ..SPI_NOR };
/// With sectors of 2 KB for its 128 KB.
pub const STM32H7: Chip = Chip { write_size: 32, ..STM32L4 };
pub const STM32L0: Chip = Chip { erase_size: 128, erased: 0, ..NRF52 };
pub const SAMD21: Chip = Chip { erase_size: 256, write_size: 64, ..SPI_NOR };
pub const LPC55: Chip = Chip { erase_size: 512, write_size: 512, ..STM32L4 };

pub const CHIPS: [Chip; 7] = [SPI_NOR, NRF52, STM32L4, STM32H7, STM32L0, SAMD21, LPC55];

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Erased,
    Programmed,
    Unreadable,
    /// It reads as erased, but its ECC bits are not.
    Unwritable,
}

#[derive(Clone)]
pub struct Nor {
    pub geometry: Geometry,
    pub bytes: Vec<u8>,
    chip: Chip,
    units: Vec<Unit>,
    /// Writes and erases so far.
    pub changes: usize,
    /// Of each block.
    pub erases: Vec<u32>,
    pub cut: Option<(usize, Tear)>,
    /// Whether the cut is only one failed call, after which the chip works again.
    pub recovers: bool,
    pub is_off: bool,
    /// A byte that silently stays erased.
    pub worn: Option<usize>,
    noise: u32,
}

impl Nor {
    pub fn new(blocks: u32, erase_size: u32, write_size: u32) -> Self {
        Self::of(Chip { erase_size, write_size, ..SPI_NOR }, blocks)
    }

    /// Full of what the last firmware left.
    pub fn of(chip: Chip, blocks: u32) -> Self {
        let Chip { erase_size, write_size, .. } = chip;
        let size = blocks * erase_size;
        Self {
            geometry: Geometry { size, erase_size, write_size },
            bytes: noise(99, size as usize),
            chip,
            units: vec![Unit::Programmed; size.div_ceil(write_size) as usize],
            changes: 0,
            erases: vec![0; blocks as usize],
            cut: None,
            recovers: false,
            is_off: false,
            worn: None,
            noise: 1,
        }
    }

    /// As little of `chip` as takes updates of a few hundred bytes.
    pub fn small(chip: Chip) -> Self {
        let size = (48 * chip.write_size).max(3072);
        Self::of(chip, (size / chip.erase_size).max(5))
    }

    /// Flash as it was read out of a node: what is erased can be written.
    pub fn holding(chip: Chip, bytes: &[u8]) -> Self {
        let state = |unit: &[u8]| match unit.iter().all(|&byte| byte == chip.erased) {
            true => Unit::Erased,
            false => Unit::Programmed,
        };
        let units = bytes.chunks(chip.write_size as usize).map(state).collect();
        Self { bytes: bytes.into(), units, ..Self::of(chip, bytes.len() as u32 / chip.erase_size) }
    }

    pub fn cut_after(&mut self, changes: usize, tear: Tear) {
        self.cut = Some((self.changes + changes, tear));
    }

    pub fn power_on(&mut self) {
        (self.cut, self.is_off) = (None, false);
    }

    /// As a torn write with ECC does.
    pub fn make_unreadable(&mut self, offset: usize) {
        self.units[offset / self.chip.write_size as usize] = Unit::Unreadable;
    }

    fn units_of(&self, offset: usize, len: usize) -> &[Unit] {
        let unit = self.chip.write_size as usize;
        &self.units[offset / unit..(offset + len).div_ceil(unit)]
    }

    fn change(&mut self, start: usize, target: &[u8], is_erase: bool) -> Result<()> {
        let tear = self.cut.filter(|cut| cut.0 == self.changes).map(|cut| cut.1);
        self.changes += 1;
        let Chip { write_size, erased, has_ecc, .. } = self.chip;
        let unit_len = write_size as usize;
        for (wanted, at) in target.chunks(unit_len).zip((0..).step_by(unit_len)) {
            let cells = &mut self.bytes[start + at..][..unit_len];
            let (mut is_touched, mut is_done) = (false, true);
            for (index, (cell, wanted)) in (at..).zip(cells.iter_mut().zip(wanted)) {
                self.noise = self.noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                let reached = match tear.unwrap_or(Tear::Finished) {
                    Tear::Untouched => 0,
                    Tear::FirstHalf if index > target.len() / 2 => 0,
                    Tear::SecondHalf if index < target.len() / 2 => 0,
                    Tear::SomeBits => (self.noise >> 24) as u8,
                    _ => 0xFF,
                };
                *cell = *cell & !reached | wanted & reached;
                (is_touched, is_done) = (is_touched || reached != 0, is_done && reached == 0xFF);
            }
            let is_blank = cells.iter().all(|&cell| cell == erased);
            let unit = &mut self.units[(start + at) / unit_len];
            *unit = match tear {
                None if is_erase => Unit::Erased,
                None => Unit::Programmed,
                Some(Tear::Untouched) if has_ecc && !is_erase && at == 0 => Unit::Unwritable,
                _ if !is_touched => *unit,
                _ if has_ecc && !is_done => Unit::Unreadable,
                _ if has_ecc && is_blank && !is_erase => Unit::Unwritable,
                // No software can tell this from a write that never began.
                _ if is_blank && !is_erase => Unit::Erased,
                _ => Unit::Programmed,
            };
        }
        if let Some(worn) = self.worn {
            self.bytes[worn] = erased;
        }
        self.is_off = tear.is_some() && !self.recovers;
        if tear.is_some() { Err(status::STORAGE) } else { Ok(()) }
    }
}

impl Storage for &mut Nor {
    fn geometry(&self) -> Geometry {
        self.geometry
    }

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<()> {
        bytes.copy_from_slice(&self.bytes[offset as usize..][..bytes.len()]);
        let is_torn = self.chip.has_ecc
            && self.units_of(offset as usize, bytes.len()).contains(&Unit::Unreadable);
        if self.is_off || is_torn { Err(status::STORAGE) } else { Ok(()) }
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<()> {
        let (start, unit) = (offset as usize, self.geometry.write_size as usize);
        assert!(
            start % unit == 0 && bytes.len().is_multiple_of(unit),
            "unaligned write at {start}"
        );
        let units = self.units_of(start, bytes.len());
        if self.is_off || units.contains(&Unit::Unwritable) {
            return Err(status::STORAGE);
        }
        assert!(units.iter().all(|&unit| unit == Unit::Erased), "second write at {start}");
        self.change(start, bytes, false)
    }

    fn erase(&mut self, offset: u32) -> Result<()> {
        let Chip { erase_size, erased, .. } = self.chip;
        assert_eq!(offset % erase_size, 0, "unaligned erase");
        if self.is_off {
            return Err(status::STORAGE);
        }
        self.erases[(offset / erase_size) as usize] += 1;
        self.change(offset as usize, &vec![erased; erase_size as usize], true)
    }
}
