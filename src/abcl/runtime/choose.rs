//! Picks the case of a switch that an uplink's values belong to.
//!
//! The best option carries the most of the given values. Among equals it has the fewest values
//! that are missing or do not fit, then the fewest constants that nobody asked for.

use super::machine::{Host, Machine, Mode};
use crate::abcl::{error, format::*};
use crate::{Result, status};

const CARRIED: i32 = 1 << 15;
const FAILED: i32 = -(1 << 7);
const UNASKED: i32 = -1;

impl<'a, H: Host<'a>> Machine<'a, H> {
    /// Scores the options of the `CHOOSE` that was just taken, and goes to the best one.
    /// A nested choice adds the score of its own best option.
    pub(super) fn choose(&mut self) -> Result<()> {
        let mode = core::mem::replace(&mut self.mode, Mode::Try);
        let mut outer = arrayvec::ArrayVec::<(i32, i32), { MAX_CHOICE_DEPTH - 1 }>::new_const();
        let (mut score, mut best) = (0i32, i32::MIN);
        let (mut option, mut best_option) = (self.next, self.next);
        loop {
            let statement = self.take_statement();
            match statement.code() {
                END => return Err(status::IMAGE_MALFORMED),
                CHOOSE => {
                    outer.try_push((score, best)).map_err(|_| status::IMAGE_MALFORMED)?;
                    (score, best) = (0, i32::MIN);
                }
                JUMP => {
                    if outer.is_empty() {
                        best_option = if score > best { option } else { best_option };
                        option = self.next;
                    }
                    (score, best) = (0, best.max(score));
                    if statement.long as usize == self.next {
                        let Some(around) = outer.pop() else { break };
                        (score, best) = (around.0.wrapping_add(best), around.1);
                    }
                }
                _ => score = score.wrapping_add(self.score(statement)),
            }
        }
        (self.next, self.mode, self.is_given) = (best_option, mode, false);
        Ok(())
    }

    fn score(&mut self, statement: Record) -> i32 {
        let penalty = match self.execute(statement) {
            Ok(()) => 0,
            Err(_) if statement.has(BRANCHES | IF_GIVEN) => 0,
            Err(error::CONFLICT) if self.is_given => -2 * CARRIED,
            Err(_) => FAILED,
        };
        match (statement.has(COUNTED), self.is_given) {
            (true, true) => penalty + CARRIED,
            (true, false) => penalty + UNASKED,
            _ => penalty,
        }
    }
}
