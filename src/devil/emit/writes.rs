//! One write of one register, around the bits of the neighbours.

use super::{Emitter, bits, code::Code};
use crate::devil::model::{Direction, Guard, RegisterId};
use crate::devil::plan::{Neighbour, Neighbours, Origin};
use alloc::{collections::BTreeMap, format, string::String, vec::Vec};

pub struct Write<'a> {
    pub register: RegisterId,
    pub neighbours: &'a Neighbours,
    /// The new bits, in their place.
    pub bits: String,
    /// Which of the writer's own bits are new, when that is not all of them.
    pub chosen: String,
    pub undo: Option<&'a str>,
}

impl Emitter<'_> {
    pub fn write(&self, code: &mut Code, write: &Write) {
        let Write { register, neighbours, undo, .. } = *write;
        let known = if self.plan.caches.contains_key(&register) {
            self.fill_cache(code, register, neighbours, &write.chosen, undo);
            self.cache(register)
        } else {
            let local = self.local(register);
            if neighbours.always_reads() {
                self.read_register(code, register, &local, true, undo);
            }
            local
        };
        let mut by_guard: BTreeMap<&Guard, (u64, u64)> = BTreeMap::new();
        for neighbour in &neighbours.0 {
            let (kept, neutral) = by_guard.entry(&neighbour.guard).or_default();
            match neighbour.origin {
                Origin::Neutral(bits) => *neutral |= bits,
                _ => *kept |= neighbour.bits,
            }
        }
        let terms = by_guard.into_iter().filter_map(|(guard, (kept, neutral))| {
            let parts = [
                (kept != 0).then(|| bits::masked(&known, kept)),
                (neutral != 0).then(|| bits::hex(neutral)),
            ];
            let term = bits::join("|", parts.into_iter().flatten())?;
            Some(match self.guard(guard) {
                Some(condition) => {
                    format!("{} ? {} : 0u", bits::operand(&condition), bits::operand(&term))
                }
                None => term,
            })
        });
        let rest = bits::join("|", terms).map(|rest| match neighbours.has_own() {
            true => {
                format!("{} & ~{}", bits::operand(&rest), bits::cast("uint32_t", &write.chosen))
            }
            false => rest,
        });
        let raw = bits::union(rest.into_iter().chain([write.bits.clone()]));
        self.call(
            code,
            &format!(
                "{}({}, {raw})",
                self.register_function(register, Direction::Write),
                self.register_context(register)
            ),
            undo,
        );
    }

    /// Reads what is volatile, and the rest the first time.
    fn fill_cache(
        &self,
        code: &mut Code,
        register: RegisterId,
        neighbours: &Neighbours,
        chosen: &str,
        undo: Option<&str>,
    ) {
        // The outer `None` is never, the inner one always.
        let is_needed = |group: Vec<&Neighbour>, volatile: bool| -> Option<Option<String>> {
            let mask = group.iter().map(|neighbour| neighbour.bits).reduce(|a, b| a | b)?;
            let is_first =
                (!volatile).then(|| format!("DEVIL_RARELY(!{})", self.is_cached(register)));
            let is_not_set = (group.iter().all(|neighbour| neighbour.avoidable))
                .then(|| format!("({}) != {}", bits::masked(chosen, mask), bits::hex(mask)));
            Some(bits::join("&&", is_first.into_iter().chain(is_not_set)))
        };
        let here = |volatile: bool| {
            let group = neighbours.0.iter().filter(|n| n.origin == Origin::Here { volatile });
            is_needed(group.collect(), volatile)
        };
        let reasons: Vec<Option<String>> =
            [here(true), here(false)].into_iter().flatten().collect();
        if !reasons.is_empty() {
            let condition = reasons
                .into_iter()
                .collect::<Option<Vec<String>>>()
                .and_then(|all| bits::join("||", all));
            code.when(condition, |code| self.touch_register(code, register, Direction::Read, undo));
        }
        for neighbour in &neighbours.0 {
            let Origin::Elsewhere { volatile } = neighbour.origin else { continue };
            let needed = is_needed(Vec::from([neighbour]), volatile).flatten();
            let condition =
                bits::join("&&", self.guard(&neighbour.guard).into_iter().chain(needed));
            code.when(condition, |code| {
                self.call(
                    code,
                    &format!("{}({})", self.fetcher(neighbour.variable), self.context()),
                    undo,
                )
            });
        }
    }
}
