//! JSON with positions, and with what people add to it: comments, trailing commas and `\x01`.

use super::MAX_SOURCE_LEN;
use super::model::Constant;
use crate::abcl::runtime::json::{Unescaped, number_in, print, print_text};
use crate::text::{Diagnostic, Span, describe_char, is_space};
use alloc::{format, string::String, vec::Vec};
use nojson::{JsonParseError, JsonValueKind, RawJson, RawJsonValue};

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

    /// Appends it as strict JSON without spaces.
    pub fn write(&self, out: &mut Vec<u8>) {
        let quote = |text: &str, out: &mut Vec<u8>| {
            let mut quoted = Vec::new();
            print_text(&mut quoted, text.as_bytes());
            out.extend(String::from_utf8_lossy(&quoted).replace('\u{FFFD}', r"\ufffd").bytes());
        };
        let (open, close, members): (u8, u8, Vec<(Option<&str>, &Self)>) = match &self.json {
            Json::Plain(constant) => return print(out, &constant.value()).unwrap_or_default(),
            Json::Text(text) => return quote(text, out),
            Json::List(items) => (b'[', b']', items.iter().map(|item| (None, item)).collect()),
            Json::Object(all) => {
                (b'{', b'}', all.iter().map(|it| (Some(&*it.key), &it.value)).collect())
            }
        };
        out.push(open);
        for (position, (key, value)) in members.into_iter().enumerate() {
            out.extend((position > 0).then_some(b','));
            if let Some(key) = key {
                quote(key, out);
                out.push(b':');
            }
            value.write(out);
        }
        out.push(close);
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
    let masked = masked(text);
    let (json, _) = RawJson::parse_jsonc(&masked).map_err(|error| mistake(text, &error))?;
    node(text, json.value(), 0, false)
}

/// Blanks what strict JSON would refuse, keeping every position. Strings are read from `text`.
fn masked(text: &str) -> String {
    let mut masked = String::with_capacity(text.len());
    for c in text.chars() {
        match c != '\n' && is_space(c) {
            true => masked.extend(core::iter::repeat_n(' ', c.len_utf8())),
            false => masked.push(c),
        }
    }
    // In Shift JIS and Big5, the second byte of a character can be a backslash.
    masked.replace("\u{FFFD}\\", "____").replace(r"\\", "__").replace(r"\x", "__")
}

fn mistake(text: &str, error: &JsonParseError) -> Diagnostic {
    let (before, rest) = text.split_at(text.floor_char_boundary(error.position()));
    let next = rest.chars().next();
    let span = Span::new(before.len(), before.len() + next.map_or(0, char::len_utf8));
    let found = next.map_or("the end of the text".into(), describe_char);
    let digits = rest.strip_prefix('x').filter(|_| before.ends_with('0'));
    let digits = digits.and_then(|digits| digits.split(|c: char| !c.is_ascii_hexdigit()).next());
    let help = match (error.kind(), digits.and_then(|hex| u64::from_str_radix(hex, 16).ok())) {
        _ if matches!(error, JsonParseError::InvalidValue { .. }) => return too_deep(span),
        (_, Some(number)) => format!("JSON has no hex numbers; write {number}"),
        _ if before.ends_with('\\') => {
            r"write \\ for a backslash, \x1f for a byte or \u00b0".into()
        }
        (Some(JsonValueKind::String), _) if next.is_none_or(char::is_control) => {
            "a string ends on its line, with a plain double quote".into()
        }
        _ => "keys and text stand in double quotes, with `,` between items and `:` after a key"
            .into(),
    };
    Diagnostic::error(span, format!("this is not JSON: found {found}")).with_help(help)
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(span, "nesting is deeper than the limit of 64")
}

fn span_of(raw: RawJsonValue<'_, '_>) -> Span {
    Span::new(raw.position(), raw.position() + raw.as_raw_str().len())
}

fn node(text: &str, raw: RawJsonValue<'_, '_>, depth: usize, is_comment: bool) -> Parsed<Node> {
    let span = span_of(raw);
    let member = |(key, value)| {
        let key_span = span_of(key);
        let key = string(text, key_span, false)?;
        Ok(Member { value: node(text, value, depth + 1, key == "comment")?, key, key_span })
    };
    let json = match raw.kind() {
        JsonValueKind::Array | JsonValueKind::Object if depth == MAX_DEPTH => {
            return Err(too_deep(Span::new(span.start, span.start + 1)));
        }
        JsonValueKind::Array => {
            let items = raw.to_array().into_iter().flatten();
            Json::List(
                items.map(|item| node(text, item, depth + 1, is_comment)).collect::<Parsed<_>>()?,
            )
        }
        JsonValueKind::Object => {
            Json::Object(raw.to_object().into_iter().flatten().map(member).collect::<Parsed<_>>()?)
        }
        JsonValueKind::String => Json::Text(string(text, span, is_comment)?),
        JsonValueKind::Null => Json::Plain(Constant::Null),
        JsonValueKind::Boolean => Json::Plain(Constant::Bool(raw.as_raw_str() == "true")),
        JsonValueKind::Integer | JsonValueKind::Float => {
            let number = number_in(raw.as_raw_str().as_bytes());
            Json::Plain(Constant::from(
                &number.map_err(|why| Diagnostic::error(span, why.message()))?,
            ))
        }
    };
    Ok(Node { span, json })
}

fn string(text: &str, span: Span, is_comment: bool) -> Parsed<String> {
    let inside = &text[span.start + 1..span.end - 1];
    if !is_comment && inside.contains(char::REPLACEMENT_CHARACTER) {
        let error = Diagnostic::error(span, "this text holds a byte that is not UTF-8");
        return Err(error.with_help("save the file as UTF-8"));
    }
    let pieces: Vec<String> =
        inside.split(r"\\").map(|piece| piece.replace(r"\x", r"\\x")).collect();
    let bytes: Vec<u8> = Unescaped::new(pieces.join(r"\\").as_bytes()).collect();
    Ok(String::from_utf8_lossy(&bytes).into())
}
