//! Trees as tables for the `tree` word.

use super::{Quantiser, Signal, Unit, Wish};
use crate::import::fixed::{LARGEST_CELL, MISSING, cell, last_passing, peak};
use crate::import::model::{Forest, Tree, TreeNode, Vote};
use std::collections::{BTreeMap, HashMap};

const LEAF: i16 = 0;
const LESS: i16 = 1;
const GREATER: i16 = 2;
const EQUAL: i16 = 3;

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
    pub(super) fn forest(&mut self, input: &Signal, forest: &Forest, wish: Wish) -> Signal {
        let (outputs, safe) = (forest.base.len(), safe_factors(forest));
        let least = safe.iter().copied().fold(f64::MAX, f64::min);
        let multiple = |wanted: f64, safe: f64| match (safe / wanted).floor() {
            0.0 => safe,
            times => wanted * times.min(LARGEST_CELL),
        };
        let factors: Vec<f64> = match wish {
            Wish::Final(wanted) if wanted.iter().any(|&it| it != wanted[0]) => {
                wanted.iter().zip(safe).map(|(&wanted, safe)| multiple(wanted, safe)).collect()
            }
            Wish::Final(wanted) => vec![multiple(wanted[0], least); outputs],
            _ => vec![least; outputs],
        };
        let array = self.frame.buffer(&self.name("values"), outputs);
        let base =
            Vec::from_iter(forest.base.iter().zip(&factors).map(|(base, it)| cell(base * it)));
        let base = self.frame.array(&self.name("base"), &base);
        self.frame.comment(
            "A node is `input test 1 value branch`, where test 1 is <, 2 is > and 3 is =.",
        );
        self.frame.comment("A leaf is `result 0`.");

        let (mut ballots, vote) = (Ballots::default(), self.name("vote"));
        let mut lines = vec![format!("{base} 0 {array} vecload")];
        for (index, tree) in forest.trees.iter().enumerate() {
            // A boosted or regression tree adds to one output, so its leaves hold the amounts.
            let output = tree.votes().next().map_or(0, |vote| vote.output);
            let is_direct = tree.votes().all(|vote| vote.output == output);
            let table = self.lay_out(tree, &input.units, |votes| match is_direct {
                true => ballot(votes, &factors)[output],
                false => ballots.offset_of(ballot(votes, &factors)),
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
        Signal::with_factors(array, &factors)
    }
}

/// For each output, the most cells to a unit with which no choice of leaves overflows a cell.
fn safe_factors(forest: &Forest) -> Vec<f64> {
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
    let overall = Some(peak(&worst)).filter(|&worst| worst > 0.0).unwrap_or(1.0);
    worst.into_iter().map(|worst| room / if worst > 0.0 { worst } else { overall }).collect()
}

fn ballot(votes: &[Vote], factors: &[f64]) -> Vec<i16> {
    let mut row = vec![0.0; factors.len()];
    votes.iter().for_each(|vote| row[vote.output] += vote.weight * factors[vote.output]);
    row.into_iter().map(cell).collect()
}

/// A node of a tree that is still to be laid out.
struct Pending {
    node: usize,
    /// The row before it runs on into it.
    is_next: bool,
    /// The rows that branch to it.
    branches_from: Vec<usize>,
}

impl Quantiser {
    /// One row for each node. A split branches to one child and runs on into the other; leaves
    /// that are only branched to come last, once for each result.
    fn lay_out(
        &self,
        tree: &Tree,
        units: &[Unit],
        mut result: impl FnMut(&[Vote]) -> i16,
    ) -> Vec<Vec<i16>> {
        let mut table = Table::default();
        let mut shared_leaves: BTreeMap<i16, Vec<usize>> = BTreeMap::new();
        let mut pending = vec![Pending { node: 0, is_next: true, branches_from: Vec::new() }];
        while let Some(Pending { node, is_next, mut branches_from }) = pending.pop() {
            let (input, limit, mut children, missing_is_low) = match tree.nodes[node] {
                TreeNode::Leaf(ref votes) if is_next => {
                    table.push(vec![result(votes), LEAF], &branches_from);
                    continue;
                }
                TreeNode::Leaf(ref votes) => {
                    shared_leaves.entry(result(votes)).or_default().extend(branches_from);
                    continue;
                }
                TreeNode::Split { input, limit, low, high, missing_is_low } => {
                    (input, limit, [low, high], missing_is_low)
                }
            };
            // From here on the children are those of the low cells and of the high cells.
            let is_reversed = units[input].step < 0.0;
            children.rotate_left(is_reversed.into());
            let [mut low, mut high] =
                children.map(|node| Pending { node, is_next: true, branches_from: Vec::new() });
            let mut last_low =
                last_low_cell(limit, units[input], self.rows.iter().map(|row| row[input]));
            if self.may_be_missing(input) {
                last_low = last_low.max(MISSING.into());
                if missing_is_low == is_reversed {
                    high.branches_from.push(table.rows.len());
                    table.push(
                        vec![input as i16, EQUAL, 1, MISSING],
                        &std::mem::take(&mut branches_from),
                    );
                }
            }
            let prefers_less =
                matches!(tree.nodes[low.node], TreeNode::Leaf(_)) && last_low < i16::MAX.into();
            let (test, value, taken) = match prefers_less || last_low < i16::MIN.into() {
                true => (LESS, last_low + 1, &mut low),
                false => (GREATER, last_low, &mut high),
            };
            taken.is_next = false;
            taken.branches_from.push(table.rows.len());
            table.push(vec![input as i16, test, 1, value as i16], &branches_from);
            pending.extend(if low.is_next { [high, low] } else { [low, high] });
        }
        for (result, rows) in shared_leaves {
            table.push(vec![result, LEAF], &rows);
        }
        table.rows
    }
}

/// The largest cell on the same side of `limit` as the lowest. Data on a grid often lies right at
/// a limit, so the cell that holds the limit goes where most of its calibration `values` go.
fn last_low_cell(limit: f64, unit: Unit, values: impl Iterator<Item = f64>) -> i64 {
    let is_low = |value: f64| (f64::from(value as f32) <= limit) != (unit.step < 0.0);
    let shared = unit.cell(limit);
    let sharers =
        values.filter(|&value| unit.step != 0.0 && !value.is_nan() && unit.cell(value) == shared);
    match sharers.map(|value| if is_low(value) { 1 } else { -1 }).sum::<i32>() {
        1.. => shared.into(),
        ..0 => i64::from(shared) - 1,
        0 => last_passing(i16::MIN.into()..=i16::MAX.into(), |at| is_low(unit.value(at as f64))),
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
