//! Decision trees, forests and boosted trees.

use super::classes;
use super::proto::Node;
use super::reader::{Reader, Value, require_small};
use super::tensor::floats;
use crate::import::limits::Checked;
use crate::import::model::{Forest, Layer, Tree, TreeNode, Vote};
use std::collections::{BTreeMap, HashMap, HashSet};

/// A tree's number and a node's number in it.
type NodeId = (i64, i64);

pub fn ensemble(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let id = reader.first_flow(node)?.id;
    // Trees that share their input can be added up, so a choice of columns goes into the trees.
    let (id, inputs) = reader.as_copies(id).unwrap_or((id, (0..reader.model.len(id)).collect()));
    let is_classifier = node.operator.ends_with("Classifier");
    let outputs = match is_classifier {
        true => classes::labels_of(node).len(),
        false => node.int("n_targets", 1) as usize,
    };
    require_small(&[outputs])?;
    let votes = read_votes(node, if is_classifier { "class" } else { "target" }, outputs)?;
    let mut forest =
        Forest { trees: read_trees(node, &inputs, votes)?, base: floats(node, "base_values")? };

    let voted: HashSet<usize> = forest.votes_mut().map(|vote| vote.output).collect();
    if is_classifier && outputs == 2 && voted.len() == 1 {
        complete_binary(&mut forest, node.text("post_transform", "NONE") == "NONE");
    } else if forest.base.is_empty() {
        forest.base = vec![0.0; outputs];
    } else if forest.base.len() != outputs {
        return Err(format!("it has {} base values for {outputs} outputs", forest.base.len()));
    }
    let count = forest.trees.len() as f64;
    match node.text("aggregate_function", "SUM").as_str() {
        "SUM" => {}
        "AVERAGE" => forest.votes_mut().for_each(|vote| vote.weight /= count),
        other => return Err(format!("aggregate {} is not supported", other.escape_debug())),
    }
    let shape = vec![1, forest.base.len()];
    let scores = reader.append(Layer::Forest(forest), &[id], shape)?;
    classes::finish_estimator(reader, node, scores)
}

/// A binary classifier stores only the second class's score: a probability, or else a margin.
fn complete_binary(forest: &mut Forest, is_untransformed: bool) {
    let base = forest.base.last().copied().unwrap_or(0.0);
    forest.votes_mut().for_each(|vote| vote.output = 0);
    forest.base = vec![base];
    if is_untransformed && forest.votes_mut().all(|vote| vote.weight >= 0.0) {
        // Each tree's share is split between the classes, so that a tie is still one in integers.
        let share = 1.0 / forest.trees.len() as f64;
        forest.base = vec![-base, base];
        for votes in forest.leaves_mut() {
            let weight: f64 = votes.iter().map(|vote| vote.weight).sum();
            *votes = vec![Vote { output: 0, weight: share - weight }, Vote { output: 1, weight }];
        }
    }
}

fn read_votes(node: &Node, prefix: &str, outputs: usize) -> Checked<HashMap<NodeId, Vec<Vote>>> {
    let weights = floats(node, &format!("{prefix}_weights"))?;
    let [trees, nodes, targets] =
        lists(node, prefix, ["treeids", "nodeids", "ids"], weights.len())?;
    let mut votes: HashMap<NodeId, Vec<Vote>> = HashMap::new();
    for (at, &weight) in weights.iter().enumerate() {
        let output = targets[at] as usize;
        if output >= outputs {
            return Err(format!("a leaf votes for output {} of {outputs}", targets[at]));
        }
        votes.entry((trees[at], nodes[at])).or_default().push(Vote { output, weight });
    }
    Ok(votes)
}

fn lists<'a, const N: usize>(
    node: &'a Node,
    prefix: &str,
    names: [&str; N],
    length: usize,
) -> Checked<[&'a [i64]; N]> {
    let lists = names.map(|name| node.ints(&format!("{prefix}_{name}")));
    let agree = length > 0 && lists.iter().all(|list| list.len() == length);
    agree.then_some(lists).ok_or(format!("its {prefix}_ lists are empty or differ in length"))
}

fn read_trees(
    node: &Node,
    inputs: &[usize],
    mut votes: HashMap<NodeId, Vec<Vote>>,
) -> Checked<Vec<Tree>> {
    let (modes, thresholds) = (node.texts("nodes_modes"), floats(node, "nodes_values")?);
    let names = ["treeids", "nodeids", "featureids", "truenodeids", "falsenodeids"];
    let length = if modes.len() == thresholds.len() { modes.len() } else { 0 };
    let [tree_ids, node_ids, features, if_true, if_false] = lists(node, "nodes", names, length)?;
    let missing_tracks_true = node.ints("nodes_missing_value_tracks_true");
    let mut unvisited: HashMap<NodeId, usize> =
        (0..length).map(|at| ((tree_ids[at], node_ids[at]), at)).collect();
    // A tree's root is its first node.
    let roots: BTreeMap<i64, i64> =
        (0..length).rev().map(|at| (tree_ids[at], node_ids[at])).collect();

    let mut trees = Vec::new();
    for (tree_id, root) in roots {
        let (mut queue, mut nodes) = (vec![root], Vec::new());
        while let Some(&node_id) = queue.get(nodes.len()) {
            let id = (tree_id, node_id);
            let missing = || format!("node {node_id} of tree {tree_id} is missing or used twice");
            let at = unvisited.remove(&id).ok_or_else(missing)?;
            let just_below = f64::from((thresholds[at] as f32).next_down());
            let (limit, children) = match modes[at].as_str() {
                "LEAF" => {
                    nodes.push(TreeNode::Leaf(votes.remove(&id).unwrap_or_default()));
                    continue;
                }
                "BRANCH_LEQ" => (thresholds[at], [if_true[at], if_false[at]]),
                "BRANCH_LT" => (just_below, [if_true[at], if_false[at]]),
                "BRANCH_GT" => (thresholds[at], [if_false[at], if_true[at]]),
                "BRANCH_GTE" => (just_below, [if_false[at], if_true[at]]),
                other => return Err(format!("the test {} is not supported", other.escape_debug())),
            };
            let &input = inputs.get(features[at] as usize).ok_or_else(|| {
                format!("a tree tests input {} of {}", features[at], inputs.len())
            })?;
            let missing_is_true = missing_tracks_true.get(at).is_some_and(|&flag| flag != 0);
            let missing_is_low = missing_is_true == (children[0] == if_true[at]);
            let (low, high) = (queue.len(), queue.len() + 1);
            nodes.push(TreeNode::Split { input, limit, low, high, missing_is_low });
            queue.extend(children);
        }
        trees.push(Tree { nodes });
    }
    Ok(trees)
}
