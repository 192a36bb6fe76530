//! Trees whose leaves add to the outputs.

#[derive(Clone, PartialEq)]
pub struct Forest {
    pub trees: Vec<Tree>,
    /// Each output before any vote.
    pub base: Vec<f64>,
}

/// The root is first, and every other node has one parent.
#[derive(Clone, PartialEq)]
pub struct Tree {
    pub nodes: Vec<TreeNode>,
}

#[derive(Clone, PartialEq)]
pub enum TreeNode {
    /// Goes to `low` when the input, in single precision, is at most `limit`.
    Split {
        input: usize,
        limit: f64,
        low: usize,
        high: usize,
    },
    Leaf(Vec<Vote>),
}

#[derive(Clone, Copy, PartialEq)]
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
                TreeNode::Split { input, limit, low, high } => {
                    at = if f64::from(values[input] as f32) <= limit { low } else { high };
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
