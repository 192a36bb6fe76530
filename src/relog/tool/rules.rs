//! Plans the joins of a rule, once for each atom that can trigger it.

use super::Premise;
use super::assembler::Assembler;
use super::declarations::Key;
use super::syntax::{Atom, Clause, Expression, Relation, Term};
use crate::relog::Predicate;
use crate::relog::format::{LIST_INDEX, WHOLE_INDEX, op, tag};
use crate::text::{Diagnostic, Parsed};
use alloc::vec::Vec;
use core::cmp::Reverse;

const MAX_DECLARED_INDEXES: usize = 15;

/// Whether it may run before the atoms that stand in front of it. A division may not, because
/// they may be what keeps its divisor from zero.
fn can_move_up(relation: &Relation) -> bool {
    let divides =
        |side: &Expression| side.terms.iter().any(|it| it.0 == Term::Operator(op::DIVIDE));
    !relation.sides.iter().any(|side| side.calls() || divides(side))
}

impl<'a> Assembler<'a> {
    pub fn clause(&mut self, clause: &Clause<'a>) -> Parsed<()> {
        if clause.atoms.is_empty() {
            return self.block(tag::START, None, clause.span, |it| it.plan(clause, None));
        }
        if clause.atoms.iter().all(|atom| atom.passive) {
            let warning = Diagnostic::warning(clause.span, "nothing triggers this rule");
            self.diagnostics.push(warning.with_help("every atom is @passive; let one be active"));
            // Its mistakes are still mistakes.
            return self.check_only(|it| it.triggered_by(clause, 0));
        }
        let mut active = (0..clause.atoms.len()).filter(|&atom| !clause.atoms[atom].passive);
        active.try_for_each(|trigger| self.triggered_by(clause, trigger))
    }

    fn triggered_by(&mut self, clause: &Clause<'a>, trigger: usize) -> Parsed<()> {
        let owner = Key::Predicate(clause.atoms[trigger].name.text);
        self.block(tag::RULE, Some(owner), clause.span, |it| it.plan(clause, Some(trigger)))
    }

    fn plan(&mut self, clause: &Clause<'a>, trigger: Option<usize>) -> Parsed<Vec<Premise>> {
        let (mut early, late): (Vec<_>, Vec<_>) =
            clause.relations.iter().partition(|relation| can_move_up(relation));
        let mut waiting: Vec<usize> = (0..clause.atoms.len()).collect();
        let mut premises = Vec::new();
        let mut next = trigger;
        while let Some(place) = next {
            waiting.retain(|&other| other != place);
            let atom = &clause.atoms[place];
            let matched = match trigger {
                _ if next == trigger => 0,
                _ if atom.passive => self.join(atom, &early, op::JOIN_ALL)?,
                _ if next < trigger => self.join(atom, &early, op::JOIN_EARLIER)?,
                _ => self.join(atom, &early, op::JOIN_SO_FAR)?,
            };
            let values = self.depth - atom.arguments.len()..self.depth;
            self.match_row(&atom.arguments, values.start, matched)?;
            let predicate =
                Predicate(self.declarations.place(Key::Predicate(atom.name.text)) as u8);
            premises.push((place, Premise { predicate, values }));

            let is_ready = |it: &mut &Relation| it.sides.iter().all(|side| self.is_bound(side));
            let ready: Vec<&Relation> = early.extract_if(.., is_ready).collect();
            ready.into_iter().try_for_each(|relation| self.test(relation))?;
            next = waiting.iter().copied().min_by_key(|&it| self.cost(&clause.atoms[it], &early));
        }
        early.into_iter().chain(late).try_for_each(|relation| self.test(relation))?;
        let head = &clause.head;
        self.expressions(&head.arguments)?;
        let id = self.id(Key::Predicate(head.name.text));
        self.emit_at(head.span, op::INSERT, id, head.arguments.len());
        premises.sort_by_key(|(place, _)| *place);
        Ok(premises.into_iter().map(|(_, premise)| premise).collect())
    }

    fn test(&mut self, relation: &Relation<'a>) -> Parsed<()> {
        self.expressions(&relation.sides)?;
        self.emit(relation.opcode, 0);
        Ok(())
    }

    /// Unique facts come first, so a rule that replaces one reads it once. Then a test of
    /// membership, then the atom with most columns known.
    fn cost(&self, atom: &Atom<'a>, relations: &[&Relation<'a>]) -> impl Ord + use<> {
        let known = self.known_columns(atom, relations).iter().flatten().count();
        let is_set = self.declarations.get(Key::Predicate(atom.name.text)).tag == tag::SET;
        (is_set, known < atom.arguments.len(), Reverse(known))
    }

    /// For each column, what it must equal, if that can be evaluated before the join.
    fn known_columns<'c>(
        &self,
        atom: &'c Atom<'a>,
        relations: &[&'c Relation<'a>],
    ) -> Vec<Option<&'c Expression<'a>>> {
        let equalities = relations.iter().filter(|relation| relation.opcode == op::EQUAL);
        let both_ways = equalities.flat_map(|Relation { sides: [a, b], .. }| [(a, b), (b, a)]);
        let known = |pattern: &'c Expression<'a>| match pattern.single()? {
            Term::Variable(_) | Term::Constant(_) | Term::NodeId if self.is_bound(pattern) => {
                Some(pattern)
            }
            variable @ Term::Variable(_) => both_ways
                .clone()
                .find(|(one, other)| one.single() == Some(variable) && self.is_bound(other))
                .map(|(_, other)| other),
            _ => None,
        };
        atom.arguments.iter().map(known).collect()
    }

    /// Pushes a row with the key's columns filled in, joins on it, and tells those columns.
    fn join(&mut self, atom: &Atom<'a>, relations: &[&Relation<'a>], opcode: u8) -> Parsed<u16> {
        let known = self.known_columns(atom, relations);
        let wanted = known.iter().rfold(0, |key, column| key << 1 | u16::from(column.is_some()));
        let predicate = Key::Predicate(atom.name.text);
        let (index, key) = self.index_for(predicate, wanted);
        for (column, expression) in known.into_iter().enumerate() {
            match expression.filter(|_| key >> column & 1 != 0) {
                Some(expression) => self.expression(expression)?,
                None => self.emit(op::ZERO, 0),
            }
        }
        self.emit(opcode, self.id(predicate) | (index as u32) << 8);
        Ok(key)
    }

    /// The index on the columns `wanted`, or when no more can be declared, on most of them.
    fn index_for(&mut self, predicate: Key<'a>, wanted: u16) -> (usize, u16) {
        let place = self.declarations.place(predicate);
        let declared = &mut self.declarations.list[place];
        if wanted == 0 || declared.tag == tag::UNIQUE {
            return (LIST_INDEX, 0);
        }
        if wanted.count_ones() as usize == declared.arity {
            return (WHOLE_INDEX, wanted);
        }
        let keys = &mut declared.index_keys;
        if !keys.contains(&wanted) && keys.len() < MAX_DECLARED_INDEXES {
            keys.push(wanted);
        }
        let usable = (WHOLE_INDEX + 1..).zip(keys.iter().copied()).filter(|it| it.1 & !wanted == 0);
        usable.max_by_key(|(_, key)| key.count_ones()).unwrap_or((LIST_INDEX, 0))
    }
}
