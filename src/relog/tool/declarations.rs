//! Every name of a program, with its arity and the id by which code knows it.

use super::syntax::{Action, Atom, Event, Expression, Name, Source, Term, Verb};
use crate::image::Crc;
use crate::relog::format::{MAX_DECLARATIONS, tag};
use crate::text::{Diagnostic, Span, closest};
use alloc::{collections::BTreeMap, format, string::String, vec::Vec};

/// Suggestions are slow, and nobody reads this many errors.
const MOST_ERRORS: usize = 200;

/// Predicates, timers, functions and protocols each have names of their own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key<'a> {
    Predicate(&'a str),
    Timer(&'a str),
    Function(&'a str),
    Protocol(&'a str),
    Message { message_type: i32, arity: usize },
}

pub struct Declared {
    pub tag: u8,
    pub id: u8,
    pub name: Vec<u8>,
    pub arity: usize,
    /// The columns of each index that a join asked for.
    pub index_keys: Vec<u16>,
    first_use: Option<Span>,
}

#[derive(Default)]
pub struct Declarations<'a> {
    pub list: Vec<Declared>,
    places: BTreeMap<Key<'a>, usize>,
}

impl<'a> Declarations<'a> {
    /// Of a name that [`collect`] has accepted.
    pub fn place(&self, key: Key<'a>) -> usize {
        self.places[&key]
    }

    pub fn get(&self, key: Key<'a>) -> &Declared {
        &self.list[self.place(key)]
    }

    /// The id comes from the name, so that adding a declaration renumbers no other.
    fn add(&mut self, key: Key<'a>, tag: u8) -> Option<usize> {
        if let Some(&place) = self.places.get(&key) {
            return Some(place);
        }
        if self.list.len() == MAX_DECLARATIONS {
            return None;
        }
        let (name, arity) = match key {
            Key::Predicate(name) | Key::Timer(name) | Key::Function(name) | Key::Protocol(name) => {
                (name.as_bytes().to_vec(), 0)
            }
            Key::Message { message_type, arity } => (message_type.to_le_bytes().to_vec(), arity),
        };
        let mut id = Crc::default().update(&name).0 as u8;
        while self.list.iter().any(|declared| declared.id == id) {
            id = id.wrapping_add(1);
        }
        self.places.insert(key, self.list.len());
        self.list.push(Declared { tag, id, name, arity, index_keys: Vec::new(), first_use: None });
        Some(self.list.len() - 1)
    }
}

pub fn collect<'a>(source: &Source<'a>, diagnostics: &mut Vec<Diagnostic>) -> Declarations<'a> {
    let mut collector =
        Collector { declarations: Declarations::default(), diagnostics, full: false };
    collector.declare(source);
    for line in &source.predicates {
        line.volatile.iter().for_each(|&timer| collector.use_timer(timer));
    }
    source.configuration.iter().for_each(|action| collector.use_action(action));
    for clause in &source.clauses {
        collector.use_atom(&clause.head);
        clause.atoms.iter().for_each(|atom| collector.use_atom(atom));
        clause.relations.iter().for_each(|relation| collector.use_functions(&relation.sides));
    }
    for statement in &source.statements {
        match &statement.event {
            Event::Boot => {}
            Event::Timer(timer) => collector.use_timer(*timer),
            Event::Generate(atom) => collector.use_atom(atom),
            Event::Receive { message_type, patterns } => {
                let key = Key::Message { message_type: *message_type, arity: patterns.len() };
                collector.add(key, tag::MESSAGE, statement.span);
            }
        }
        statement.actions.iter().for_each(|action| collector.use_action(action));
    }
    collector.warn_of_unused(source);
    collector.declarations
}

fn timers_set<'s, 'a>(source: &'s Source<'a>) -> impl Iterator<Item = Name<'a>> + 's {
    let actions = source.statements.iter().flat_map(|statement| &statement.actions);
    actions.filter_map(|action| match action.verb {
        Verb::SetTimer { timer, .. } => Some(timer),
        _ => None,
    })
}

fn values(count: usize) -> String {
    if count == 1 { "1 value".into() } else { format!("{count} values") }
}

struct Collector<'a, 'd> {
    declarations: Declarations<'a>,
    diagnostics: &'d mut Vec<Diagnostic>,
    /// Past the limit names go missing, and further errors would only mislead.
    full: bool,
}

