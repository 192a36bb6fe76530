//! JSON with positions, and with what people add to it: comments, trailing commas and `\x01`.

use super::MAX_SOURCE_LEN;
use super::model::Constant;
use crate::abcl::runtime::json::{Unescaped, number_in};
use crate::text::{Diagnostic, Span, describe_char, is_space};
use alloc::{format, string::String, vec::Vec};

pub const MAX_DEPTH: usize = 64;

#[derive(Debug)]
pub struct Node {
    pub span: Span,
    pub json: Json,
}

#[derive(Debug)]
pub enum Json {
    /// Null, a boolean or a number.
    Plain(Constant),
    /// `\x01` is kept as those four characters, which is how JSON's `\\x01` reads too.
    Text(String),
    List(Vec<Node>),
    Object(Vec<Member>),
}

#[derive(Debug)]
pub struct Member {
    pub key: String,
    pub key_span: Span,
    pub value: Node,
}

impl Node {
    pub fn text(&self) -> Option<&str> {
        if let Json::Text(text) = &self.json { Some(text) } else { None }
    }

    pub fn is_container(&self) -> bool {
        matches!(self.json, Json::List(_) | Json::Object(_))
    }
}

type Parsed<T> = Result<T, Diagnostic>;

pub fn parse(text: &str) -> Parsed<Node> {
    if text.len() > MAX_SOURCE_LEN {
        let message = format!("the text has {} bytes; the limit is 1 MB (1,048,576)", text.len());
        return Err(Diagnostic::error(Span::default(), message));
    }
    let mut parser = Parser { text, at: 0 };
    let node = parser.value(0)?;
    match parser.peek()? {
        None => Ok(node),
        Some(_) => Err(parser.expected("the end of the text")),
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
}

impl Parser<'_> {
    fn rest(&self) -> &str {
        &self.text[self.at..]
    }

    fn since(&self, start: usize) -> Span {
        Span::new(start, self.at)
    }

    /// The first character of the next token.
    fn peek(&mut self) -> Parsed<Option<char>> {
        loop {
            self.at = self.text.len() - self.rest().trim_start_matches(is_space).len();
            if self.rest().starts_with("//") {
                self.at += self.rest().find('\n').unwrap_or(self.rest().len());
            } else if let Some(comment) = self.rest().strip_prefix("/*") {
                let span = Span::new(self.at, self.at + 2);
                let unclosed = || Diagnostic::error(span, "this comment has no `*/`");
                self.at += comment.find("*/").ok_or_else(unclosed)? + "/**/".len();
            } else {
                return Ok(self.rest().chars().next());
            }
        }
    }

    fn eat(&mut self, token: char) -> Parsed<bool> {
        let found = self.peek()? == Some(token);
        self.at += usize::from(found);
        Ok(found)
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let next = self.rest().chars().next();
        let found = next.map_or("the end of the text".into(), describe_char);
        let span = Span::new(self.at, self.at + next.map_or(0, char::len_utf8));
        Diagnostic::error(span, format!("expected {what}, found {found}"))
    }

    fn value(&mut self, depth: usize) -> Parsed<Node> {
        let first = self.peek()?;
        let start = self.at;
        let json = match first {
            Some('{' | '[') if depth == MAX_DEPTH => {
                let span = Span::new(start, start + 1);
                return Err(Diagnostic::error(span, "nesting is deeper than the limit of 64"));
            }
            Some('{') => Json::Object(self.items('}', |parser| parser.member(depth + 1))?),
            Some('[') => Json::List(self.items(']', |parser| parser.value(depth + 1))?),
            Some('"') => Json::Text(self.string()?),
            Some(c) if c.is_ascii_alphanumeric() || c == '-' => Json::Plain(self.word()?),
            _ => return Err(self.expected("a value")),
        };
        Ok(Node { span: self.since(start), json })
    }

    fn items<T>(&mut self, close: char, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let open = Span::new(self.at, self.at + 1);
        self.at += 1;
        let mut items = Vec::new();
        while !self.eat(close)? {
            items.push(item(self)?);
            if !self.eat(',')? && self.peek()? != Some(close) {
                let error = self.expected(&format!("`,` or `{close}`"));
                return Err(error.with_label(open, "to go on with or close this"));
            }
        }
        items.shrink_to_fit();
        Ok(items)
    }

    fn member(&mut self, depth: usize) -> Parsed<Member> {
        if self.peek()? != Some('"') {
            return Err(self.expected("a key in double quotes"));
        }
        let start = self.at;
        let key = self.string()?;
        let key_span = self.since(start);
        if !self.eat(':')? {
            return Err(self.expected("`:`"));
        }
        Ok(Member { key, key_span, value: self.value(depth)? })
    }

    fn word(&mut self) -> Parsed<Constant> {
        let start = self.at;
        let in_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '+' | '.' | '_');
        self.at += self.rest().find(|c| !in_word(c)).unwrap_or(self.rest().len());
        let word = &self.text[start..self.at];
        let error = |help: String| {
            Diagnostic::error(self.since(start), format!("`{word}` is not a JSON value"))
                .with_help(help)
        };
        let hex = word.strip_prefix("0x").and_then(|digits| u64::from_str_radix(digits, 16).ok());
        match (word, hex) {
            ("null", _) => Ok(Constant::Null),
            ("true" | "false", _) => Ok(Constant::Bool(word == "true")),
            (_, Some(number)) => Err(error(format!("JSON has no hex numbers; write {number}"))),
            _ => number_in(word.as_bytes()).map(|number| Constant::from(&number)).map_err(|_| {
                error("write a finite number, true, false, null, or text in double quotes".into())
            }),
        }
    }

    fn string(&mut self) -> Parsed<String> {
        let start = self.at;
        self.at += 1;
        let mut escaped: Vec<u8> = Vec::new();
        loop {
            let rest = self.rest().as_bytes();
            let are_hex = |digits: &[u8]| digits.iter().all(u8::is_ascii_hexdigit);
            let len = match rest {
                [b'"', ..] => break,
                [] | [b'\n', ..] => return Err(self.unclosed_string(start)),
                [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
                [b'\\', b'u', digits @ ..] if digits.get(..4).is_some_and(are_hex) => 6,
                [b'\\', b'x', digits @ ..] if digits.get(..2).is_some_and(are_hex) => {
                    escaped.push(b'\\');
                    4
                }
                // In Shift JIS and Big5, the second byte of a character can be a backslash.
                [b'\\', ..] if escaped.last().is_some_and(|byte| !byte.is_ascii()) => {
                    escaped.push(b'\\');
                    1
                }
                [b'\\', ..] => {
                    return Err(Diagnostic::error(
                        Span::new(self.at, self.at + 1),
                        "unknown escape",
                    )
                    .with_help(r"write \\ for a backslash, \x1f for a byte or \u00b0"));
                }
                _ => self.text.ceil_char_boundary(self.at + 1) - self.at,
            };
            escaped.extend(&rest[..len]);
            self.at += len;
        }
        self.at += 1;
        Ok(String::from_utf8_lossy(&Unescaped::new(&escaped).collect::<Vec<u8>>()).into())
    }

    fn unclosed_string(&self, start: usize) -> Diagnostic {
        let error = Diagnostic::error(self.since(start), "this string does not end on its line");
        match self.text[start..self.at].chars().find(|c| matches!(c, '“' | '”')) {
            Some(quote) => error.with_help(format!("it holds {}", describe_char(quote))),
            None => error,
        }
    }
}
