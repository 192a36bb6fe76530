//! What is to happen, by time, and within a millisecond in the order in which it was added.

use std::collections::BTreeMap;

/// One list for each millisecond, so that the cost of an entry hardly follows their number.
pub struct Agenda<T> {
    by_time: BTreeMap<u64, Vec<T>>,
    spare_lists: Vec<Vec<T>>,
}

impl<T> Default for Agenda<T> {
    fn default() -> Self {
        Self { by_time: BTreeMap::new(), spare_lists: Vec::new() }
    }
}

impl<T> Agenda<T> {
    pub fn add(&mut self, ms: u64, entry: T) {
        let spare = || self.spare_lists.pop().unwrap_or_default();
        self.by_time.entry(ms).or_insert_with(spare).push(entry);
    }

    pub fn is_empty(&self) -> bool {
        self.by_time.is_empty()
    }

    /// Puts the soonest entries in the empty list `due` and tells their time, up to `end_ms`.
    pub fn take_soonest(&mut self, end_ms: u64, due: &mut Vec<T>) -> Option<u64> {
        let soonest = self.by_time.first_entry().filter(|soonest| *soonest.key() <= end_ms)?;
        let (ms, list) = soonest.remove_entry();
        self.spare_lists.push(std::mem::replace(due, list));
        Some(ms)
    }
}
