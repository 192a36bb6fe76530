//! Targets: the places that a value is stored in, or compared with.

use super::machine::{Host, Machine, Mode};
use crate::abcl::error;
use crate::abcl::format::{field::Field, *};
use crate::{Result, status};

impl<'a, H: Host<'a>> Machine<'a, H> {
    /// Fails with `CONFLICT` where a comparison finds something else.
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
            if is_storing && self.len < end {
                self.output.get_mut(self.len..end).ok_or(status::BUFFER_SHORT)?.fill(0);
                self.len = end;
            }
            let is_there = match is_field {
                true => bits.store_and_compare(self.output, self.input) && end <= self.input.len(),
                false => end == self.input.len(),
            };
            is_storing || is_there
        };
        if holds { Ok(()) } else { Err(error::CONFLICT) }
    }

    #[cfg(feature = "abcl-json")]
    fn write_json(&mut self, target: Record) -> Result<()> {
        let (path, value) = (self.conversion.pooled(target), self.value.value());
        match self.mode {
            Mode::Store => self.len = super::json::set(self.output, self.len, path, &value)?,
            Mode::Compare if !super::json::holds(self.input, path, &value) => {
                return Err(error::CONFLICT);
            }
            _ => {}
        }
        Ok(())
    }
}
