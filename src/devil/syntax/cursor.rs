//! The steps that all of the parser's rules share.

use super::lexer::{self, QUOTES};
use super::{Comments, Directed, Direction, Range, Word};
use crate::devil::limits;
use crate::text::{Cursor, Diagnostic, Kind, Parsed, Token};
use alloc::{collections::VecDeque, format, vec, vec::Vec};

/// What the parser keeps beside its place.
#[derive(Default)]
pub struct Devil<'a> {
    pub diagnostics: Vec<Diagnostic>,
    pub skipped_names: Vec<&'a str>,
    /// Of the expression being parsed.
    pub operands: usize,
    /// Those that no definition has taken yet.
    comments: VecDeque<Token<'a>>,
}

pub type Parser<'a> = Cursor<'a, Devil<'a>>;

impl<'a> Parser<'a> {
    /// Gathers the comments, and reports each invalid token, even in a part that gets skipped.
    pub fn start(text: &'a str) -> Self {
        let mut state = Devil::default();
        let mut token = Token::default().following::<Devil>(text);
        while token.kind != Kind::End && state.diagnostics.len() <= limits::DIAGNOSTICS {
            state.comments.extend(Some(token).filter(|token| token.kind == Kind::Comment));
            state.diagnostics.extend(token.mistake::<Devil>(text));
            token = token.following::<Devil>(text);
        }
        Self::new(&text[..token.span.start], state)
    }

    /// Keeps an error about the next token, unless an invalid token explains it.
    pub fn report(&mut self, error: Diagnostic) {
        let culprit = if self.at_end() { self.last } else { self.next };
        if culprit.kind != Kind::Invalid {
            self.state.diagnostics.push(error);
        }
    }

    pub fn has_given_up(&self) -> bool {
        self.at_end() || self.state.diagnostics.len() > limits::DIAGNOSTICS
    }

    /// A name, or the bits between the quotes of a literal.
    pub fn word(&mut self, kind: Kind, what: &str) -> Parsed<Word<'a>> {
        let Token { text, span, .. } = self.expect_kind(kind, what)?;
        Ok(Word { text: text.trim_matches(QUOTES), span })
    }

    pub fn name(&mut self) -> Parsed<Word<'a>> {
        self.word(Kind::Name, "a name")
    }

    pub fn number(&mut self) -> Parsed<i128> {
        let sign = if self.accept("-") { -1 } else { 1 };
        let digits = self.expect_kind(Kind::Number, "a number")?;
        let number = lexer::number(digits.text).map_err(|why| Diagnostic::error(digits.span, why));
        Ok(sign * i128::from(number?))
    }

    pub fn range(&mut self) -> Parsed<Range> {
        let start = self.next.span;
        let first = self.number()?;
        let last = if self.accept("..") { self.number()? } else { first };
        Ok(Range { first, last, span: self.since(start) })
    }

    /// One item or more.
    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(separator) {
            self.room_for_another(items.len(), limits::LIST)?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn room_for_another(&self, count: usize, limit: usize) -> Parsed<()> {
        if count < limit {
            return Ok(());
        }
        let message = format!("this list is longer than the limit of {limit} items");
        Err(Diagnostic::error(self.next.span, message))
    }

    /// Items with commas between them, inside the two `brackets`.
    pub fn list<T>(
        &mut self,
        brackets: &str,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let (open, close) = brackets.split_at(1);
        self.expect(open)?;
        let items = self.separated(",", item)?;
        if self.accept(close) {
            Ok(items)
        } else {
            Err(self.expected(&format!("`,` or `{close}`")))
        }
    }

    /// Items in braces, each followed by `;` unless it is the last or ends with a brace.
    pub fn block<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("{")?;
        let mut items = Vec::new();
        while !self.accept("}") {
            self.room_for_another(items.len(), limits::LIST)?;
            items.push(item(self)?);
            if !self.accept(";") && !self.at("}") && self.last.text != "}" {
                return Err(self.expected("`;` or `}`"));
            }
        }
        Ok(items)
    }

    pub fn direction(&mut self) -> Option<Direction> {
        if self.accept("read") {
            Some(Direction::Read)
        } else {
            self.accept("write").then_some(Direction::Write)
        }
    }

    pub fn directed<T>(
        &mut self,
        item: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Directed<T>> {
        let start = self.next.span;
        let only = self.direction();
        Ok(Directed { only, item: item(self)?, span: self.since(start) })
    }

    /// The next token other than `read` or `write`.
    pub fn after_direction(&self) -> Token<'a> {
        self.ahead(usize::from(self.at("read") || self.at("write")))
    }

    /// Parses `item` and collects the comments that belong to it.
    pub fn commented<T>(
        &mut self,
        item: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<(T, Comments<'a>)> {
        let mut comments = self.take_comments(true);
        let item = item(self)?;
        comments.extend(self.take_comments(false));
        Ok((item, comments))
    }

    /// Those passed so far. The ones on lines of their own just before the next token belong to
    /// what follows, and are taken only if `leading`.
    pub fn take_comments(&mut self, leading: bool) -> Comments<'a> {
        let next = self.ahead(usize::from(!leading && self.at(",")));
        let passed = if !leading && self.at(",") { self.next } else { self.last };
        let is_due = |comment: &mut Token| {
            let is_before_next = next.kind == Kind::End || comment.span < next.span;
            comment.span < passed.span || is_before_next && (leading || !comment.starts_line)
        };
        let body = |comment: Token<'a>| match comment.text.strip_prefix("/*") {
            Some(rest) => &rest[..rest.len() - "*/".len()],
            None => comment.text.trim_start_matches('/'),
        };
        core::iter::from_fn(|| self.state.comments.pop_front_if(is_due)).map(body).collect()
    }
}
