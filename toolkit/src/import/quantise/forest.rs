//! Trees as tables for the `tree` word.

use super::{Quantiser, Signal, Unit, Wish};
use crate::import::fixed::last_passing;
use crate::import::fixed::{self, LARGEST_CELL, cell};
use crate::import::model::{Forest, Tree, TreeNode, Vote};
use std::collections::{BTreeMap, HashMap};

const LEAF: i16 = 0;
const LESS: i16 = 1;
const GREATER: i16 = 2;

/// Rows of votes for all outputs. Equal leaves share one.
#[derive(Default)]
struct Ballots {
    rows: Vec<Vec<i16>>,
    offsets: HashMap<Vec<i16>, usize>,
}

impl Ballots {
    fn offset_of(&mut self, row: Vec<i16>) -> i16 {
        let offset = self.offsets.entry(row).or_insert_with_key(|row| {
            self.rows.push(row.clone());
            (self.rows.len() - 1) * row.len()
        });
        *offset as i16
    }
}

impl Quantiser {
    pub(super) fn forest(&mut self, mut input: Signal, forest: &Forest, wish: Wish) -> Signal {
        if input.units.iter().any(|unit| unit.step <= 0.0) {
            input = self.make_uniform(input);
        }
        let outputs = forest.base.len();
        let factor = match (wish, safe_factor(forest)) {
            (Wish::Decimal, safe) => fixed::power_of_ten_below(safe),
            (_, safe) => safe,
        };
        let array = self.frame.buffer(&self.name("values"), outputs);
        let base: Vec<i16> = forest.base.iter().map(|base| cell(base * factor)).collect();
        let base = self.frame.array(&self.name("base"), &base);
        self.frame.comment("A node is `input test 1 value branch`, where test 1 is < and 2 is >.");
        self.frame.comment("A leaf is `result 0`.");

        let (mut ballots, vote) = (Ballots::default(), self.name("vote"));
        let mut lines = vec![format!("{base} 0 {array} vecload")];
        for (index, tree) in forest.trees.iter().enumerate() {
            // A boosted or regression tree adds to one output, so its leaves hold the amounts.
            let output = tree.votes().next().map_or(0, |vote| vote.output);
            let is_direct = tree.votes().all(|vote| vote.output == output);
            let table = lay_out(tree, &input.units, &self.rows, |votes| match is_direct {
                true => cell(votes.iter().map(|vote| vote.weight * factor).sum()),
                false => ballots.offset_of(ballot(votes, outputs, factor)),
            });
            let table = self.frame.table(&format!("{}-{}", self.name("tree"), index + 1), table);
            let count = if is_direct { format!("{array} {output} cell+ +!") } else { vote.clone() };
            lines.push(format!("{} {table} tree {count}", input.array));
        }
        if !ballots.rows.is_empty() {
            let table = self.frame.table(&self.name("ballots"), ballots.rows);
            let row = self.frame.buffer(&self.name("ballot"), outputs);
            let add = format!("{table} swap {row} vecload  {array} {row} {array} 0 vecadd");
            self.frame.line(format_args!(": {vote} ( offset -- )\n  {add}\n;"));
        }
        lines.iter().for_each(|line| self.frame.code(line));
        Signal::uniform(array, outputs, factor)
    }
}

/// The most cells to a unit with which no choice of leaves overflows a cell.
fn safe_factor(forest: &Forest) -> f64 {
    let mut worst: Vec<f64> = forest.base.iter().map(|base| base.abs()).collect();
    for tree in &forest.trees {
        let mut largest: BTreeMap<usize, f64> = BTreeMap::new();
        for node in &tree.nodes {
            let TreeNode::Leaf(votes) = node else { continue };
            let mut sums: BTreeMap<usize, f64> = BTreeMap::new();
            votes.iter().for_each(|vote| *sums.entry(vote.output).or_default() += vote.weight);
            for (output, sum) in sums {
                let largest = largest.entry(output).or_default();
                *largest = largest.max(sum.abs());
            }
        }
        largest.into_iter().for_each(|(output, weight)| worst[output] += weight);
    }
    // Rounding may add a half for each tree and for the base.
    let room = (LARGEST_CELL - (forest.trees.len() + 1) as f64 / 2.0).max(1.0);
    room / Some(fixed::peak(&worst)).filter(|&worst| worst > 0.0).unwrap_or(1.0)
}

fn ballot(votes: &[Vote], outputs: usize, factor: f64) -> Vec<i16> {
    let mut row = vec![0.0; outputs];
    votes.iter().for_each(|vote| row[vote.output] += vote.weight * factor);
    row.into_iter().map(cell).collect()
}

/// One row for each node. A split branches to one child and runs on into the other; leaves that
/// are branched to come last, once for each result.
fn lay_out(
    tree: &Tree,
    units: &[Unit],
    rows: &[Vec<f64>],
    mut result: impl FnMut(&[Vote]) -> i16,
) -> Vec<Vec<i16>> {
    let mut table = Table::default();
    let mut shared_leaves: BTreeMap<i16, Vec<usize>> = BTreeMap::new();
    let mut pending = vec![(0, None)];
    while let Some((node, branch_from)) = pending.pop() {
        match (&tree.nodes[node], branch_from) {
            (TreeNode::Leaf(votes), Some(row)) => {
                shared_leaves.entry(result(votes)).or_default().push(row);
            }
            (TreeNode::Leaf(votes), None) => table.push(vec![result(votes), LEAF], &[]),
            (&TreeNode::Split { input, limit, low, high }, _) => {
                let last_low =
                    last_low_cell(limit, units[input], rows.iter().map(|row| row[input]));
                let low_is_leaf = matches!(tree.nodes[low], TreeNode::Leaf(_));
                let prefers_less = low_is_leaf && last_low < i16::MAX.into();
                let (test, value, taken, next) = match prefers_less || last_low < i16::MIN.into() {
                    true => (LESS, last_low + 1, low, high),
                    false => (GREATER, last_low, high, low),
                };
                pending.extend([(taken, Some(table.rows.len())), (next, None)]);
                table.push(vec![input as i16, test, 1, value as i16], branch_from.as_slice());
            }
        }
    }
    for (result, rows) in shared_leaves {
        table.push(vec![result, LEAF], &rows);
    }
    table.rows
}

/// The largest cell on the low side of `limit`. Data on a grid often lies right at a limit, so the
/// cell that holds the limit goes where most of its calibration `values` go.
fn last_low_cell(limit: f64, Unit { step, zero }: Unit, values: impl Iterator<Item = f64>) -> i64 {
    let is_low = |value: f64| f64::from(value as f32) <= limit;
    let cell_of = |value: f64| i64::from(cell((value - zero) / step));
    let shared = cell_of(limit);
    let sharers = values.filter(|&value| cell_of(value) == shared);
    match sharers.map(|value| if is_low(value) { 1 } else { -1 }).sum::<i32>() {
        1.. => shared,
        ..0 => shared - 1,
        0 => last_passing(i16::MIN.into()..=i16::MAX.into(), |at| is_low(at as f64 * step + zero)),
    }
}

#[derive(Default)]
struct Table {
    rows: Vec<Vec<i16>>,
    cells: usize,
}

impl Table {
    /// Adds a node, and ends each of the rows `branches_from` with its index.
    fn push(&mut self, node: Vec<i16>, branches_from: &[usize]) {
        branches_from.iter().for_each(|&row| self.rows[row].push(self.cells as i16));
        self.cells += node.len() + usize::from(node[1] != LEAF);
        self.rows.push(node);
    }
}
