//! Counts a model's operators without keeping them. Two bytes of a file can stand for one, which
//! takes a hundred times as many once it is decoded.

use prost::{DecodeError, Message};

#[derive(Message)]
struct Model {
    #[prost(message, optional, tag = "7")]
    graph: Option<Graph>,
    #[prost(message, repeated, tag = "25")]
    functions: Vec<Function>,
}

#[derive(Message)]
struct Graph {
    #[prost(message, repeated, tag = "1")]
    nodes: Vec<Node>,
    #[prost(message, repeated, tag = "5")]
    initializers: Vec<Skipped>,
}

#[derive(Message)]
struct Function {
    #[prost(message, repeated, tag = "7")]
    nodes: Vec<Node>,
    #[prost(message, repeated, tag = "11")]
    defaults: Vec<Skipped>,
}

#[derive(Message)]
struct Node {
    #[prost(message, repeated, tag = "5")]
    attributes: Vec<Skipped>,
}

#[derive(Message)]
struct Skipped {}

/// Its functions, operators, attributes and tensors together.
pub fn count_parts(bytes: &[u8]) -> Result<usize, DecodeError> {
    let Model { graph, functions } = Model::decode(bytes)?;
    let of_nodes = |nodes: &[Node]| nodes.iter().map(|it| 1 + it.attributes.len()).sum::<usize>();
    let in_functions = functions.iter().map(|it| 1 + of_nodes(&it.nodes) + it.defaults.len());
    let in_graph = graph.map(|it| of_nodes(&it.nodes) + it.initializers.len());
    Ok(in_functions.chain(in_graph).sum())
}
