//! What is to happen, by time, and within one moment in the order in which it was added.

use std::collections::{BTreeMap, VecDeque};

/// One list for each moment, so that the cost of an entry hardly follows their number.
pub struct Agenda<T> {
    by_time: BTreeMap<u64, VecDeque<T>>,
    spare_lists: Vec<VecDeque<T>>,
}

impl<T> Agenda<T> {
    pub fn new() -> Self {
        Self { by_time: BTreeMap::new(), spare_lists: Vec::new() }
    }

    pub fn add(&mut self, at_us: u64, entry: T) {
        let spare = || self.spare_lists.pop().unwrap_or_default();
        self.by_time.entry(at_us).or_insert_with(spare).push_back(entry);
    }

    pub fn is_empty(&self) -> bool {
        self.by_time.is_empty()
    }

    /// The soonest entry and its time, up to `end_us`.
    pub fn take(&mut self, end_us: u64) -> Option<(u64, T)> {
        let mut soonest = self.by_time.first_entry().filter(|soonest| *soonest.key() <= end_us)?;
        let taken = (*soonest.key(), soonest.get_mut().pop_front()?);
        if soonest.get().is_empty() {
            self.spare_lists.push(soonest.remove());
        }
        Some(taken)
    }
}
