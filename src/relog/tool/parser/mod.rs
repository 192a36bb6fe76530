//! Tokens to syntax: sections, configuration, declarations and clauses.

mod expression;
mod statement;

use super::Checked;
use super::lexer::{Class, Lexer, Token};
use super::syntax::{
    Action, Atom, Clause, Expression, Name, PredicateLine, Relation, Source, Verb,
};
use crate::relog::format::op;
use crate::relog::{Setting, Value};
use crate::text::{Diagnostic, Span, closest};
use alloc::{format, string::String, vec::Vec};

const SECTIONS: [&str; 3] = ["Predicate", "Clause", "Shell"];
const MAX_BODY_ATOMS: usize = 16;
const MAX_RELATIONS: usize = 64;

pub fn parse(text: &str) -> Checked<Source<'_>> {
    let mut parser = Parser::new(text)?;
    // A failed export must not become an image that silences its nodes.
    if parser.token.class == Class::End {
        return Err(parser.expected("`Predicate:`, `Clause:` or `Shell:`"));
    }
    let mut source = Source::default();
    while parser.at("#") {
        source.configuration.push(parser.configuration()?);
    }
    while parser.token.class != Class::End {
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

pub fn fact(text: &str) -> Checked<(String, Vec<Value>)> {
    let mut parser = Parser::new(text)?;
    let atom = parser.atom()?;
    parser.take(".")?;
    parser.end()?;
    let values: Checked<Vec<Value>> = atom.arguments.iter().map(constant).collect();
    Ok((atom.name.text.into(), values?))
}

pub fn value(text: &str) -> Checked<Value> {
    let mut parser = Parser::new(text)?;
    let expression = parser.expression()?;
    parser.end()?;
    constant(&expression)
}

fn constant(expression: &Expression) -> Checked<Value> {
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

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    previous: Span,
    nesting: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Checked<Self> {
        let mut lexer = Lexer::new(text);
        Ok(Self { token: lexer.next()?, lexer, previous: Span::default(), nesting: 0 })
    }

    fn advance(&mut self) -> Checked<Name<'a>> {
        let Token { text, span, .. } = core::mem::replace(&mut self.token, self.lexer.next()?);
        self.previous = span;
        Ok(Name { text, span })
    }

    fn at(&self, text: &str) -> bool {
        self.token.text == text
    }

    fn is_followed_by(&self, text: &str) -> bool {
        self.lexer.clone().next().is_ok_and(|token| token.text == text)
    }

    fn take(&mut self, text: &str) -> Checked<bool> {
        if self.at(text) { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let message = match self.token.class {
            Class::End => format!("expected {what}, but the text ends"),
            _ => format!("expected {what}, found `{}`", self.token.text),
        };
        Diagnostic::error(self.token.span, message)
    }

    fn expect(&mut self, sign: &str) -> Checked<()> {
        if self.take(sign)? { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    /// A missing dot is shown where it belongs, not at whatever starts the next line.
    fn expect_dot(&mut self, what: &str) -> Checked<()> {
        if self.take(".")? {
            return Ok(());
        }
        let place = Span::new(self.previous.end, self.previous.end);
        Err(Diagnostic { span: place, ..self.expected(what) })
    }

    fn end(&self) -> Checked<()> {
        if self.token.class == Class::End { Ok(()) } else { Err(self.expected("nothing more")) }
    }

    fn name(&mut self, what: &str) -> Checked<Name<'a>> {
        match self.token.class {
            Class::Name if self.token.text.contains('.') => Err(self.expected(what)),
            Class::Name => self.advance(),
            Class::Variable => Err(self.expected(what).with_help("it starts in lower case")),
            _ => Err(self.expected(what)),
        }
    }

    fn at_section_end(&self) -> bool {
        self.token.class == Class::End
            || self.at("#")
            || SECTIONS.contains(&self.token.text)
            || self.is_followed_by(":")
    }

    fn section(&mut self) -> Checked<&'a str> {
        if self.at("#") {
            let error = Diagnostic::error(self.token.span, "configuration lines come first");
            return Err(error.with_help("move it above the sections; `//` starts a comment"));
        }
        if !self.at_section_end() {
            return Err(self.expected("`Predicate:`, `Clause:` or `Shell:`"));
        }
        let name = self.advance()?;
        if !SECTIONS.contains(&name.text) {
            return Err(unknown("section", name, &SECTIONS));
        }
        self.expect(":").map(|()| name.text)
    }

    fn configuration(&mut self) -> Checked<Action<'a>> {
        let start = self.advance()?.span;
        let key = self.advance()?;
        let setting =
            Setting::named(key.text).ok_or_else(|| unknown("setting", key, &Setting::NAMES))?;
        self.expect("=")?;
        let is_word = matches!(self.token.class, Class::Name | Class::Variable)
            && expression::named_constant(self.token.text).is_none()
            && !self.at_section_end();
        let (verb, arguments) = if is_word && setting >= Setting::TIME_SYNC {
            (Verb::UseProtocol(setting, self.advance()?), Vec::new())
        } else if is_word || self.at_section_end() {
            return Err(self.expected(&format!("a value for {}", setting.name())));
        } else {
            (Verb::Set(setting), Vec::from([self.expression()?]))
        };
        let span = start.to(self.previous);
        self.take(".")?;
        Ok(Action { verb, arguments, span })
    }

    fn predicate_line(&mut self) -> Checked<PredicateLine<'a>> {
        let name = self.name("a predicate's name")?;
        if self.at("(") {
            let help = "a declaration has no arguments; facts and rules stand under `Clause:`";
            return Err(self.expected("`.` or `@`").with_help(help));
        }
        let mut line = PredicateLine { name, unique: false, volatile: Vec::new() };
        let mut more = self.take("@")?;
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
            more = self.take(",")? | self.take("@")?;
        }
        self.expect_dot("`.` after the declaration").map(|()| line)
    }

    fn clause(&mut self) -> Checked<Clause<'a>> {
        let head = self.atom()?;
        let (mut atoms, mut relations) = (Vec::new(), Vec::new());
        if self.at("->") {
            return Err(self.expected("`:-` or `.`").with_help("statements stand under `Shell:`"));
        }
        let mut more = self.take(":-")?;
        while more {
            if self.token.class == Class::Name
                && expression::named_constant(self.token.text).is_none()
            {
                atoms.push(self.body_atom()?);
            } else {
                relations.push(self.relation()?);
            }
            if atoms.len() > MAX_BODY_ATOMS || relations.len() > MAX_RELATIONS {
                let message = format!(
                    "a rule has at most {MAX_BODY_ATOMS} atoms and {MAX_RELATIONS} relations"
                );
                return Err(Diagnostic::error(self.previous, message));
            }
            more = self.take(",")?;
        }
        self.expect_dot("`.` at the end of the clause")?;
        Ok(Clause { span: head.span.to(self.previous), head, atoms, relations })
    }

    fn atom(&mut self) -> Checked<Atom<'a>> {
        let name = self.name("a predicate's name")?;
        self.atom_named(name)
    }

    fn atom_named(&mut self, name: Name<'a>) -> Checked<Atom<'a>> {
        let arguments = if self.at("(") { self.list("(", ")")? } else { Vec::new() };
        Ok(Atom { name, arguments, passive: false, span: name.span.to(self.previous) })
    }

    fn body_atom(&mut self) -> Checked<Atom<'a>> {
        let name = self.name("a predicate's name")?;
        if name.text == "not" && self.token.class == Class::Name {
            let error = Diagnostic::error(name.span, "ReLog has no negation");
            return Err(error.with_help("keep the state in a @unique predicate and compare it"));
        }
        let passive_before = self.passive()?;
        let atom = self.atom_named(name)?;
        Ok(Atom { passive: passive_before | self.passive()?, ..atom })
    }

    fn passive(&mut self) -> Checked<bool> {
        if self.take("@")? { self.expect("passive").map(|()| true) } else { Ok(false) }
    }

    fn relation(&mut self) -> Checked<Relation<'a>> {
        let left = self.expression()?;
        let opcode = match self.token.text {
            "<" => op::LESS,
            "<=" => op::LESS_OR_EQUAL,
            "==" => op::EQUAL,
            "!=" => op::NOT_EQUAL,
            ">=" => op::GREATER_OR_EQUAL,
            ">" => op::GREATER,
            _ => return Err(self.expected("a comparison").with_help("use <, <=, ==, !=, >= or >")),
        };
        self.advance()?;
        Ok(Relation { sides: [left, self.expression()?], opcode })
    }
}
