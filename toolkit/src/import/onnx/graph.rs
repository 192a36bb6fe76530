//! Makes one flat list of the nodes that the outputs need.

use super::proto::{Attribute, Function, Node, ValueInfo};
use crate::import::limits::Checked;
use prost::Message;
use std::collections::HashSet;

/// Far more than a frame can hold. They bound the importer's own time and memory.
const MOST_NODES: usize = 10_000;
const MOST_COPIED_BYTES: usize = 16 << 20;

/// Puts the body of a local function in place of each call.
pub fn inline(nodes: Vec<Node>, functions: &[Function]) -> Checked<Vec<Node>> {
    let (mut pending, mut flat) = (Vec::from_iter(nodes.into_iter().rev()), Vec::new());
    let (mut calls, mut copied) = (0, 0);
    while let Some(node) = pending.pop() {
        match functions.iter().find(|function| function.is_called_by(&node)) {
            Some(function) => {
                let body = expand(function, &node, calls);
                copied += body.iter().map(Node::encoded_len).sum::<usize>();
                pending.extend(body.into_iter().rev());
                calls += 1;
            }
            None => flat.push(node),
        }
        if calls + flat.len() + pending.len() > MOST_NODES || copied > MOST_COPIED_BYTES {
            return Err(format!("the model is too large: the limit is {MOST_NODES} operators"));
        }
    }
    Ok(flat)
}

/// `serial` sets the names inside this call apart from those of any other.
fn expand(function: &Function, call: &Node, serial: usize) -> Vec<Node> {
    let rename = |name: &mut String| {
        let position = |names: &[String]| names.iter().position(|other| other == name);
        let result = position(&function.outputs).and_then(|at| call.outputs.get(at));
        *name = match (position(&function.inputs), result) {
            _ if name.is_empty() => return,
            (Some(at), _) => call.inputs.get(at).cloned().unwrap_or_default(),
            (None, Some(result)) if !result.is_empty() => result.clone(),
            _ => format!("{name} in call {serial}"),
        };
    };
    let resolve = |attribute: Attribute| {
        if attribute.reference.is_empty() {
            return Some(attribute);
        }
        let mut given = call.attributes.iter().chain(&function.defaults);
        let value = given.find(|given| given.name == attribute.reference)?;
        Some(Attribute { name: attribute.name, ..value.clone() })
    };
    let mut body = function.nodes.clone();
    for node in &mut body {
        node.inputs.iter_mut().chain(&mut node.outputs).for_each(rename);
        node.attributes = node.attributes.drain(..).filter_map(resolve).collect();
    }
    body
}

pub fn needed(nodes: Vec<Node>, outputs: &[ValueInfo]) -> Vec<Node> {
    let mut wanted: HashSet<String> = outputs.iter().map(|output| output.name.clone()).collect();
    let mut kept = Vec::new();
    for mut node in nodes.into_iter().rev() {
        node.outputs.iter_mut().filter(|name| !wanted.contains(*name)).for_each(String::clear);
        if node.outputs.iter().any(|name| !name.is_empty()) {
            wanted.extend(node.inputs.iter().cloned());
            kept.push(node);
        }
    }
    kept.reverse();
    kept
}