impl<'a> Collector<'a, '_> {
    fn report(&mut self, diagnostic: impl FnOnce(&Declarations) -> Diagnostic) {
        if !self.full && self.diagnostics.len() < MOST_ERRORS {
            self.diagnostics.push(diagnostic(&self.declarations));
        }
    }

    fn add(&mut self, key: Key<'a>, tag: u8, span: Span) -> Option<usize> {
        let place = self.declarations.add(key, tag);
        if place.is_none() {
            let message = format!(
                "a program has at most {MAX_DECLARATIONS} predicates, timers, functions, \
                 protocols and kinds of received message in all"
            );
            self.report(|_| Diagnostic::error(span, message));
            self.full = true;
        }
        place
    }

    fn declare(&mut self, source: &Source<'a>) {
        let mut first_lines = BTreeMap::new();
        for line in &source.predicates {
            let Name { text, span, .. } = line.name;
            let first = *first_lines.entry(text).or_insert(span);
            if first != span {
                let error =
                    Diagnostic::error(span, format!("predicate `{text}` is declared twice"));
                self.report(|_| error.with_label(first, "first declared here"));
            }
            self.add(Key::Predicate(text), if line.unique { tag::UNIQUE } else { tag::SET }, span);
        }
        for timer in timers_set(source) {
            self.add(Key::Timer(timer.text), tag::TIMER, timer.span);
        }
    }

    fn find_predicate(&mut self, name: Name<'a>) -> Option<usize> {
        let place = self.declarations.places.get(&Key::Predicate(name.text)).copied();
        if place.is_none() {
            self.report(|declarations| {
                let known = declarations.places.keys().filter_map(|key| match key {
                    Key::Predicate(known) => Some(*known),
                    _ => None,
                });
                let help = match closest(name.text, known) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!("add `{}.` under `Predicate:`", name.text),
                };
                let message = format!("undeclared predicate `{}`", name.text);
                Diagnostic::error(name.span, message).with_help(help)
            });
        }
        place
    }

    fn use_timer(&mut self, name: Name<'a>) {
        if let Some(&place) = self.declarations.places.get(&Key::Timer(name.text)) {
            return self.use_with_arity(place, name, 0);
        }
        self.report(|declarations| {
            let known = declarations.places.keys().filter_map(|key| match key {
                Key::Timer(known) => Some(*known),
                _ => None,
            });
            let help = match closest(name.text, known.chain(["boot"])) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("start it with `setTimer({}, seconds, count)`", name.text),
            };
            let message = format!("unknown timer `{}`: no action sets it", name.text);
            Diagnostic::error(name.span, message).with_help(help)
        });
    }

    fn use_with_arity(&mut self, place: usize, name: Name, arity: usize) {
        let declared = &mut self.declarations.list[place];
        let Some(first_use) = declared.first_use else {
            (declared.first_use, declared.arity) = (Some(name.span), arity);
            return;
        };
        if declared.arity != arity {
            let (text, first_arity) = (name.text, declared.arity);
            let message = format!("`{text}` has arity {first_arity}, but here {}", values(arity));
            let label = format!("first used here, with {}", values(first_arity));
            self.report(|_| Diagnostic::error(name.span, message).with_label(first_use, label));
        }
    }

    fn use_predicate(&mut self, name: Name<'a>, arity: usize) {
        if let Some(place) = self.find_predicate(name) {
            self.use_with_arity(place, name, arity);
        }
    }

    fn use_atom(&mut self, atom: &Atom<'a>) {
        self.use_predicate(atom.name, atom.arguments.len());
        self.use_functions(&atom.arguments);
    }

    fn use_functions(&mut self, expressions: &[Expression<'a>]) {
        for &(term, span) in expressions.iter().flat_map(|expression| &expression.terms) {
            if let Term::Call { name, arity } = term
                && let Some(place) = self.add(Key::Function(name), tag::FUNCTION, span)
            {
                self.use_with_arity(place, Name { text: name, span, ..Name::default() }, arity);
            }
        }
    }

    fn use_action(&mut self, action: &Action<'a>) {
        match action.verb {
            Verb::Insert(name) => self.use_predicate(name, action.arguments.len()),
            Verb::Delete(name) => _ = self.find_predicate(name),
            Verb::UseProtocol(_, name) => {
                self.add(Key::Protocol(name.text), tag::PROTOCOL, name.span);
            }
            Verb::SetTimer { .. } | Verb::Send { .. } | Verb::Set(_) => {}
        }
        self.use_functions(&action.arguments);
    }

    fn warn_of_unused(&mut self, source: &Source<'a>) {
        if !self.diagnostics.is_empty() {
            return;
        }
        for name in source.predicates.iter().map(|line| line.name) {
            if self.declarations.get(Key::Predicate(name.text)).first_use.is_none() {
                let message = format!("predicate `{}` is never used", name.text);
                self.report(|_| Diagnostic::warning(name.span, message));
            }
        }
        for Name { text, span, .. } in timers_set(source) {
            if self.declarations.get(Key::Timer(text)).first_use.is_none() {
                let message = format!("nothing happens when timer `{text}` fires");
                let help = format!("add a statement `{text}() -> ...`");
                self.report(|_| Diagnostic::warning(span, message).with_help(help));
            }
        }
    }
}
