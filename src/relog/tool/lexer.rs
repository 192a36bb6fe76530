//! Text to tokens.

use super::Checked;
use crate::text::{Diagnostic, Span, describe_char, is_space};
use alloc::format;

/// Longer ones stand before their prefixes.
const SIGNS: [&str; 21] = [
    ":-", "->", ">=", "<=", "==", "!=", "#", ":", ",", ".", "@", "(", ")", "+", "-", "*", "/", "<",
    ">", "=", "!",
];
const MAX_NAME_LEN: usize = 255;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Starts with a lower-case letter.
    Name,
    Variable,
    /// Starts with an underscore; alone, that is the wildcard.
    Function,
    Number,
    Sign,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Lexer<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    pub fn next(&mut self) -> Checked<Token<'a>> {
        let previous_end = self.offset;
        self.skip_blanks()?;
        let (start, rest) = (self.offset, &self.text[self.offset..]);
        let Some(first) = rest.chars().next() else {
            let span = Span::new(previous_end, previous_end);
            return Ok(Token { class: Class::End, text: "", span });
        };
        let (class, len) = match first {
            'a'..='z' => (Class::Name, name_len(rest)),
            'A'..='Z' => (Class::Variable, word_len(rest)),
            '_' => (Class::Function, word_len(rest)),
            '0'..='9' => (Class::Number, number_len(rest)),
            _ => match SIGNS.iter().find(|sign| rest.starts_with(**sign)) {
                Some(sign) => (Class::Sign, sign.len()),
                None => return Err(stray(first, start)),
            },
        };
        self.offset += len;
        let span = Span::new(start, self.offset);
        if len > MAX_NAME_LEN {
            let message = format!("a name or a number has at most {MAX_NAME_LEN} characters");
            return Err(Diagnostic::error(span, message));
        }
        Ok(Token { class, text: &rest[..len], span })
    }

    fn skip_blanks(&mut self) -> Checked<()> {
        loop {
            let rest = self.text[self.offset..].trim_start_matches(is_space);
            self.offset = self.text.len() - rest.len();
            if rest.starts_with('%') || rest.starts_with("//") {
                self.offset += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let opening = Span::new(self.offset, self.offset + 2);
                let unclosed = || Diagnostic::error(opening, "this comment has no closing `*/`");
                self.offset += comment.find("*/").ok_or_else(unclosed)? + "/**/".len();
            } else {
                return Ok(());
            }
        }
    }
}

fn stray(c: char, start: usize) -> Diagnostic {
    let span = Span::new(start, start + c.len_utf8());
    let error = Diagnostic::error(span, format!("unexpected {}", describe_char(c)));
    match c {
        '"' | '\'' => error.with_help("values are integers and floats; there are no strings"),
        ';' => error.with_help("a dot ends a clause, and a comma separates its parts"),
        _ if c.is_alphabetic() => error.with_help("names have ASCII letters, digits and `_`"),
        _ => error,
    }
}

fn word_len(text: &str) -> usize {
    text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len())
}

/// `sys.channel` is one name.
fn name_len(text: &str) -> usize {
    match text.strip_prefix("sys.") {
        Some(rest) if rest.starts_with(|c: char| c.is_ascii_alphabetic()) => 4 + word_len(rest),
        _ => word_len(text),
    }
}

/// Takes in letters too, so that `12ab` is one bad number.
fn number_len(text: &str) -> usize {
    let digit_after = |len: usize| text.as_bytes().get(len + 1).is_some_and(u8::is_ascii_digit);
    let mut len = word_len(text);
    if text.starts_with("0x") || text.starts_with("0X") {
        return len;
    }
    if text[len..].starts_with('.') && digit_after(len) {
        len += 1 + word_len(&text[len + 1..]);
    }
    if text[..len].ends_with(['e', 'E']) && text[len..].starts_with(['+', '-']) && digit_after(len)
    {
        len += 1 + word_len(&text[len + 1..]);
    }
    len
}
