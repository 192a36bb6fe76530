//! Trees whose leaves add to the outputs.

use super::Activation;

#[derive(Clone)]
pub struct Forest {
    pub trees: Vec<Tree>,
    /// Each output before any vote.
    pub base: Vec<f64>,
}

/// The root is first, and every other node has one parent.
#[derive(Clone)]
pub struct Tree {
    pub nodes: Vec<TreeNode>,
}

#[derive(Clone)]
pub enum TreeNode {
    /// Goes to `low` when the input, in single precision, is at most `limit`.
    Split {
        input: usize,
        limit: f64,
        low: usize,
        high: usize,
        missing_is_low: bool,
    },
    Leaf(Vec<Vote>),
}

#[derive(Clone, Copy)]
pub struct Vote {
    pub output: usize,
    pub weight: f64,
}

impl Forest {
    pub fn apply(&self, values: &[f64]) -> Vec<f64> {
        let mut outputs = self.base.clone();
        for vote in self.trees.iter().flat_map(|tree| tree.decide(values)) {
            outputs[vote.output] += vote.weight;
        }
        outputs
    }

    /// The forest that gives the sum of both.
    pub fn plus(mut self, other: Self) -> Self {
        self.base.iter_mut().zip(other.base).for_each(|(base, term)| *base += term);
        self.trees.extend(other.trees);
        self
    }

    /// A function of a single tree's only output is a tree with other leaves.
    pub fn followed_by(&self, activation: &Activation) -> Option<Self> {
        let ([_], &[base]) = (&self.trees[..], &self.base[..]) else { return None };
        let mut forest = Self { trees: self.trees.clone(), base: vec![0.0] };
        for votes in forest.leaves_mut() {
            let sum = base + votes.iter().map(|vote| vote.weight).sum::<f64>();
            *votes = vec![Vote { output: 0, weight: activation.apply(sum) }];
        }
        Some(forest)
    }

    pub fn nodes_mut(&mut self) -> impl Iterator<Item = &mut TreeNode> {
        self.trees.iter_mut().flat_map(|tree| &mut tree.nodes)
    }

    pub fn leaves_mut(&mut self) -> impl Iterator<Item = &mut Vec<Vote>> {
        self.nodes_mut().filter_map(|node| match node {
            TreeNode::Leaf(votes) => Some(votes),
            TreeNode::Split { .. } => None,
        })
    }

    pub fn votes_mut(&mut self) -> impl Iterator<Item = &mut Vote> {
        self.leaves_mut().flatten()
    }
}

impl Tree {
    fn decide(&self, values: &[f64]) -> &[Vote] {
        let mut at = 0;
        loop {
            match self.nodes[at] {
                TreeNode::Leaf(ref votes) => return votes,
                TreeNode::Split { input, limit, low, high, missing_is_low } => {
                    let value = f64::from(values[input] as f32);
                    at =
                        if value <= limit || value.is_nan() && missing_is_low { low } else { high };
                }
            }
        }
    }

    pub fn votes(&self) -> impl Iterator<Item = &Vote> {
        self.nodes.iter().flat_map(|node| match node {
            TreeNode::Leaf(votes) => &votes[..],
            TreeNode::Split { .. } => &[],
        })
    }
}
