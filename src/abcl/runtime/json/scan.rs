//! The tokens and the grammar of JSON.

use crate::abcl::runtime::bits::trim_nuls;

const MAX_DEPTH: u32 = 64;

/// The JSON in a payload, without a byte-order mark or the NULs that C firmware leaves.
pub fn document(payload: &[u8]) -> &[u8] {
    match trim_nuls(payload) {
        [0xEF, 0xBB, 0xBF, rest @ ..] => rest,
        text => text,
    }
}

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    pub text: &'a [u8],
    pub at: usize,
}

impl<'a> Scanner<'a> {
    fn byte(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(0)
    }

    /// The first byte of the next token, or 0 at the end.
    pub fn peek(&mut self) -> u8 {
        while is_space(self.byte()) {
            self.at += 1;
        }
        self.byte()
    }

    pub fn eat(&mut self, token: u8) -> bool {
        let found = self.peek() == token;
        self.at += usize::from(found);
        found
    }

    fn eat_any(&mut self, wanted: impl Fn(u8) -> bool) -> bool {
        let found = wanted(self.byte());
        self.at += usize::from(found);
        found
    }

    fn digits(&mut self) -> Option<()> {
        let start = self.at;
        while self.eat_any(|byte| byte.is_ascii_digit()) {}
        (self.at > start).then_some(())
    }

    pub fn number(&mut self) -> Option<()> {
        self.eat_any(|byte| byte == b'-');
        if !self.eat_any(|byte| byte == b'0') {
            self.digits()?;
        }
        if self.eat_any(|byte| byte == b'.') {
            self.digits()?;
        }
        if self.eat_any(|byte| matches!(byte, b'e' | b'E')) {
            self.eat_any(|byte| matches!(byte, b'+' | b'-'));
            self.digits()?;
        }
        Some(())
    }

    /// What stands between the quotes, still escaped.
    pub fn string(&mut self) -> Option<&'a [u8]> {
        self.eat(b'"').then_some(())?;
        let start = self.at;
        loop {
            match self.text.get(self.at..)? {
                [b'"', ..] => break,
                [b'\\', rest @ ..] => self.at = self.text.len() - escape(rest)?.1.len(),
                [0x20..=0xFF, ..] => self.at += 1,
                _ => return None,
            }
        }
        self.at += 1;
        self.text.get(start..self.at - 1)
    }

    fn scalar(&mut self) -> Option<()> {
        match self.text.get(self.at..)? {
            [b'"', ..] => drop(self.string()?),
            [b't', b'r', b'u', b'e', ..] | [b'n', b'u', b'l', b'l', ..] => self.at += 4,
            [b'f', b'a', b'l', b's', b'e', ..] => self.at += 5,
            _ => self.number()?,
        }
        Some(())
    }

    pub fn key(&mut self) -> Option<&'a [u8]> {
        self.string().filter(|_| self.eat(b':'))
    }

    /// Checks the next value, moves past it and returns its text.
    pub fn value(&mut self) -> Option<&'a [u8]> {
        self.peek();
        let start = self.at;
        // A bit for each open container, set for an object.
        let (mut objects, mut depth) = (0u64, 0);
        loop {
            let first = self.peek();
            if matches!(first, b'{' | b'[') {
                if depth == MAX_DEPTH {
                    return None;
                }
                self.at += 1;
                if !self.eat(if first == b'{' { b'}' } else { b']' }) {
                    (objects, depth) = (objects << 1 | u64::from(first == b'{'), depth + 1);
                    if first == b'{' {
                        self.key()?;
                    }
                    continue;
                }
            } else {
                self.scalar()?;
            }
            while depth > 0 && !self.eat(b',') {
                self.eat(if objects & 1 == 1 { b'}' } else { b']' }).then_some(())?;
                (objects, depth) = (objects >> 1, depth - 1);
            }
            if depth == 0 {
                return self.text.get(start..self.at);
            }
            if objects & 1 == 1 {
                self.key()?;
            }
        }
    }
}

pub fn is_valid(text: &[u8]) -> bool {
    let mut scanner = Scanner { text, at: 0 };
    scanner.value().is_some() && scanner.peek() == 0 && scanner.at == text.len()
}

fn code_unit(text: &[u8]) -> Option<(u32, &[u8])> {
    let (digits, rest) = text.split_first_chunk::<4>()?;
    let add = |sum: u32, digit: &u8| Some(sum << 4 | char::from(*digit).to_digit(16)?);
    Some((digits.iter().try_fold(0, add)?, rest))
}

/// Reads what follows a backslash. Half a surrogate pair is U+FFFD.
fn escape(text: &[u8]) -> Option<(char, &[u8])> {
    let (letter, rest) = text.split_first()?;
    let plain = match letter {
        b'"' | b'\\' | b'/' => *letter,
        b'b' => 8,
        b'f' => 12,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'u' => {
            let (mut code, mut rest) = code_unit(rest)?;
            if let (0xD800..0xDC00, [b'\\', b'u', second @ ..]) = (code, rest)
                && let Some((low @ 0xDC00..0xE000, after)) = code_unit(second)
            {
                (code, rest) = (0x10000 + ((code & 0x3FF) << 10 | low & 0x3FF), after);
            }
            return Some((char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER), rest));
        }
        _ => return None,
    };
    Some((plain.into(), rest))
}

/// The UTF-8 bytes of a string that [`Scanner::string`] accepted.
pub struct Unescaped<'a> {
    rest: &'a [u8],
    /// The last bytes of an escaped character, lowest first.
    pending: u32,
}

impl<'a> Unescaped<'a> {
    pub fn new(escaped: &'a [u8]) -> Self {
        Self { rest: escaped, pending: 0 }
    }
}

impl Iterator for Unescaped<'_> {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        if self.pending == 0 {
            let (&first, rest) = self.rest.split_first()?;
            self.rest = rest;
            if first != b'\\' {
                return Some(first);
            }
            let (character, rest) = escape(rest)?;
            let mut bytes = [0; 4];
            character.encode_utf8(&mut bytes);
            (self.rest, self.pending) = (rest, u32::from_le_bytes(bytes));
        }
        let byte = self.pending as u8;
        self.pending >>= 8;
        Some(byte)
    }
}
