//! Splits text into words and signs.

use crate::text::{Diagnostic, Span, describe_char, is_space};
use alloc::{format, string::String};

/// A word, a number or one sign. The text is empty at the end of the source.
#[derive(Clone, Copy, Default)]
pub struct Token<'t> {
    pub text: &'t str,
    pub span: Span,
    /// Whether only spaces and comments precede it on its line.
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn is_end(&self) -> bool {
        self.text.is_empty()
    }

    /// For the "found ..." of a diagnostic.
    pub fn describe(&self) -> String {
        const LONGEST_SHOWN: usize = 64;
        let mut characters = self.text.chars();
        match (characters.next(), characters.next()) {
            (None, _) => "the end of the file".into(),
            (Some(only), None) => describe_char(only),
            _ if self.text.len() > LONGEST_SHOWN => {
                format!("`{}...`", &self.text[..self.text.floor_char_boundary(LONGEST_SHOWN)])
            }
            _ => format!("`{}`", self.text),
        }
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        Diagnostic::error(self.span, format!("expected {wanted}, found {}", self.describe()))
    }
}

/// A stream of tokens with one of lookahead.
pub struct Lexer<'t> {
    text: &'t str,
    offset: usize,
    pub next: Token<'t>,
    /// The token that was taken last.
    pub last: Token<'t>,
    /// A `/*` that runs to the end of the text.
    pub open_comment: Option<Span>,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str) -> Self {
        let (next, last) = Default::default();
        let mut lexer = Self { text, offset: 0, next, last, open_comment: None };
        lexer.take();
        lexer
    }

    pub fn take(&mut self) -> Token<'t> {
        self.last = self.next;
        let gap_start = self.offset;
        self.skip_spaces_and_comments();
        let start = self.offset;
        self.offset += token_len(&self.text[start..]);
        let text = &self.text[start..self.offset];
        // What is missing at the end is missing after the last token, not lines below it.
        let span = if text.is_empty() {
            Span::new(self.last.span.end, self.last.span.end)
        } else {
            Span::new(start, self.offset)
        };
        self.next = Token { text, span, starts_line: self.text[gap_start..start].contains('\n') };
        self.last
    }

    pub fn take_if(&mut self, text: &str) -> bool {
        let is_there = self.next.is(text);
        if is_there {
            self.take();
        }
        is_there
    }

    pub fn expect(&mut self, sign: &str) -> Result<(), Diagnostic> {
        if self.take_if(sign) { Ok(()) } else { Err(self.next.unexpected(&format!("`{sign}`"))) }
    }

    fn skip_spaces_and_comments(&mut self) {
        loop {
            let rest = self.text[self.offset..].trim_start_matches(is_space);
            self.offset = self.text.len() - rest.len();
            if rest.starts_with('#') || rest.starts_with("//") {
                self.offset += rest.find(['\n', '\r']).unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let len = comment.find("*/").map(|inner| inner + "/**/".len());
                if len.is_none() {
                    self.open_comment = Some(Span::new(self.offset, self.offset + 2));
                }
                self.offset += len.unwrap_or(rest.len());
            } else {
                return;
            }
        }
    }
}

/// A word goes on through dashes and points, so that `sub-between` and `1.5` are each one token.
fn token_len(rest: &str) -> usize {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let Some(first) = rest.chars().next() else { return 0 };
    let after = &rest[first.len_utf8()..];
    let is_signed = matches!(first, '-' | '+') && after.starts_with(|c: char| c.is_ascii_digit());
    if !is_word(first) && !is_signed {
        return first.len_utf8();
    }
    let len = after.find(|c| !is_word(c) && c != '-' && c != '.').unwrap_or(after.len());
    first.len_utf8() + len
}
