//! Where the words, strings and comments of a text are. The device's compiler gives them their
//! meaning; this only keeps their places, which the device has no room for.

use crate::text::{Diagnostic, Span, check_decoded, is_space};
use alloc::string::String;

#[derive(Clone, Copy)]
pub struct Token<'t> {
    pub span: Span,
    /// A word, the start of a string such as `."`, or a whole comment.
    pub word: &'t str,
    /// A string's text, with its closing quote.
    pub text: Option<&'t str>,
    /// Whether a line ends between it and the token before.
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn is_comment(&self) -> bool {
        self.word.starts_with(['(', '\\'])
    }

    /// The token as the compiler reads it, with plain separators. Lines are kept, since they end phrases.
    pub(super) fn pieces(&self) -> [&str; 5] {
        let before = if self.starts_line { "\n" } else { "" };
        match self.text {
            Some(text) => [before, self.word, " ", text, " "],
            None => [before, self.word, " ", "", ""],
        }
    }
}

fn separates(c: char) -> bool {
    c <= ' ' || is_space(c)
}

pub fn tokens(source: &str) -> impl Iterator<Item = Token<'_>> {
    let mut end = 0;
    core::iter::from_fn(move || {
        let start = end + source[end..].find(|c| !separates(c))?;
        let (starts_line, rest) = (source[end..start].contains(['\n', '\r']), &source[start..]);
        let word = match rest.as_bytes()[0] {
            b'(' => through(rest, ')'),
            b'\\' => rest.split(['\n', '\r']).next()?,
            _ => rest.split(separates).next()?,
        };
        end = start + word.len();
        let text = matches!(word, ".\"" | "s\"").then(|| {
            end += source[end..].chars().next().map_or(0, char::len_utf8);
            let text = through(&source[end..], '"');
            end += text.len();
            text
        });
        Some(Token { span: Span::new(start, end), word, text, starts_line })
    })
}

/// Refuses bytes of another encoding, unless they are in a comment.
pub(super) fn check_encoding(source: &str) -> Result<(), Diagnostic> {
    let mut start = 0;
    for comment in tokens(source).filter(Token::is_comment) {
        check_decoded(source, Span::new(start, comment.span.start))?;
        start = comment.span.end;
    }
    check_decoded(source, Span::new(start, source.len()))
}

/// Up to and including `closer`, or all of `text`.
fn through(text: &str, closer: char) -> &str {
    text.split_inclusive(closer).next().unwrap_or(text)
}

/// `source` with every separator in a form that a device's compiler knows. Lines are kept.
pub fn device_text(source: &str) -> String {
    let plain = |c: char| if c.is_ascii() { c } else { ' ' };
    let (mut text, mut end) = (String::new(), 0);
    for token in tokens(source) {
        let kept = token.text.unwrap_or(token.word);
        text.extend(source[end..token.span.end - kept.len()].chars().map(plain));
        text.push_str(kept);
        end = token.span.end;
    }
    text
}

/// The names that a text defines, each with its place.
pub fn declarations(source: &str) -> impl Iterator<Item = (&str, Span)> {
    names_after(source, &[":", ":*", "var", "2var", "const", "array"])
}

/// The locals of the definition that a text ends in.
pub(super) fn locals(source: &str) -> impl Iterator<Item = &str> {
    let start = tokens(source)
        .filter(|token| matches!(token.word, "{:" | ";"))
        .last()
        .filter(|token| token.word == "{:");
    let words = tokens(start.map_or("", |start| &source[start.span.end..])).map(|token| token.word);
    words
        .take_while(|word| !matches!(*word, "--" | ":}"))
        .filter(|word| !matches!(*word, "|" | "d:"))
}

/// The names that a text imports, each with its place.
pub fn imports(source: &str) -> impl Iterator<Item = (&str, Span)> {
    names_after(source, &["import"])
}

fn names_after<'t>(source: &'t str, words: &[&str]) -> impl Iterator<Item = (&'t str, Span)> {
    let mut is_name = false;
    tokens(source).filter(|token| !token.is_comment()).filter_map(move |token| {
        let name = is_name.then_some((token.word, token.span));
        is_name = !is_name && words.contains(&token.word);
        name
    })
}
