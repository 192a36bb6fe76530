//! A plain model of the language, written from the manual. It walks the tokens of the source.

mod control;
mod data;
mod numbers;

use super::generator::LOCALS;
use super::{BYTES, DATA, End, LIMITS, Outcome, Sizes, WORDS};
use motekit::Error;
use motekit::rexa::error::*;

const ARRAY_MARK: i16 = 0xA5C3_u16 as i16;
const MOST_TOKENS: usize = 5000;

type Step<T = ()> = Result<T, Error>;

#[derive(Default)]
struct Model<'t> {
    tokens: &'t [String],
    sizes: Sizes,
    /// The next token.
    at: usize,
    stack: Vec<i16>,
    loops: Vec<i16>,
    /// `la`, the halves of `lb`, and `lc`, for each call that has locals.
    locals: Vec<[i16; 4]>,
    /// Where to go back to, and the return stack's cells that the call takes.
    calls: Vec<(usize, usize)>,
    memory: Vec<i16>,
    addresses: Vec<(&'static str, usize, usize)>,
    hosts: [Vec<i32>; 5],
    printed: String,
    prints_hex: bool,
}

/// `None` for a program that runs too long.
pub fn run(tokens: &[String], sizes: Sizes) -> Option<Outcome> {
    let hosts = [vec![0], vec![0; WORDS], vec![0; BYTES], vec![0; 2], LIMITS.map(i32::from).into()];
    let mut model = Model { tokens, sizes, hosts, ..Model::default() };
    for (name, _, is_array, cells) in DATA {
        if is_array {
            model.memory.extend([cells.len() as i16, ARRAY_MARK]);
        }
        model.addresses.push((name, model.memory.len(), cells.len()));
        model.memory.extend(cells);
    }
    let end = (0..MOST_TOKENS).find_map(|_| {
        let at = model.at;
        let Some(token) = tokens.get(at) else { return Some(End::Stack(model.stack.clone())) };
        model.at += 1;
        model.control(token, at).err().map(|error| End::Fault(error, at))
    })?;
    let data = model.addresses.iter().flat_map(|&(_, at, len)| &model.memory[at..at + len]);
    let (data, hosts) = (data.copied().collect(), model.hosts[..4].concat());
    Some(Outcome { printed: model.printed, end, data, hosts })
}

/// The cells that a word takes, and which of them it gives back.
fn shuffle(word: &str) -> Option<(usize, &'static [usize])> {
    Some(match word {
        "dup" => (1, &[0, 0]),
        "-dup" => (1, &[0, 0, 0]),
        "drop" => (1, &[]),
        "swap" => (2, &[1, 0]),
        "over" => (2, &[0, 1, 0]),
        "nip" => (2, &[1]),
        "tuck" => (2, &[1, 0, 1]),
        "rot" => (3, &[1, 2, 0]),
        "-rot" => (3, &[2, 0, 1]),
        "2dup" => (2, &[0, 1, 0, 1]),
        "2drop" => (2, &[]),
        "2swap" => (4, &[2, 3, 0, 1]),
        "2over" => (4, &[0, 1, 2, 3, 0, 1]),
        "2rot" => (6, &[2, 3, 4, 5, 0, 1]),
        "2red" => (2, &[0]),
        _ => return None,
    })
}

fn local_cells(name: &str) -> std::ops::Range<usize> {
    match name {
        "la" => 0..1,
        "lb" => 1..3,
        _ => 3..4,
    }
}

fn join(low: i16, high: i16) -> i64 {
    i64::from(high) * 65536 + i64::from(low as u16)
}

fn nth(stack: &[i16], n: i16) -> Option<i16> {
    stack.iter().rev().nth(usize::try_from(n).ok()?.checked_sub(1)?).copied()
}

impl Model<'_> {
    fn pop<const N: usize>(&mut self) -> Step<[i16; N]> {
        let rest = self.stack.len().checked_sub(N).ok_or(STACK_UNDERFLOW)?;
        Ok(self.stack.split_off(rest).try_into().unwrap())
    }

    fn need_room(&self, cells: usize) -> Step {
        let fits = self.stack.len() + 4 * self.locals.len() + cells <= self.sizes.data.into();
        fits.then_some(()).ok_or(STACK_OVERFLOW)
    }

    fn push(&mut self, value: impl Into<i64>) -> Step {
        self.need_room(1)?;
        self.stack.push(value.into() as i16);
        Ok(())
    }

    fn push_double(&mut self, value: i64) -> Step {
        self.push(value)?;
        self.push(value >> 16)
    }

    fn push_loop(&mut self, value: i16) -> Step {
        self.loops.push(value);
        (self.loops.len() <= self.sizes.loops.into()).then_some(()).ok_or(LOOP_OVERFLOW)
    }

    fn drop_loops(&mut self, cells: usize) -> Step {
        self.loops.truncate(self.loops.len().checked_sub(cells).ok_or(LOOP_UNDERFLOW)?);
        Ok(())
    }

    fn stack_word(&mut self, word: &str) -> Step {
        if let Some((takes, gives)) = shuffle(word) {
            let rest = self.stack.len().checked_sub(takes).ok_or(STACK_UNDERFLOW)?;
            let taken = self.stack.split_off(rest);
            return gives.iter().try_for_each(|&index| self.push(taken[index]));
        }
        match word {
            "depth" => self.push(self.stack.len() as i64),
            "one" => self.push(1),
            LOCALS => {
                self.push(0)?;
                self.pop().map(|cells| self.locals.push(cells))
            }
            "la" | "lb" | "lc" => {
                let cells = *self.locals.last().unwrap();
                cells[local_cells(word)].iter().try_for_each(|&cell| self.push(cell))
            }
            "to la" | "to lb" | "to lc" => local_cells(&word[3..]).rev().try_for_each(|index| {
                self.pop().map(|[cell]| self.locals.last_mut().unwrap()[index] = cell)
            }),
            "i" | "j" | "f>" => {
                self.need_room(1)?;
                let n = if word == "j" { 3 } else { 1 };
                self.push(nth(&self.loops, n).ok_or(LOOP_UNDERFLOW)?)?;
                self.drop_loops((word == "f>").into())
            }
            "?dup" | "pick" | ">f" | "fpick" | "fdrop" => {
                let [n] = self.pop()?;
                match word {
                    "?dup" => (0..1 + i32::from(n != 0)).try_for_each(|_| self.push(n)),
                    "pick" => self.push(nth(&self.stack, n).ok_or(STACK_UNDERFLOW)?),
                    ">f" => self.push_loop(n),
                    "fpick" => self.push(nth(&self.loops, n).ok_or(LOOP_UNDERFLOW)?),
                    _ => self.drop_loops((n as u16).into()),
                }
            }
            _ => self.data_word(word),
        }
    }
}
