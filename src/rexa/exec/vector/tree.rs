//! `tree`: a decision tree stored as a linear search table.
//!
//! A leaf is `result 0`. Any other node is `variable test count`, then `count` pairs of a value
//! and a branch. A branch is the index of a later node, so every walk ends. When no pair
//! matches, the walk goes on with the node that follows.

use super::require;
use super::target::saturate;
use super::view::Vector;
use super::work::{MOST_TAPS, Work};
use crate::Result;
use crate::rexa::error::{TREE_TABLE, VECTOR_SIZE};
use core::task::Poll;

const LEAF: i32 = 0;
const LESS: i32 = 1;
const GREATER: i32 = 2;
const EQUAL: i32 = 3;
const NEAREST: i32 = 4;

/// Cells before a node's first pair.
const HEAD: usize = 3;

/// In `work`, `element` is the node, `tap` its next pair and `sum` the index of the best pair
/// so far, or 0.
pub fn decide(input: &Vector, table: &Vector, work: &mut Work) -> Result<Poll<i32>> {
    loop {
        let node = work.element;
        require(node < table.len().saturating_sub(1), TREE_TABLE)?;
        let (subject, test) = (table.get(node), table.get(node + 1));
        if test == LEAF {
            return Ok(Poll::Ready(saturate(subject).into()));
        }
        let count = table.get(node + 2) as usize;
        let room = MOST_TAPS.min(table.len().saturating_sub(node + HEAD) / 2);
        require((LESS..=NEAREST).contains(&test) && (1..=room).contains(&count), TREE_TABLE)?;
        require((subject as usize) < input.len(), VECTOR_SIZE)?;
        let (x, end) = (input.get(subject as usize), node + HEAD + 2 * count);
        let branch_of = |pair: usize| {
            let branch = table.get(pair.wrapping_add(1)) as usize;
            require((end..table.len()).contains(&branch), TREE_TABLE).map(|()| branch)
        };
        let mut best = work.sum as usize;
        for pair in work.next_taps(count).map(|tap| node + HEAD + 2 * tap) {
            branch_of(pair)?;
            let value = table.get(pair);
            let is_better = match test {
                NEAREST => best == 0 || x.abs_diff(value) < x.abs_diff(table.get(best)),
                LESS => best == 0 && x < value,
                GREATER => best == 0 && x > value,
                EQUAL => best == 0 && x == value,
                _ => false,
            };
            if is_better {
                best = pair;
            }
        }
        if work.tap < count {
            work.sum = best as i64;
            return Ok(Poll::Pending);
        }
        work.begin(if best == 0 { end } else { branch_of(best)? });
    }
}
