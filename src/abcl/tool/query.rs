//! JSONPath that can select many values: wildcards, slices, unions, filters and `..`.

use super::formula::{self, Function, Scope};
use super::model::{Computed, Constant, Place, Selector};
use super::path::{MAX_PATH_LEN, Step, expected, name, quoted};
use crate::text::Span;
use alloc::{format, string::String, vec, vec::Vec};

#[derive(Clone, Debug, PartialEq)]
pub struct Query {
    pub segments: Vec<Segment>,
    /// The one match that is wanted; -1 is the last. `None` gives a list of all.
    pub pick: Option<i64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Segment {
    /// After `..`: it looks in every container below as well.
    pub descends: bool,
    pub picks: Vec<Pick>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pick {
    One(Step),
    All,
    Slice { from: Option<i32>, to: Option<i32>, step: i32 },
    Filter(Selector),
}

type Parsed<'t, T> = Result<(T, &'t str), String>;

/// Adds `@` to the names that a filter can use.
struct InFilter<'s>(&'s dyn Scope);

impl Scope for InFilter<'_> {
    fn find(&self, name: &str, span: Span) -> Option<Selector> {
        if name == "@" { Some(Selector::number(0, span)) } else { self.0.find(name, span) }
    }

    fn names(&self) -> Vec<&str> {
        [vec!["@"], self.0.names()].concat()
    }
}

impl Query {
    pub fn parse(text: &str, span: Span, scope: &dyn Scope) -> Result<Self, String> {
        if text.len() > MAX_PATH_LEN {
            return Err("the path is longer than the limit of 1,024 bytes".into());
        }
        let text = text.trim();
        let is_root = |rest: &&str| rest.starts_with(['.', '[']);
        let mut rest = text.strip_prefix('$').filter(is_root).unwrap_or(text);
        let mut segments = Vec::new();
        while !rest.is_empty() {
            let descends = rest.starts_with("..");
            let after = rest.strip_prefix(if descends { ".." } else { "." });
            let picks;
            (picks, rest) = match after.unwrap_or(rest) {
                list if list.starts_with('[') => bracket(list, span, scope)?,
                _ if after.is_none() && !segments.is_empty() => {
                    return Err(expected("`.` or `[`", rest));
                }
                all if all.starts_with('*') => (vec![Pick::All], &all[1..]),
                key => name(key).map(|(step, rest)| (vec![Pick::One(step)], rest))?,
            };
            segments.push(Segment { descends, picks });
        }
        Ok(Self { segments, pick: None })
    }
}

/// `text` starts with the `[`.
fn bracket<'t>(mut text: &'t str, span: Span, scope: &dyn Scope) -> Parsed<'t, Vec<Pick>> {
    let mut picks = Vec::new();
    loop {
        let inside = text[1..].trim_start();
        let (pick, rest) = match inside.chars().next() {
            Some('*') => (Pick::All, &inside[1..]),
            Some('?') => filter(&inside[1..], span, scope)?,
            Some(quote @ ('\'' | '"')) => {
                quoted(&inside[1..], quote).map(|(step, rest)| (Pick::One(step), rest))?
            }
            _ => index_or_slice(inside)?,
        };
        picks.push(pick);
        text = rest.trim_start();
        match text.chars().next() {
            Some(']') => return Ok((picks, &text[1..])),
            Some(',') => {}
            _ => return Err(expected("`,` or `]`", text)),
        }
    }
}

fn index_or_slice(text: &str) -> Parsed<'_, Pick> {
    let (inside, rest) = text.split_at(text.find([',', ']']).unwrap_or(text.len()));
    let number =
        |part: &str| if part.is_empty() { Some(None) } else { part.parse().ok().map(Some) };
    let numbers: Option<Vec<Option<i32>>> = inside.split(':').map(str::trim).map(number).collect();
    let pick = match numbers.as_deref() {
        Some(&[Some(index)]) => Pick::One(Step::Index(index)),
        Some(&[from, to] | &[from, to, None]) => Pick::Slice { from, to, step: 1 },
        Some(&[from, to, Some(step)]) => Pick::Slice { from, to, step },
        _ => return Err(expected("an index, a slice, a quoted key, `*` or `?`", text)),
    };
    Ok((pick, rest))
}

fn filter<'t>(text: &'t str, span: Span, scope: &dyn Scope) -> Parsed<'t, Pick> {
    let (mut depth, mut quote) = (0, None);
    let end = text.find(|c: char| {
        match (quote, c) {
            (Some(open), _) => quote = quote.filter(|_| c != open),
            (None, '\'' | '"') => quote = Some(c),
            (None, ']' | ',') if depth == 0 => return true,
            (None, '(' | '[') => depth += 1,
            (None, ')' | ']') => depth -= 1,
            _ => {}
        }
        false
    });
    let (test, rest) = text.split_at(end.unwrap_or(text.len()));
    let test = formula::parse(test, span, &InFilter(scope)).map_err(|error| {
        format!(
            "in the filter: {}; {}",
            error.message,
            error.help.as_deref().unwrap_or("it is like `?(@.a == 1)`")
        )
    })?;
    Ok((Pick::Filter(testing_existence(test)), rest))
}

/// A member that is compared with nothing asks whether it is there.
fn testing_existence(test: Selector) -> Selector {
    match test.computed() {
        Some(Computed::Member(_)) => {
            let null = Selector::new(Place::Const(Constant::Null), test.span);
            test.combined(Function::Unequal, null)
        }
        Some(Computed::Call(logic @ (Function::Not | Function::And | Function::Or), operands)) => {
            Computed::Call(*logic, operands.iter().cloned().map(testing_existence).collect())
                .at(test.span)
        }
        _ => test,
    }
}
