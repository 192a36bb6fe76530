//! A derivation as an indented tree.

use super::history::{Entry, History, MAX_ENTRIES};
use super::names::Names;
use crate::failure::{Failure, Outcome};
use motekit::relog::Kind;
use motekit::text::{Span, line_and_column};
use std::collections::{HashMap, HashSet};

/// Deeper lines state their depth, so that the text grows with their number and not its square.
const MOST_INDENTED: usize = 30;
const EXAMPLES_SHOWN: usize = 5;

pub fn explain(
    history: &History,
    names: &Names,
    source: &str,
    is_network: bool,
) -> Outcome<String> {
    let found = history.found.ok_or_else(|| never_derived(history, names))?;
    let (mut text, mut shown, mut quotes) = (String::new(), HashSet::new(), HashMap::new());
    let mut waiting = vec![(found, 0)];
    while let Some((place, depth)) = waiting.pop() {
        let entry = &history.entries[place];
        text += &"  ".repeat(depth.min(MOST_INDENTED));
        if depth > MOST_INDENTED {
            text += &format!("[{depth}] ");
        }
        text += &heading(entry, names, is_network);
        if !shown.insert(place) && !entry.causes.is_empty() {
            text += ", as above\n";
            continue;
        }
        if let Some(span) = entry.by {
            text += quotes.entry(span).or_insert_with(|| quote(source, span));
        }
        text.push('\n');
        waiting.extend(entry.causes.iter().rev().map(|&cause| (cause, depth + 1)));
    }
    Ok(text)
}

fn heading(entry: &Entry, names: &Names, is_network: bool) -> String {
    let node = if is_network { format!(" on node {}", entry.node) } else { String::new() };
    let Some((declaration, values)) = &entry.what else { return format!("boot(){node}") };
    let is_fact = matches!(names.kind(*declaration), Kind::Predicate { .. });
    let origin = if is_fact && entry.by.is_none() { ", from the firmware" } else { "" };
    format!("{}{node} at {} ms{origin}", names.written(*declaration, values), entry.ms)
}

/// A clause or a statement on one line, without its comments.
fn quote(source: &str, span: Span) -> String {
    let (mut rest, mut bare) = (&source[span.start..span.end], String::new());
    while let Some(c) = rest.chars().next() {
        let closing = match rest.as_bytes() {
            [b'%', ..] | [b'/', b'/', ..] => "\n",
            [b'/', b'*', ..] => "*/",
            _ => "",
        };
        bare.push(if closing.is_empty() { c } else { ' ' });
        rest = rest[c.len_utf8()..].split_once(closing).map_or("", |(_, after)| after);
    }
    let words: Vec<&str> = bare.split_whitespace().collect();
    format!(", line {}: {}", line_and_column(source, span.start).0, words.join(" "))
}

fn never_derived(history: &History, names: &Names) -> Failure {
    let (wanted, predicate) = (&history.wanted, usize::from(history.wanted.predicate.0));
    let mut fact = names.written(predicate, wanted.values);
    fact.extend(wanted.node.map(|node| format!(" on node {node}")));
    if history.is_full() {
        return Failure::input(format!(
            "{fact} is not among the first {MAX_ENTRIES} facts, events and messages, and --why \
             keeps no more"
        ));
    }
    let mut others: Vec<String> = Vec::new();
    let entries =
        history.entries.iter().filter(|it| wanted.node.is_none_or(|node| node == it.node));
    for (_, values) in entries.filter_map(|it| it.what.as_ref()).filter(|it| it.0 == predicate) {
        let other = names.written(predicate, values);
        if others.len() < EXAMPLES_SHOWN && !others.contains(&other) {
            others.push(other);
        }
    }
    Failure::input(match others[..] {
        [] => format!("{fact} was never derived, nor was any other `{}`", names.name(predicate)),
        _ => format!("{fact} was never derived; the first that were: {}", others.join(", ")),
    })
}
