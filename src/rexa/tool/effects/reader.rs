//! Gives each token its meaning, as the compiler would, and has each finished word followed.

use super::cells::{Control, Op, Shape, Special};
use super::comment::Comment;
use super::numbers::Number;
use super::walk::{Body, Local, infer};
use super::{Checker, Report, Word};
use crate::rexa::tool::tokens::{Token, tokens};
use crate::text::Span;
use alloc::{collections::BTreeMap, vec::Vec};
use core::iter::Peekable;

/// The built-in words that act on the tokens after them.
const DIRECTIVES: [&str; 14] = [
    ":",
    ":*",
    ";",
    "var",
    "2var",
    "const",
    "array",
    "export",
    "import",
    "forget",
    "$",
    "exception",
    "{:",
    "to",
];

pub fn read(checker: &mut Checker, source: &str) -> Report {
    let mut reader = Reader {
        checker,
        tokens: tokens(source).peekable(),
        names: BTreeMap::new(),
        top_level: Body::default(),
        definition: None,
        report: Report::default(),
    };
    while let Some(token) = reader.next() {
        reader.token(token);
    }
    reader.finish(source.len())
}

#[derive(Clone, Copy)]
struct Name {
    meaning: Op,
    /// Counts in `Report::words`.
    word: Option<usize>,
}

struct Definition<'t> {
    name: Token<'t>,
    body: Body<'t>,
    locals: BTreeMap<&'t str, usize>,
}

struct Reader<'c, 't, Tokens: Iterator<Item = Token<'t>>> {
    checker: &'c mut Checker,
    tokens: Peekable<Tokens>,
    names: BTreeMap<&'t str, Name>,
    top_level: Body<'t>,
    definition: Option<Definition<'t>>,
    report: Report,
}

