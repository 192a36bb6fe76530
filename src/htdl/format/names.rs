//! The names of sensors and tasks, at six bits a character.

use super::{decode::Decoder, program::Program};

pub const CHARACTER_BITS: u32 = 6;

/// The ASCII character with `code`. Code 0 ends a name.
pub fn character(code: u8) -> u8 {
    match code {
        0 => 0,
        1..=26 => b'a' - 1 + code,
        27..=52 => b'A' - 27 + code,
        53..=62 => code - 53 + b'0',
        _ => b'_',
    }
}

impl Decoder<'_> {
    /// Moves past the first `count` names.
    #[inline(always)]
    pub(in crate::htdl) fn skip_names(&mut self, mut count: usize) {
        self.enter(self.program.block_count());
        while count != 0 {
            if self.take(CHARACTER_BITS) == 0 {
                count -= 1;
            }
        }
    }
}

impl<'a> Program<'a> {
    /// The ASCII characters of the name of `block`; none if there is no such block.
    pub fn name(&self, block: usize) -> impl Iterator<Item = u8> + use<'a> {
        let mut decoder = Decoder::new(self);
        decoder.skip_names(block.min(self.block_count()));
        let exists = block < self.block_count();
        let codes = core::iter::repeat_with(move || decoder.take(CHARACTER_BITS) as u8);
        codes.take_while(move |code| exists && *code != 0).map(character)
    }

    /// The number of the task called `name`.
    pub fn find_task(&self, name: &[u8]) -> Option<u8> {
        let mut decoder = Decoder::new(self);
        let is_called = |task: &u8| {
            decoder.skip_names(self.sensor_count() + usize::from(*task));
            let mut next = || character(decoder.take(CHARACTER_BITS) as u8);
            name.iter().all(|&wanted| wanted != 0 && next() == wanted) && next() == 0
        };
        (0..self.task_count() as u8).find(is_called)
    }
}
