//! ReLog's words and signs.

use crate::text::{Kind, Lexicon, Scanned, word_len};
use alloc::format;

const MAX_NAME_LEN: usize = 255;

pub struct ReLog;

impl Lexicon for ReLog {
    const SIGNS: &[&str] = &[
        ":-", "->", ">=", "<=", "==", "!=", "#", ":", ",", ".", "@", "(", ")", "+", "-", "*", "/",
        "<", ">", "=", "!",
    ];
    const COMMENTS: &[&str] = &["%", "//", "/*"];
    const END: &str = "the end of the text";
    const MAX_NESTING: usize = 100;

    fn word(first: char, rest: &str) -> Option<Scanned> {
        let (kind, len) = match first {
            'a'..='z' | 'A'..='Z' | '_' => (Kind::Name, name_len(rest)),
            '0'..='9' => (Kind::Number, number_len(rest)),
            _ => return None,
        };
        let too_long = || format!("a name or a number has at most {MAX_NAME_LEN} characters");
        Some(((len <= MAX_NAME_LEN).then_some(kind).ok_or_else(too_long), len))
    }

    fn help(stray: char) -> Option<&'static str> {
        match stray {
            '"' | '\'' => Some("values are integers and floats; there are no strings"),
            ';' => Some("a dot ends a clause, and a comma separates its parts"),
            _ => stray.is_alphabetic().then_some("names have ASCII letters, digits and `_`"),
        }
    }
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
