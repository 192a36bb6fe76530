//! Tokens to syntax: sections, configuration, declarations and clauses.

mod expression;
mod statement;

use super::lexer::ReLog;
use super::syntax::{
    Action, Atom, Clause, Expression, Name, PredicateLine, Relation, Source, Verb,
};
use crate::relog::format::op;
use crate::relog::{Setting, Value};
use crate::text::{Cursor, Diagnostic, Kind, Parsed, Span, closest};
use alloc::{format, string::String, vec::Vec};

const SECTIONS: [&str; 3] = ["Predicate", "Clause", "Shell"];
const MAX_BODY_ATOMS: usize = 16;
const MAX_RELATIONS: usize = 64;

pub fn parse(text: &str) -> Parsed<Source<'_>> {
    let mut parser = Parser::new(text, ReLog);
    // A failed export must not become an image that silences its nodes.
    if parser.at_end() {
        return Err(parser.expected("`Predicate:`, `Clause:` or `Shell:`"));
    }
    let mut source = Source::default();
    while parser.at("#") {
        source.configuration.push(parser.configuration()?);
    }
    while !parser.at_end() {
        let section = parser.section()?;
        while !parser.at_section_end() {
            match section {
                "Predicate" => source.predicates.push(parser.predicate_line()?),
                "Clause" => source.clauses.push(parser.clause()?),
                _ => source.statements.push(parser.statement()?),
            }
        }
    }
    Ok(source)
}

pub fn fact(text: &str) -> Parsed<(String, Vec<Value>)> {
    let mut parser = Parser::new(text, ReLog);
    let atom = parser.atom()?;
    parser.accept(".");
    parser.end()?;
    let values: Parsed<Vec<Value>> = atom.arguments.iter().map(constant).collect();
    Ok((atom.name.text.into(), values?))
}

pub fn value(text: &str) -> Parsed<Value> {
    let mut parser = Parser::new(text, ReLog);
    let expression = parser.expression()?;
    parser.end()?;
    constant(&expression)
}

fn constant(expression: &Expression) -> Parsed<Value> {
    expression.constant().ok_or_else(|| Diagnostic::error(expression.span, "expected a number"))
}

/// An error about a name that is none of `known`.
fn unknown(what: &str, name: Name, known: &[&str]) -> Diagnostic {
    let help = match closest(name.text, known.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("use one of {}", known.join(", ")),
    };
    Diagnostic::error(name.span, format!("unknown {what} `{}`", name.text)).with_help(help)
}

type Parser<'a> = Cursor<'a, ReLog>;

impl<'a> Parser<'a> {
    /// The first letter tells a variable from the name of a predicate, a timer or a constant.
    fn at_word(&self, is_initial: fn(&u8) -> bool) -> bool {
        self.next.kind == Kind::Name && is_initial(&self.next.text.as_bytes()[0])
    }

    /// A missing dot is shown where it belongs, not at whatever starts the next line.
    fn expect_dot(&mut self, what: &str) -> Parsed<()> {
        if self.accept(".") {
            return Ok(());
        }
        let mut error = self.expected(what);
        if self.next.kind != Kind::Invalid {
            error.span = Span::new(self.last.span.end, self.last.span.end);
        }
        Err(error)
    }

