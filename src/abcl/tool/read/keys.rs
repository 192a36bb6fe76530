//! The keys of an object: which it has, which it lacks and which are misspelt.

use super::{Read, Reader};
use crate::abcl::tool::model::Constant;
use crate::abcl::tool::syntax::{Json, Member, Node};
use crate::text::{Diagnostic, Span, closest};
use alloc::{collections::BTreeMap, format, string::String, vec::Vec};

/// An object without its comment and without repeated keys.
pub struct Object<'a> {
    pub span: Span,
    pub members: Vec<&'a Member>,
}

impl<'a> Object<'a> {
    fn member(&self, key: &str) -> Option<&'a Member> {
        self.members.iter().copied().find(|member| member.key == key)
    }

    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.member(key).map(|member| &member.value)
    }

    pub fn without(&self, keys: &[&str]) -> Self {
        let others = self.members.iter().copied().filter(|member| !keys.contains(&&*member.key));
        Self { span: self.span, members: others.collect() }
    }

    /// A boolean, with or without quotes.
    pub fn flag(&self, key: &str) -> Read<Option<bool>> {
        match self.get(key).map(|node| &node.json) {
            Some(Json::Plain(Constant::Bool(flag))) => Ok(Some(*flag)),
            _ => Ok(self.word(key, &["true", "false"])?.map(|word| word == "true")),
        }
    }

    pub fn key_span(&self, key: &str) -> Option<Span> {
        self.member(key).map(|member| member.key_span)
    }

    pub fn opening(&self) -> Span {
        Span::new(self.span.start, self.span.start + 1)
    }

    pub fn is_comment(&self) -> bool {
        self.members.is_empty()
    }

    pub fn require(&self, key: &str, owner: &str) -> Read<&'a Node> {
        let missing = || Diagnostic::error(self.opening(), format!("{owner} needs `{key}`"));
        self.get(key).ok_or_else(missing)
    }

    pub fn refuse(&self, key: &str, why: &str) -> Read<()> {
        self.key_span(key).map_or(Ok(()), |span| Err(Diagnostic::error(span, why)))
    }

    /// Refuses every other key than `known`.
    pub fn allow_only(&self, known: &[&str], owner: &str) -> Read<()> {
        match self.members.iter().find(|member| !known.contains(&member.key.as_str())) {
            Some(member) => Err(unknown_key(member, known, owner)),
            None => Ok(()),
        }
    }

    /// The word under `key`, which must be one of `words` in any letter case.
    pub fn word(&self, key: &str, words: &[&'static str]) -> Read<Option<&'static str>> {
        let Some(node) = self.get(key) else { return Ok(None) };
        let text = node.text().unwrap_or_default();
        match words.iter().find(|word| word.eq_ignore_ascii_case(text)) {
            Some(word) => Ok(Some(word)),
            None => Err(Diagnostic::error(node.span, format!("unknown `{key}`"))
                .with_help(suggestion(text, words))),
        }
    }
}

fn guess<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    closest(word, known.iter().copied().chain(["comment"]))
}

fn suggestion(word: &str, known: &[&str]) -> String {
    match guess(word, known) {
        Some(guess) => format!("did you mean `{guess}`?"),
        None => format!("expected one of `{}`", known.join("`, `")),
    }
}

fn unknown_key(member: &Member, known: &[&str], owner: &str) -> Diagnostic {
    let message = format!("unknown key `{}` in {owner}", member.key.escape_debug());
    Diagnostic::error(member.key_span, message).with_help(suggestion(&member.key, known))
}

impl Reader<'_> {
    pub fn object<'a>(&mut self, node: &'a Node, otherwise: &str) -> Read<Object<'a>> {
        let Json::Object(all) = &node.json else {
            return Err(Diagnostic::error(node.span, otherwise));
        };
        let is_comment = |member: &&Member| {
            member.key == "comment" && !matches!(member.value.json, Json::Object(_))
        };
        let (mut members, mut positions) = (Vec::<&Member>::new(), BTreeMap::new());
        for member in all.iter().filter(|member| !is_comment(member)) {
            let position = *positions.entry(member.key.as_str()).or_insert(members.len());
            if let Some(earlier) = members.get_mut(position) {
                let warning = Diagnostic::warning(member.key_span, "this key is repeated");
                self.report.add(warning.with_label(earlier.key_span, "so this one is ignored"));
                *earlier = member;
            } else {
                members.push(member);
            }
        }
        Ok(Object { span: node.span, members })
    }

    /// A misspelling is an error. Any other key may be another tool's, and gets a warning.
    pub fn check_keys(&mut self, object: &Object<'_>, known: &[&str], owner: &str) -> Read<()> {
        for member in object.members.iter().filter(|member| !known.contains(&member.key.as_str())) {
            let mut diagnostic = unknown_key(member, known, owner);
            if guess(&member.key, known).is_some_and(|guess| !matches!(guess, "comment" | "name")) {
                return Err(diagnostic);
            }
            diagnostic.severity = crate::text::Severity::Warning;
            diagnostic.message += ", which is ignored";
            self.report.add(diagnostic);
        }
        Ok(())
    }

    /// Ignoring a selector's key that slipped out of its braces would give wrong values.
    pub fn check_mapping_keys(&mut self, object: &Object<'_>, known: &[&str]) -> Read<()> {
        for key in super::fields::KEYS.iter().chain(&["repeat"]).filter(|key| !known.contains(key))
        {
            object.refuse(key, &format!("`{key}` belongs inside the selector"))?;
        }
        self.check_keys(object, known, "a mapping").and_then(|()| {
            let is_switch = |member: &&&Member| closest(&member.key, ["switch"]).is_some();
            let misspelt = object.members.iter().find(is_switch);
            misspelt.map_or(Ok(()), |member| Err(unknown_key(member, &["switch"], "a statement")))
        })
    }
}
