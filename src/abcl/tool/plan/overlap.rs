//! Whether one write can spoil another.

use super::Step;
use crate::abcl::tool::model::Place;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{format, string::String};

/// Places that statements write.
#[derive(Default)]
pub struct Written {
    /// Runs of bits that do not touch, by their start.
    runs: BTreeMap<usize, usize>,
    others: BTreeSet<String>,
}

impl Written {
    /// Tells whether `place` shares anything with those added before.
    pub fn add(&mut self, place: &Place) -> bool {
        if let Place::Joined { parts, .. } = place {
            return parts.iter().filter(|part| self.add(&Place::Field(**part))).count() > 0;
        }
        match place.as_field() {
            Some(field) => self.add_run(field.start(), field.start() + field.width()),
            None => !self.others.insert(format!("{place:?}")),
        }
    }

    fn add_run(&mut self, mut start: usize, mut end: usize) -> bool {
        let mut overlaps = false;
        while let Some((&first, &last)) = self.runs.range(..end).next_back()
            && last > start
        {
            self.runs.remove(&first);
            (start, end, overlaps) = (start.min(first), end.max(last), true);
        }
        self.runs.insert(start, end);
        overlaps
    }

    fn add_all(&mut self, other: Self) -> bool {
        let runs = other.runs.into_iter().filter(|run| self.add_run(run.0, run.1)).count();
        runs + other.others.into_iter().filter(|name| !self.others.insert(name.clone())).count() > 0
    }
}

/// Whether some run of `steps` may write a place twice.
pub fn may_overlap(steps: &[Step]) -> bool {
    written(steps).is_none()
}

fn written(steps: &[Step]) -> Option<Written> {
    let mut all = Written::default();
    for step in steps {
        let mut either = Written::default();
        match step {
            // These bear on the whole payload.
            Step::Write { target: Place::Json(_) | Place::Length, .. } => {
                either.add_run(0, usize::MAX);
            }
            Step::Write { target, .. } => _ = either.add(target),
            // A checksum may be written before a byte that it covers, and the others move fields.
            Step::Check(_) | Step::Given(_) | Step::Move(_) => return None,
            _ => {
                for branch in step.blocks() {
                    either.add_all(written(branch)?);
                }
            }
        }
        if all.add_all(either) {
            return None;
        }
    }
    Some(all)
}
