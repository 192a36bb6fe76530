//! JSONPath, as far as it selects a single value.

use super::syntax::MAX_DEPTH;
use crate::abcl::format::path::{INDEX, KEY, Step as StoredStep, steps};
use crate::text::describe_char;
use alloc::{format, string::String, vec::Vec};
use core::fmt::{self, Write};

/// In bytes, as [`Path`] displays.
pub const MAX_PATH_LEN: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    Key(String),
    /// -1 is the last item.
    Index(i32),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Path(pub Vec<Step>);

impl Path {
    /// Takes `loc.lon`, `$.sizes[0]` and `['a.b']`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let is_root = |rest: &&str| rest.is_empty() || rest.starts_with(['.', '[']);
        let mut rest = text.strip_prefix('$').filter(is_root).unwrap_or(text);
        let mut path = Self::default();
        while !rest.is_empty() && path.0.len() <= MAX_DEPTH {
            if rest.starts_with("..") {
                return Err(many("`..`"));
            }
            let after_dot = rest.strip_prefix('.');
            let step;
            (step, rest) = match (after_dot.unwrap_or(rest).strip_prefix('['), after_dot) {
                (Some(inside), _) => bracket(inside.trim_start())?,
                (None, Some(after_dot)) => name(after_dot)?,
                (None, None) if path.0.is_empty() => name(rest)?,
                (None, None) => return Err(expected("`.` or `[`", rest)),
            };
            path.0.push(step);
        }
        path.check_size().map(|()| path)
    }

    pub fn check_size(&self) -> Result<(), String> {
        if self.0.len() > MAX_DEPTH {
            Err("the path nests deeper than the limit of 64".into())
        } else if format!("{self}").len() > MAX_PATH_LEN {
            Err("the path is longer than the limit of 1,024 bytes".into())
        } else {
            Ok(())
        }
    }

    #[must_use]
    pub fn with(&self, step: Step) -> Self {
        Self(self.0.iter().cloned().chain([step]).collect())
    }

    #[must_use]
    pub fn then(&self, rest: &Self) -> Self {
        Self([&self.0[..], &rest.0].concat())
    }

    /// Why no value can be stored here, if that is so.
    pub fn check_storable(&self) -> Result<(), &'static str> {
        self.0.iter().try_for_each(|step| match step {
            Step::Index(..0) => Err("an index from the end names no place in a list being built"),
            Step::Index(4096..) => Err("an index above 4,095 is too far into a list being built"),
            _ => Ok(()),
        })
    }

    pub fn from_bytes(stored: &[u8]) -> Self {
        let own = |step| match step {
            StoredStep::Key(key) => Step::Key(String::from_utf8_lossy(key).into()),
            StoredStep::Index(index) => Step::Index(index),
        };
        Self(steps(stored).map(own).collect())
    }

    /// As an image holds it.
    pub fn to_bytes(&self) -> Vec<u8> {
        let encode = |step: &Step| match step {
            Step::Key(key) => {
                [&[KEY][..], &(key.len() as u16).to_le_bytes(), key.as_bytes()].concat()
            }
            Step::Index(index) => [&[INDEX][..], &index.to_le_bytes()].concat(),
        };
        self.0.iter().flat_map(encode).collect()
    }
}

/// One spelling for each path, which [`Path::parse`] reads back.
impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_plain = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-');
        for (position, step) in self.0.iter().enumerate() {
            match step {
                Step::Index(index) => write!(f, "[{index}]")?,
                Step::Key(key) if !key.is_empty() && key.chars().all(is_plain) => {
                    write!(f, "{}{key}", if position == 0 { "" } else { "." })?;
                }
                Step::Key(key) => {
                    write!(f, "['{}'", key.replace('\\', "\\\\").replace('\'', "\\'"))?;
                    f.write_char(']')?;
                }
            }
        }
        Ok(())
    }
}

fn many(what: &str) -> String {
    format!("{what} can select many values, and a path must select one, like `a.b[0]`")
}

pub fn expected(what: &str, rest: &str) -> String {
    let found = rest.chars().next().map_or("its end".into(), describe_char);
    format!("expected {what} in the path, found {found}")
}

pub fn name(text: &str) -> Result<(Step, &str), String> {
    match text.split_at(text.find(['.', '[', ']']).unwrap_or(text.len())) {
        ("*", _) => Err(many("a wildcard")),
        ("", rest) => Err(expected("a key", rest)),
        (key, _) if key.ends_with("()") => Err(format!("a path cannot call the function `{key}`")),
        (key, rest) => Ok((Step::Key(key.into()), rest)),
    }
}

fn bracket(text: &str) -> Result<(Step, &str), String> {
    let (step, rest) = match text.chars().next() {
        Some('*') => return Err(many("a wildcard")),
        Some('?' | '(') => return Err(many("a filter")),
        Some(':') => return Err(many("a slice")),
        Some(quote @ ('\'' | '"')) => quoted(&text[1..], quote)?,
        _ => {
            let end = text.find(|c: char| !c.is_ascii_digit() && c != '-').unwrap_or(text.len());
            let index =
                text[..end].parse().map_err(|_| expected("an index or a quoted key", text))?;
            (Step::Index(index), &text[end..])
        }
    };
    let rest = rest.trim_start();
    match rest.chars().next() {
        Some(']') => Ok((step, &rest[1..])),
        Some(':') => Err(many("a slice")),
        Some(',') => Err(many("a union")),
        _ => Err(expected("`]`", rest)),
    }
}

pub fn quoted(text: &str, quote: char) -> Result<(Step, &str), String> {
    let (mut key, mut chars) = (String::new(), text.chars());
    loop {
        match chars.next() {
            Some(c) if c == quote => return Ok((Step::Key(key), chars.as_str())),
            Some('\\') => key.extend(chars.next()),
            Some(c) => key.push(c),
            None => return Err(expected("a closing quote", "")),
        }
    }
}
