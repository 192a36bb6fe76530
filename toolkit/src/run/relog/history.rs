//! What led to each fact and event, recorded until the fact of `--why` turns up.

use super::happening::Happening;
use super::names::Names;
use motekit::relog::{Compiled, Kind, Predicate, Trace, Value};
use motekit::text::Span;
use std::collections::{HashMap, VecDeque};

pub const MAX_ENTRIES: usize = 2_000_000;

/// A place in [`History::entries`].
pub type Place = usize;

pub struct Entry {
    pub ms: u64,
    pub node: i32,
    /// A fact, a timer or a message, by its declaration; `None` is boot.
    pub what: Option<(usize, Box<[Value]>)>,
    /// The clause or statement that brought it about.
    pub by: Option<Span>,
    /// A rule's premises, or a statement's event.
    pub causes: Vec<Place>,
}

pub struct Wanted<'a> {
    /// `None` for whichever node has it first.
    pub node: Option<i32>,
    pub predicate: Predicate,
    pub values: &'a [Value],
}

pub struct History<'a> {
    pub wanted: Wanted<'a>,
    pub entries: Vec<Entry>,
    pub found: Option<Place>,
    compiled: &'a Compiled,
    /// The last arrival of each fact on each node.
    facts: HashMap<(i32, usize, Box<[Value]>), Place>,
    /// The event that each node is handling.
    events: HashMap<i32, Place>,
    /// The event in which each message was sent, by its serial number.
    sent_in: Vec<Option<Place>>,
    /// The same for the messages that each node has yet to handle, the oldest first.
    inboxes: HashMap<i32, VecDeque<Option<Place>>>,
}

fn canonical(values: &[Value]) -> Box<[Value]> {
    values.iter().map(|value| value.canonical()).collect()
}

impl<'a> History<'a> {
    pub fn new(wanted: Wanted<'a>, compiled: &'a Compiled) -> Self {
        Self {
            wanted,
            entries: Vec::new(),
            found: None,
            compiled,
            facts: HashMap::new(),
            events: HashMap::new(),
            sent_in: Vec::new(),
            inboxes: HashMap::new(),
        }
    }

    pub fn is_full(&self) -> bool {
        self.entries.len() + self.sent_in.len() >= MAX_ENTRIES
    }

    pub fn record(&mut self, ms: u64, node: i32, happening: Happening, names: &Names) {
        if self.found.is_some() || self.is_full() {
            return;
        }
        let mut entry = Entry { ms, node, what: None, by: None, causes: Vec::new() };
        match happening {
            Happening::Sent { .. } => self.sent_in.push(self.events.get(&node).copied()),
            Happening::Heard { serial, refusal: None, .. } => {
                let sent_in = self.sent_in.get(serial as usize).copied().flatten();
                self.inboxes.entry(node).or_default().push_back(sent_in);
            }
            Happening::Restarted => _ = self.events.remove(&node),
            Happening::Step(Trace::Boot) => self.add_event(entry),
            Happening::Step(Trace::Event { declaration, values }) => {
                entry.what = Some((declaration, values.into()));
                match names.kind(declaration) {
                    Kind::Predicate { .. } => {
                        let fact = self.arrival(node, declaration, values);
                        self.events.extend(fact.map(|fact| (node, fact)));
                    }
                    Kind::Timer => self.add_event(entry),
                    _ => {
                        let sent_in = self.inboxes.get_mut(&node).and_then(VecDeque::pop_front);
                        self.add_event(Entry {
                            causes: Vec::from_iter(sent_in.flatten()),
                            ..entry
                        });
                    }
                }
            }
            Happening::Step(Trace::Arrival { declaration, values, offset, frame }) => {
                self.find_causes(&mut entry, offset, frame);
                self.add_fact(entry, declaration, values);
            }
            _ => {}
        }
    }

    fn arrival(&self, node: i32, predicate: usize, values: &[Value]) -> Option<Place> {
        self.facts.get(&(node, predicate, canonical(values))).copied()
    }

    fn find_causes(&self, entry: &mut Entry, offset: u16, frame: &[Value]) {
        let Some(origin) = self.compiled.origin_at(offset) else { return };
        entry.by = Some(origin.span);
        let premises = origin.premises.iter().filter_map(|premise| {
            self.arrival(entry.node, premise.predicate.0.into(), &frame[premise.values.clone()])
        });
        entry.causes = premises.collect();
        // The program's own facts come before any event, and so get no cause.
        if origin.premises.is_empty() {
            entry.causes.extend(self.events.get(&entry.node));
        }
    }

    fn add_event(&mut self, entry: Entry) {
        self.events.insert(entry.node, self.entries.len());
        self.entries.push(entry);
    }

    fn add_fact(&mut self, entry: Entry, predicate: usize, values: &[Value]) {
        let (place, key) = (self.entries.len(), canonical(values));
        if predicate == usize::from(self.wanted.predicate.0)
            && self.wanted.node.is_none_or(|node| node == entry.node)
            && key == canonical(self.wanted.values)
        {
            self.found = Some(place);
        }
        self.facts.insert((entry.node, predicate, key), place);
        self.entries.push(Entry { what: Some((predicate, values.into())), ..entry });
    }
}
