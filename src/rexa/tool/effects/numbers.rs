//! Numbers as they were written, and the words that would take a large one for a negative one.

use crate::text::{Diagnostic, Span};
use alloc::{format, vec::Vec};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Number {
    /// 40000 and -25536 are the same cell, but differ here.
    pub value: i64,
    pub is_double: bool,
    pub is_hex: bool,
    /// Where it was pushed.
    pub span: Span,
}

impl Number {
    pub fn parse(token: &str) -> Option<Self> {
        let (sign, digits) = token.strip_prefix('-').map_or((1, token), |digits| (-1, digits));
        let long = digits.strip_suffix(['l', 'L']);
        let digits = long.unwrap_or(digits);
        let hex = digits.strip_prefix("0x").or(digits.strip_prefix("0X"));
        let (digits, radix) = hex.map_or((digits, 10), |digits| (digits, 16));
        let magnitude =
            u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'));
        let (value, span) = (sign * i64::from(magnitude?), Span::default());
        Self { value, is_double: long.is_some(), is_hex: hex.is_some(), span }.if_it_fits()
    }

    /// The result of a built-in word on two cells, where it needs no wrapping.
    pub fn combined(self, word: &str, other: Self) -> Option<Self> {
        let value = match word {
            _ if self.is_double || other.is_double => return None,
            "+" => self.value + other.value,
            "-" => self.value - other.value,
            "*" => self.value * other.value,
            _ => return None,
        };
        Self { value, is_hex: self.is_hex || other.is_hex, ..self }.if_it_fits()
    }

    fn if_it_fits(self) -> Option<Self> {
        (-self.sign_bit()..2 * self.sign_bit()).contains(&self.value).then_some(self)
    }

    fn sign_bit(self) -> i64 {
        if self.is_double { 1 << 31 } else { 1 << 15 }
    }

    fn is_large(self) -> bool {
        self.value >= self.sign_bit()
    }

    /// What a signed word takes it for.
    pub fn signed(self) -> i64 {
        if self.is_large() { self.value - 2 * self.sign_bit() } else { self.value }
    }
}

/// How a word depends on the sign of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signed {
    Test,
    DoubleTest,
    Arithmetic,
    DoubleArithmetic,
    Loop,
}

impl Signed {
    pub fn of_word(name: &str) -> Option<Self> {
        Some(match name {
            "<" | ">" | "<=" | ">=" | "0<" | "min" | "max" => Self::Test,
            "2<" | "2>" | "2min" | "2max" => Self::DoubleTest,
            "/" | "mod" | "*/" | "m*" | "2ext" => Self::Arithmetic,
            "2/" | "2mod" | "2*/" => Self::DoubleArithmetic,
            _ => return None,
        })
    }

    /// Warns of the numbers among the operands of the word at `word`.
    pub fn check(self, numbers: impl Iterator<Item = Number>, word: Span) -> Vec<Diagnostic> {
        let takes_doubles = matches!(self, Self::DoubleTest | Self::DoubleArithmetic);
        let is_arithmetic = matches!(self, Self::Arithmetic | Self::DoubleArithmetic);
        // In arithmetic, 0xFC00 is a usual way to write a negative coefficient.
        let is_misread = |number: &Number| {
            number.is_large()
                && number.is_double == takes_doubles
                && !(is_arithmetic && number.is_hex)
        };
        let large: Vec<Number> = numbers.filter(is_misread).collect();
        if large.len() == 2 && !is_arithmetic {
            // Two large numbers keep their order.
            return Vec::new();
        }
        large.into_iter().map(|number| self.warning(number, word)).collect()
    }

    fn warning(self, number: Number, word: Span) -> Diagnostic {
        let (value, signed, most) = (number.value, number.signed(), number.sign_bit() - 1);
        let (user, help) = match self {
            Self::Test => ("this test", "compare with `u<` or `u>`, or use doubles"),
            Self::DoubleTest => ("this test", "compare with `2u<`"),
            Self::Arithmetic => ("this word", "calculate with doubles, such as `40000l`"),
            Self::DoubleArithmetic => ("this word", "`2u/` divides without a sign"),
            Self::Loop => ("this loop", "nest two loops, or count with `begin` and `until`"),
        };
        let message = format!("{value} is above {most}, so it counts as {signed} here");
        Diagnostic::warning(number.span, message)
            .with_label(word, format!("{user} is signed"))
            .with_help(help)
    }
}
