//! Blocks, loops and calls.

use super::{LOCALS, Model, Step};
use motekit::rexa::error::*;

fn nesting(token: &str) -> i32 {
    match token {
        "if" | "do" | "begin" | "case" | "of" => 1,
        "endif" | "loop" | "+loop" | "until" | "again" | "repeat" | ";" | "endof" | "endcase" => -1,
        _ => token.starts_with(": ").into(),
    }
}

impl Model<'_> {
    /// The blocks around a token, innermost first.
    fn openers(&self, at: usize) -> impl Iterator<Item = usize> {
        let mut level = 0;
        (0..at).rev().filter(move |&index| {
            level += nesting(&self.tokens[index]);
            let is_open = level > 0;
            level = level.min(0);
            is_open
        })
    }

    /// Goes behind the end of the block that `at` opens, or behind its `else`.
    fn skip_block(&mut self, at: usize) {
        let mut level = 1;
        let end = (at + 1..).find(|&index| {
            level += nesting(&self.tokens[index]);
            level == 0 || (level == 1 && self.tokens[index] == "else")
        });
        self.at = end.unwrap() + 1;
    }

    fn repeat_block(&mut self, closer: usize) {
        let opener = self.openers(closer).next().unwrap();
        self.at = opener + 1;
    }

    fn call(&mut self, name: &str, cells: usize) -> Step {
        self.calls.push((self.at, cells));
        self.at = 1 + self.tokens.iter().position(|token| *token == format!(": {name}")).unwrap();
        let used: usize = self.calls.iter().map(|call| call.1).sum();
        (used <= self.sizes.returns.into()).then_some(()).ok_or(RETURN_OVERFLOW)
    }

    pub fn control(&mut self, token: &str, at: usize) -> Step {
        match token {
            "endif" | "begin" | "case" => {}
            "endcase" => self.pop::<1>().map(drop)?,
            "of" => {
                let [subject, value] = self.pop()?;
                if subject != value {
                    self.push(subject)?;
                    self.skip_block(at);
                }
            }
            "endof" => {
                let case = self.openers(at).nth(1).unwrap();
                self.skip_block(case);
            }
            "else" => self.skip_block(at),
            "again" | "repeat" => self.repeat_block(at),
            "if" | "until" | "while" if self.pop()? != [0] => {}
            "if" => self.skip_block(at),
            "until" => self.repeat_block(at),
            "do" => self.pop::<2>()?.into_iter().try_for_each(|cell| self.push_loop(cell))?,
            "loop" | "+loop" => {
                let [step] = if token == "loop" { [1] } else { self.pop()? };
                let [.., limit, index] = &mut self.loops[..] else { return Err(LOOP_UNDERFLOW) };
                let goes_on = |next: &i16| if step < 0 { next >= limit } else { next < limit };
                let Some(next) = index.checked_add(step).filter(goes_on) else {
                    return self.drop_loops(2);
                };
                *index = next;
                self.repeat_block(at);
            }
            "leave" | "while" => {
                let opener = self
                    .openers(at)
                    .find(|&index| ["do", "begin"].contains(&&*self.tokens[index]))
                    .unwrap();
                self.drop_loops(if self.tokens[opener] == "do" { 2 } else { 0 })?;
                self.skip_block(opener);
            }
            "return" | ";" => {
                let loops = self.openers(at).filter(|&index| self.tokens[index] == "do").count();
                self.drop_loops(2 * loops)?;
                let definition =
                    self.openers(at).last().filter(|&index| self.tokens[index].starts_with(": "));
                if definition
                    .is_some_and(|index| self.tokens[index..at].iter().any(|token| token == LOCALS))
                {
                    self.locals.pop();
                }
                self.at = self.calls.pop().map_or(usize::MAX, |call| call.0);
            }
            "end" => self.at = usize::MAX,
            _ if token.starts_with(": ") => self.skip_block(at),
            _ if token.starts_with("w_") => self.call(token, 1)?,
            _ if token.starts_with("$ ") => {
                self.need_room(1)?;
                self.call(token.split(' ').nth(1).unwrap(), 3)?;
            }
            _ => self.stack_word(token)?,
        }
        Ok(())
    }
}
