//! Works out how many facts a program can hold at once.

use super::parser;
use super::syntax::{Atom, Event, Expression, Source, Term, Verb};
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{vec, vec::Vec};

/// What a program needs of [`crate::relog::Program::memory_needed`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Room {
    /// Facts of ordinary predicates that the program states, and so holds for certain.
    pub stated: usize,
    /// The most that the ordinary predicates with a bound can hold, those included.
    pub bounded: usize,
    /// Whether some ordinary predicate has no bound, or none that is worth the memory.
    pub has_open_end: bool,
    /// How many facts of unique predicates one event can derive by joining with ordinary ones.
    pub in_flight: usize,
}

/// Above this, a bound on derived facts is more likely loose than reached.
const MOST_DERIVED: usize = 256;
/// What is assumed of a join with a predicate that has no bound.
const OPEN_JOIN: usize = 16;
const ENDLESS: usize = usize::MAX;

/// A fact, a rule or an `insert`: what it makes, from the values of which atoms.
struct Maker<'s, 'a> {
    name: &'a str,
    values: &'s [Expression<'a>],
    atoms: &'s [Atom<'a>],
    /// It runs once, so it makes one fact at most, wherever its values come from.
    is_single: bool,
}

/// `fed` names the predicates that get facts from outside. `None` if the text does not parse.
pub fn room(text: &str, fed: &[&str]) -> Option<Room> {
    let source = parser::parse(text).ok()?;
    let makers = makers(&source);
    let bounds = bounds(&source, &makers, fed);
    let is_unique = |name| source.predicates.iter().any(|it| it.unique && it.name.text == name);
    let mut room = Room::default();
    for name in source.predicates.iter().filter(|it| !it.unique).map(|it| it.name.text) {
        let facts =
            source.clauses.iter().filter(|it| it.head.name.text == name && it.atoms.is_empty());
        let stated = facts
            .map(|it| &text[it.head.span.start..it.head.span.end])
            .collect::<BTreeSet<_>>()
            .len();
        let has_bound = bounds[name] <= stated + MOST_DERIVED;
        room.stated += stated;
        room.bounded += if has_bound { bounds[name] } else { stated };
        room.has_open_end |= !has_bound;
    }
    for rule in source.clauses.iter().filter(|clause| is_unique(clause.head.name.text)) {
        let joined = rule.atoms.iter().map(|atom| atom.name.text).filter(|name| !is_unique(name));
        let sizes = joined.map(|name| bounds.get(name).copied().filter(|&it| it != ENDLESS));
        let derived = sizes.map(|size| size.unwrap_or(OPEN_JOIN)).max();
        room.in_flight += derived.unwrap_or(0).min(MOST_DERIVED);
    }
    Some(room)
}

fn makers<'s, 'a>(source: &'s Source<'a>) -> Vec<Maker<'s, 'a>> {
    let clauses = source.clauses.iter().map(|clause| Maker {
        name: clause.head.name.text,
        values: &clause.head.arguments,
        atoms: &clause.atoms,
        is_single: clause.atoms.is_empty(),
    });
    let inserts = source.statements.iter().flat_map(|statement| {
        statement.actions.iter().filter_map(move |action| {
            let Verb::Insert(name) = action.verb else { return None };
            let atoms = match &statement.event {
                Event::Generate(atom) => core::slice::from_ref(atom),
                _ => &[],
            };
            let is_single = matches!(statement.event, Event::Boot);
            Some(Maker { name: name.text, values: &action.arguments, atoms, is_single })
        })
    });
    clauses.chain(inserts).collect()
}