    fn end(&self) -> Parsed<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected("nothing more")) }
    }

    fn name(&mut self, what: &str) -> Parsed<Name<'a>> {
        if self.at_word(u8::is_ascii_lowercase) && !self.next.text.contains('.') {
            Ok(self.advance())
        } else if self.at_word(u8::is_ascii_uppercase) {
            Err(self.expected(what).with_help("it starts in lower case"))
        } else {
            Err(self.expected(what))
        }
    }

    fn at_section_end(&self) -> bool {
        self.at_end()
            || self.at("#")
            || SECTIONS.contains(&self.next.text)
            || self.ahead(1).text == ":"
    }

    fn section(&mut self) -> Parsed<&'a str> {
        if self.at("#") {
            let error = Diagnostic::error(self.next.span, "configuration lines come first");
            return Err(error.with_help("move it above the sections; `//` starts a comment"));
        }
        if !self.at_section_end() {
            return Err(self.expected("`Predicate:`, `Clause:` or `Shell:`"));
        }
        let name = self.expect_kind(Kind::Name, "`Predicate:`, `Clause:` or `Shell:`")?;
        if !SECTIONS.contains(&name.text) {
            return Err(unknown("section", name, &SECTIONS));
        }
        self.expect(":").map(|()| name.text)
    }

    fn configuration(&mut self) -> Parsed<Action<'a>> {
        let start = self.advance().span;
        let key = self.expect_kind(Kind::Name, "a setting")?;
        let setting =
            Setting::named(key.text).ok_or_else(|| unknown("setting", key, &Setting::NAMES))?;
        self.expect("=")?;
        let is_word = self.at_word(u8::is_ascii_alphabetic)
            && expression::named_constant(self.next.text).is_none()
            && !self.at_section_end();
        let (verb, arguments) = if is_word && setting >= Setting::TIME_SYNC {
            (Verb::UseProtocol(setting, self.advance()), Vec::new())
        } else if is_word || self.at_section_end() {
            return Err(self.expected(&format!("a value for {}", setting.name())));
        } else {
            (Verb::Set(setting), Vec::from([self.expression()?]))
        };
        let span = self.since(start);
        self.accept(".");
        Ok(Action { verb, arguments, span })
    }

    fn predicate_line(&mut self) -> Parsed<PredicateLine<'a>> {
        let name = self.name("a predicate's name")?;
        if self.at("(") {
            let help = "a declaration has no arguments; facts and rules stand under `Clause:`";
            return Err(self.expected("`.` or `@`").with_help(help));
        }
        let mut line = PredicateLine { name, unique: false, volatile: Vec::new() };
        let mut more = self.accept("@");
        while more {
            let attribute = self.name("`unique` or `volatile`")?;
            match attribute.text {
                "unique" => line.unique = true,
                "volatile" => {
                    self.expect(":")?;
                    line.volatile.push(self.name("a timer's name")?);
                }
                _ => return Err(unknown("attribute", attribute, &["unique", "volatile"])),
            }
            more = self.accept(",") | self.accept("@");
        }
        self.expect_dot("`.` after the declaration").map(|()| line)
    }

    fn clause(&mut self) -> Parsed<Clause<'a>> {
        let head = self.atom()?;
        let (mut atoms, mut relations) = (Vec::new(), Vec::new());
        if self.at("->") {
            return Err(self.expected("`:-` or `.`").with_help("statements stand under `Shell:`"));
        }
        let mut more = self.accept(":-");
        while more {
            if self.at_word(u8::is_ascii_lowercase)
                && expression::named_constant(self.next.text).is_none()
            {
                atoms.push(self.body_atom()?);
            } else {
                relations.push(self.relation()?);
            }
            if atoms.len() > MAX_BODY_ATOMS || relations.len() > MAX_RELATIONS {
                let message = format!(
                    "a rule has at most {MAX_BODY_ATOMS} atoms and {MAX_RELATIONS} relations"
                );
                return Err(Diagnostic::error(self.last.span, message));
            }
            more = self.accept(",");
        }
        self.expect_dot("`.` at the end of the clause")?;
        Ok(Clause { span: self.since(head.span), head, atoms, relations })
    }

    fn atom(&mut self) -> Parsed<Atom<'a>> {
        let name = self.name("a predicate's name")?;
        self.atom_named(name)
    }

    fn atom_named(&mut self, name: Name<'a>) -> Parsed<Atom<'a>> {
        let arguments = if self.at("(") { self.list("(", ")")? } else { Vec::new() };
        Ok(Atom { name, arguments, passive: false, span: self.since(name.span) })
    }

    fn body_atom(&mut self) -> Parsed<Atom<'a>> {
        let name = self.name("a predicate's name")?;
        if name.text == "not" && self.at_word(u8::is_ascii_lowercase) {
            let error = Diagnostic::error(name.span, "ReLog has no negation");
            return Err(error.with_help("keep the state in a @unique predicate and compare it"));
        }
        let passive_before = self.passive()?;
        let atom = self.atom_named(name)?;
        Ok(Atom { passive: passive_before | self.passive()?, ..atom })
    }

    fn passive(&mut self) -> Parsed<bool> {
        if self.accept("@") { self.expect("passive").map(|()| true) } else { Ok(false) }
    }

    fn relation(&mut self) -> Parsed<Relation<'a>> {
        let left = self.expression()?;
        let opcode = match self.next.text {
            "<" => op::LESS,
            "<=" => op::LESS_OR_EQUAL,
            "==" => op::EQUAL,
            "!=" => op::NOT_EQUAL,
            ">=" => op::GREATER_OR_EQUAL,
            ">" => op::GREATER,
            _ => return Err(self.expected("a comparison").with_help("use <, <=, ==, !=, >= or >")),
        };
        self.advance();
        Ok(Relation { sides: [left, self.expression()?], opcode })
    }
}