impl<'t, Tokens: Iterator<Item = Token<'t>>> Reader<'_, 't, Tokens> {
    fn next(&mut self) -> Option<Token<'t>> {
        self.tokens.find(|token| !token.is_comment())
    }

    fn body(&mut self) -> &mut Body<'t> {
        self.definition.as_mut().map_or(&mut self.top_level, |definition| &mut definition.body)
    }

    fn local(&self, name: &str) -> Option<usize> {
        self.definition.as_ref()?.locals.get(name).copied()
    }

    /// What a number, or a name that a script or the firmware gave, means.
    fn given(&self, word: &str) -> Option<Op> {
        let Checker { exports, firmware, .. } = &*self.checker;
        (Number::parse(word).map(Op::Number))
            .or_else(|| self.local(word).map(Op::Local))
            .or_else(|| self.names.get(word).map(|name| name.meaning))
            .or_else(|| exports.get(word).or_else(|| firmware.get(word)).copied())
    }

    fn meaning(&self, word: &str) -> Op {
        self.given(word).or_else(|| self.checker.built_in.get(word).copied()).unwrap_or(Op::Unknown)
    }

    fn token(&mut self, token: Token<'t>) {
        let is_built_in = self.given(token.word).is_none();
        if is_built_in && DIRECTIVES.contains(&token.word) {
            if self.directive(token).is_none() {
                self.body().ops.push((Op::Unknown, token.span));
            }
            return;
        }
        let meaning = self.meaning(token.word);
        let ops = &mut self.body().ops;
        // So that `N 1 -` and `200 200 *` are numbers too.
        if let [.., (Op::Number(left) | Op::Folded(left), start), (Op::Number(right), _)] = ops[..]
            && let Some(result) = left.combined(token.word, right).filter(|_| is_built_in)
        {
            ops.push((Op::Folded(result), start.to(token.span)));
        } else {
            ops.push((meaning, token.span));
        }
    }

    /// `None` if the compiler would refuse it.
    fn directive(&mut self, token: Token<'t>) -> Option<()> {
        match token.word {
            ";" => return self.close_definition(Op::Control(Control::Return), token.span),
            "{:" => return self.locals(token.span),
            _ => {}
        }
        let name = self.next()?;
        let span = token.span.to(name.span);
        match token.word {
            ":" | ":*" => self.open_definition(name),
            "$" | "to" | "exception" => {
                let op = self.phrase(token.word, name.word)?;
                self.body().ops.push((op, span));
            }
            "export" => self.export(name.word)?,
            "forget" => {
                self.names.remove(name.word);
                self.checker.exports.remove(name.word);
            }
            // The firmware's word may have the name of a built-in one.
            "import" if self.given(name.word).is_none() => self.define(name.word, Op::Unknown),
            "import" => {}
            _ => {
                let meaning = self.declaration(token.word);
                self.define(name.word, meaning.unwrap_or(Op::Unknown));
            }
        }
        Some(())
    }

    fn phrase(&mut self, directive: &str, name: &str) -> Option<Op> {
        Some(match (directive, self.meaning(name)) {
            ("to", Op::Local(index)) => {
                self.body().locals[index].is_changed = true;
                Op::To(index)
            }
            ("to", _) => return None,
            ("exception", _) => Op::Special(Special::BindHandler),
            (_, Op::Call(index)) => Op::Reference(index),
            (_, own_reference @ (Op::Data(_) | Op::Number(_))) => own_reference,
            _ => Op::Opaque,
        })
    }

    fn declaration(&mut self, directive: &str) -> Option<Op> {
        let data = Op::Data(Shape { is_array: directive == "array", holds_doubles: false });
        match directive {
            "const" => {
                let value = self.next()?;
                Some(self.meaning(value.word)).filter(|value| matches!(value, Op::Number(_)))
            }
            "array" if self.next()?.word == "{" => {
                while self.next()?.word != "}" {}
                Some(data)
            }
            _ => Some(data),
        }
    }

    fn define(&mut self, name: &'t str, meaning: Op) {
        self.names.insert(name, Name { meaning, word: None });
    }

    /// Later texts see it. This one has the name already, so it can hold from here on.
    fn export(&mut self, name: &str) -> Option<()> {
        let Name { meaning, word } = *self.names.get(name)?;
        if let Some(word) = word {
            self.report.words[word].is_exported = true;
        }
        self.checker.exports.insert(name.into(), meaning);
        Some(())
    }

    fn open_definition(&mut self, name: Token<'t>) {
        self.close_definition(Op::Unknown, name.span);
        let comment = self.tokens.peek().and_then(|next| Comment::parse(next.word, next.span));
        let word = Some(self.report.words.len());
        self.names.insert(name.word, Name { meaning: Op::Recurse, word });
        self.report.words.push(Word {
            name: name.word.into(),
            span: name.span,
            is_exported: false,
            effect: None,
            room: None,
        });
        let body = Body { comment, ..Body::default() };
        self.definition = Some(Definition { name, body, locals: BTreeMap::new() });
    }

    fn close_definition(&mut self, last: Op, end: Span) -> Option<()> {
        let Definition { name, mut body, .. } = self.definition.take()?;
        body.ops.push((last, end));
        let (signature, mut warnings) = infer(&body, &self.checker.signatures);
        if let Some((comment, signature)) = body.comment.zip(signature.as_ref()) {
            warnings.extend(comment.check(name.word, signature));
        }
        self.report.diagnostics.append(&mut warnings);
        if let Some((word, signature)) = self.report.words.last_mut().zip(signature.as_ref()) {
            (word.effect, word.room) = (Some(signature.effect()), signature.room);
        }
        let meaning = signature.map_or(Op::Unknown, |signature| self.checker.add(signature));
        let own = self.names.get_mut(name.word).map(|name| &mut name.meaning);
        for held in own.into_iter().chain(self.checker.exports.get_mut(name.word)) {
            if *held == Op::Recurse {
                *held = meaning;
            }
        }
        Some(())
    }

    fn locals(&mut self, start: Span) -> Option<()> {
        let mut words = Vec::new();
        let end = loop {
            match self.next()? {
                Token { word: ":}", span, .. } => break span,
                token => words.push(token.word),
            }
        };
        let Definition { body, locals, .. } = self.definition.as_mut()?;
        if !body.locals.is_empty() {
            return None;
        }
        let mut words = words.into_iter();
        let (mut is_from_stack, mut is_double) = (true, false);
        for word in words.by_ref().take_while(|&word| word != "--") {
            match word {
                "|" => is_from_stack = false,
                "d:" => is_double = true,
                name => {
                    locals.insert(name, body.locals.len());
                    body.locals.push(Local { is_double, is_from_stack, is_changed: false });
                    is_double = false;
                }
            }
        }
        let outputs: Vec<&str> = words.collect();
        if body.ops.is_empty() && body.comment.is_none() && !outputs.is_empty() {
            let taken = body.locals.iter().filter(|local| local.is_from_stack);
            let cells = taken.map(|local| local.parts().len()).sum();
            body.comment = Some(Comment::of_locals(cells, outputs, start.to(end)));
        }
        body.ops.push((Op::Locals, start.to(end)));
        Some(())
    }

    fn finish(mut self, end: usize) -> Report {
        let end = Span::new(end, end);
        self.close_definition(Op::Unknown, end);
        self.top_level.ops.push((Op::Control(Control::Return), end));
        let (signature, mut warnings) = infer(&self.top_level, &self.checker.signatures);
        self.report.top_level_room = signature.as_ref().and_then(|signature| signature.room);
        self.report.top_level = signature.map(|signature| signature.effect());
        self.report.diagnostics.append(&mut warnings);
        self.report
    }
}