/// For each predicate, the most different facts that it can ever have.
fn bounds<'a>(
    source: &Source<'a>,
    makers: &[Maker<'_, 'a>],
    fed: &[&str],
) -> BTreeMap<&'a str, usize> {
    let columns = columns(makers, fed);
    let by_columns = |name| match columns.get(name) {
        _ if fed.contains(&name) => ENDLESS,
        Some(columns) => columns
            .iter()
            .map(|it| it.as_ref().map_or(ENDLESS, BTreeSet::len))
            .fold(1, usize::saturating_mul),
        None => 0,
    };
    let names = source.predicates.iter().map(|it| it.name.text);
    let mut bounds: BTreeMap<&str, usize> = names.map(|name| (name, by_columns(name))).collect();
    // Each round starts from true bounds and can only tighten them. No chain is longer than this.
    for _ in 0..source.predicates.len() {
        let mut made: BTreeMap<&str, usize> = BTreeMap::new();
        for maker in makers.iter().filter(|maker| !fed.contains(&maker.name)) {
            let sum = made.entry(maker.name).or_default();
            *sum = sum.saturating_add(maker.most_made(&bounds));
        }
        made.retain(|name, sum| bounds.get(name).is_some_and(|bound| *sum < *bound));
        if made.is_empty() {
            break;
        }
        bounds.append(&mut made);
    }
    bounds
}

/// The constants, by their bits, that a column can hold; `None` if it can hold others.
type Column = Option<BTreeSet<(i32, bool)>>;

/// Bounds recursive rules, which only move the constants of the program around.
fn columns<'a>(makers: &[Maker<'_, 'a>], fed: &[&str]) -> BTreeMap<&'a str, Vec<Column>> {
    let mut columns: BTreeMap<&str, Vec<Column>> = BTreeMap::new();
    let mut has_grown = true;
    while core::mem::take(&mut has_grown) {
        for maker in makers {
            for (index, value) in maker.values.iter().enumerate() {
                let brought = match value.single() {
                    Some(Term::Constant(it)) => Some(BTreeSet::from([(it.bits(), it.is_float())])),
                    Some(Term::Variable(variable)) => {
                        maker.binders(variable).find_map(|(name, place)| {
                            let known = columns.get(name).and_then(|columns| columns.get(place));
                            known
                                .cloned()
                                .unwrap_or(Some(BTreeSet::new()))
                                .filter(|_| !fed.contains(&name))
                        })
                    }
                    _ => None,
                };
                let fresh = || vec![Some(BTreeSet::new()); maker.values.len()];
                let own = columns.entry(maker.name).or_insert_with(fresh).get_mut(index);
                has_grown |= own.is_some_and(|own| widen(own, brought));
            }
            columns.entry(maker.name).or_default();
        }
    }
    columns
}

/// True if the column has changed.
fn widen(column: &mut Column, brought: Column) -> bool {
    let Some(held) = column else { return false };
    let before = held.len();
    match brought {
        Some(brought) if before <= MOST_DERIVED => held.extend(brought),
        _ => *column = None,
    }
    column.as_ref().is_none_or(|held| held.len() != before)
}

impl<'a> Maker<'_, 'a> {
    /// The predicates and columns in which `variable` stands.
    fn binders(&self, variable: &str) -> impl Iterator<Item = (&'a str, usize)> {
        self.atoms.iter().filter_map(move |atom| Some((atom.name.text, place_in(atom, variable)?)))
    }

    fn most_made(&self, bounds: &BTreeMap<&str, usize>) -> usize {
        if self.is_single {
            return 1;
        } else if self.values.iter().any(Expression::calls) {
            return ENDLESS;
        }
        let bound = |atom: &Atom| bounds.get(atom.name.text).copied().unwrap_or(0);
        let mut unbound: Vec<&str> =
            self.values.iter().flat_map(Expression::variables).map(|it| it.text).collect();
        let mut most: usize = 1;
        while let Some(&variable) = unbound.first() {
            let binders = self.atoms.iter().filter(|atom| place_in(atom, variable).is_some());
            let Some(smallest) = binders.min_by_key(|atom| bound(atom)) else { return ENDLESS };
            unbound.retain(|variable| place_in(smallest, variable).is_none());
            most = most.saturating_mul(bound(smallest));
        }
        most
    }
}

fn place_in(atom: &Atom, variable: &str) -> Option<usize> {
    atom.arguments
        .iter()
        .position(|it| matches!(it.single(), Some(Term::Variable(name)) if name == variable))
}
