//! Targets: the places that a value is stored in, or compared with.

use super::machine::{Host, Machine, Mode};
use crate::abcl::format::{field::*, *};
use crate::abcl::{Kind, error};
use crate::{Result, status};

impl<'a, H: Host<'a>> Machine<'a, H> {
    /// Fails with `CONFLICT` where a comparison finds something else.
    #[inline(never)]
    pub(super) fn write(&mut self, target: Record) -> Result<()> {
        #[cfg(feature = "abcl-json")]
        if target.code() == TO_JSON {
            return self.write_json(target);
        }
        let (field, mut word) = (Field(target), [0; 8]);
        let bits = field.prepare(&mut self.value, &mut word)?;
        let (count, is_storing) = (self.value.word as usize, self.mode == Mode::Store);
        let holds = if target.code() == TO_PORT {
            if is_storing {
                self.port = count as i32;
            }
            if self.port < 0 && self.mode == Mode::Compare {
                return Err(error::NO_METADATA);
            }
            // A port that the caller names narrows the choice of cases.
            self.port < 0 || self.port == count as i32
        } else if self.mode == Mode::Try {
            true
        } else {
            let is_field = target.code() == TO_FIELD;
            let end = if is_field { bits.end() } else { count };
            if is_storing {
                self.grow(end)?;
            }
            let is_there = match is_field {
                true => bits.store_and_compare(self.output, self.input) && end <= self.input.len(),
                false => end == self.input.len(),
            };
            if is_there && !is_storing {
                self.reach(end);
            }
            is_storing || is_there
        };
        if holds { Ok(()) } else { Err(error::CONFLICT) }
    }

    /// Stores what nodes mostly send, a whole number in up to 32 bits, in a third of the time.
    /// `None` leaves the target to [`Self::write`], which also names any fault.
    #[inline(always)]
    pub(super) fn store_integer(&mut self, field: Field) -> Option<()> {
        let (word, spare) = (self.value.word, 32usize.checked_sub(field.width())? % 32);
        let (mut bits, mut mask) = (word as u32, u32::MAX >> spare);
        let most = match field.field_type() {
            INTEGER => mask,
            BOOLEAN => 1,
            _ => return None,
        };
        // Adding half the range moves a signed number to where an unsigned one is.
        let half = if field.0.has(SIGNED) { most / 2 + 1 } else { 0 };
        let is_whole = matches!(self.value.kind, Kind::Bool | Kind::Int);
        if self.mode != Mode::Store || !is_whole || word.wrapping_add(half.into()) > most.into() {
            return None;
        }
        if field.0.has(LITTLE) {
            bits = (spare % 8 == 0).then_some(bits.swap_bytes() >> spare)?;
        }
        let end = field.start() + field.width();
        let (mut index, mut shift) = (end.div_ceil(8), end.wrapping_neg() % 8);
        self.grow(index).ok()?;
        while mask != 0 {
            index = index.wrapping_sub(1);
            let byte = self.output.get_mut(index)?;
            *byte ^= ((u32::from(*byte) ^ bits << shift) & mask << shift) as u8;
            (bits, mask, shift) = (bits >> (8 - shift), mask >> (8 - shift), 0);
        }
        Some(())
    }

    /// Pads the payload with zeros. For a byte or two, a call of `memset` costs more than this.
    #[inline(always)]
    fn grow(&mut self, end: usize) -> Result<()> {
        while self.len < end {
            *self.output.get_mut(self.len).ok_or(status::BUFFER_SHORT)? = 0;
            self.len += 1;
        }
        Ok(())
    }

    #[cfg(feature = "abcl-json")]
    fn write_json(&mut self, target: Record) -> Result<()> {
        let (path, value) = (self.conversion.pooled(target), self.value.value());
        match self.mode {
            Mode::Store => self.len = super::json::set(self.output, self.len, path, &value)?,
            Mode::Compare if !super::json::holds(self.input, path, &value) => {
                return Err(error::CONFLICT);
            }
            _ => self.reach(self.input.len()),
        }
        Ok(())
    }
}
