//! Printing and computing.

use super::{Model, Step, join};
use crate::random::mix;
use motekit::rexa::error::*;

/// What cells and doubles share, without any wrapping.
fn arithmetic(word: &str, a: i64, b: i64) -> Step<i64> {
    Ok(match word {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a.checked_div(b).ok_or(DIVIDE_BY_ZERO)?,
        "mod" => a.checked_rem(b).ok_or(DIVIDE_BY_ZERO)?,
        "min" => a.min(b),
        "max" => a.max(b),
        "and" => a & b,
        "or" => a | b,
        "xor" => a ^ b,
        "<" => (a < b).into(),
        ">" => (a > b).into(),
        "=" => (a == b).into(),
        "<>" => (a != b).into(),
        "<=" => (a <= b).into(),
        ">=" => (a >= b).into(),
        "lshift" | "rshift" if !(0..16).contains(&b) => 0,
        "lshift" => a << b,
        "rshift" => (a & 0xFFFF) >> b,
        "arshift" => a >> if (0..16).contains(&b) { b } else { 63 },
        "u<" => (a & 0xFFFF < b & 0xFFFF).into(),
        "u>" => (a & 0xFFFF > b & 0xFFFF).into(),
        "cell+" => a + 2 * b,
        _ => panic!("the model lacks `{word}`"),
    })
}

impl Model<'_> {
    pub fn console_word(&mut self, word: &str) -> Step {
        let text = match word {
            "cr" => "\n".into(),
            "." if self.prints_hex => format!("{:x} ", self.pop::<1>()?[0]),
            "." => format!("{} ", self.pop::<1>()?[0]),
            "2." => {
                let value = self.pop().map(|[low, high]| join(low, high) as i32)?;
                if self.prints_hex { format!("{value:x} ") } else { format!("{value} ") }
            }
            "out" => format!("${:04x}", self.pop::<1>()?[0]),
            "base" => {
                self.prints_hex = !matches!(self.pop()?, [0 | 10]);
                String::new()
            }
            _ => match word.strip_prefix(".\" ") {
                Some(text) => text.trim_end_matches('"').into(),
                None => return self.number_word(word),
            },
        };
        self.printed += &text;
        Ok(())
    }

    fn number_word(&mut self, word: &str) -> Step {
        if let Ok(number) = word.parse::<i64>() {
            return self.push(number);
        }
        if let Some(Ok(number)) = word.strip_suffix('l').map(str::parse) {
            return self.push_double(number);
        }
        match word {
            "abs" => self.pop().and_then(|[a]| self.push(i64::from(a).abs())),
            "minus" => self.pop().and_then(|[a]| self.push(-i64::from(a))),
            "invert" => self.pop().and_then(|[a]| self.push(-1 - i64::from(a))),
            "0<" => self.pop().and_then(|[a]| self.push(a < 0)),
            "0=" => self.pop().and_then(|[a]| self.push(a == 0)),
            "2ext" => self.pop().and_then(|[a]| self.push_double(a.into())),
            "2abs" => self.pop().and_then(|[a, b]| self.push_double(join(a, b).abs())),
            "2minus" => self.pop().and_then(|[a, b]| self.push_double(-join(a, b))),
            "mix" => self.pop().and_then(|[a, b]| self.push(mix(a, b).ok_or(IO)?)),
            "*/" => {
                let [a, b, c] = self.pop()?.map(i64::from);
                self.push(arithmetic("/", a * b, c)?)
            }
            "sqrt" => self.pop().and_then(|[a]| self.push(a.checked_isqrt().ok_or(NEGATIVE_ROOT)?)),
            "2sqrt" => self.pop().and_then(|[a, b]| {
                self.push_double(join(a, b).checked_isqrt().ok_or(NEGATIVE_ROOT)?)
            }),
            "m*" => self.pop().and_then(|[a, b]| self.push_double(i64::from(a) * i64::from(b))),
            "um*" => self.pop().and_then(|[a, b]| self.push_double(join(a, 0) * join(b, 0))),
            "2*/" => {
                let [a, b, c, d, e, f] = self.pop()?;
                self.push_double(arithmetic("/", join(a, b) * join(c, d), join(e, f))?)
            }
            "2u<" | "2u/" => {
                let [a, b, c, d] = self.pop()?;
                let result =
                    arithmetic(&word[2..], join(a, b) & 0xFFFF_FFFF, join(c, d) & 0xFFFF_FFFF)?;
                if word == "2u<" { self.push(result) } else { self.push_double(result) }
            }
            "2lshift" | "2rshift" | "2arshift" => {
                let [low, high, bits] = self.pop()?;
                let (value, bits) =
                    (join(low, high), if (0..32).contains(&bits) { bits } else { 32 });
                self.push_double(match word {
                    "2lshift" => value << bits,
                    "2rshift" => (value & 0xFFFF_FFFF) >> bits,
                    _ => value >> bits,
                })
            }
            _ if word.starts_with('2') => {
                let [a, b, c, d] = self.pop()?;
                let result = arithmetic(&word[1..], join(a, b), join(c, d))?;
                if word.ends_with(['<', '>', '=']) {
                    self.push(result)
                } else {
                    self.push_double(result)
                }
            }
            _ => self.pop().and_then(|[a, b]| self.push(arithmetic(word, a.into(), b.into())?)),
        }
    }
}
