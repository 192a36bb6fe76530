//! Reads an ONNX graph as a model, for a batch of one row.

mod activations;
mod arithmetic;
mod classes;
mod dense;
mod graph;
mod operators;
mod outline;
mod proto;
mod quantised;
mod reader;
mod rearranging;
mod recurrent;
mod reductions;
mod results;
mod shapes;
mod tensor;
mod trees;
mod windows;

pub use operators::operators;

use super::limits::{Checked, MOST_PARTS};
use super::model::{FEATURES, Model};
use prost::Message;
use proto::{Entry, ModelProto, Node, ValueInfo};
use reader::{Flow, Reader, Value, require_small};
use std::collections::{HashMap, HashSet};
use tensor::{ReadBeside, Tensor};

pub fn read(bytes: &[u8], read_beside: &ReadBeside) -> Checked<Model> {
    let not_a_model = "this is not an ONNX model, or it is cut short";
    if outline::count_parts(bytes).or(Err(not_a_model))? > MOST_PARTS {
        return Err(format!(
            "the model is too large: it has over {MOST_PARTS} operators, attributes and tensors"
        ));
    }
    let file = ModelProto::decode(bytes).or(Err(not_a_model))?;
    let graph = file.graph.ok_or(not_a_model)?;
    let nodes = graph::needed(graph::inline(graph.nodes, &file.functions)?, &graph.outputs);
    operators::refuse_unsupported(&nodes)?;

    let constants: HashSet<&str> = graph.initializers.iter().map(|it| it.name.as_str()).collect();
    let is_input = |input: &&ValueInfo| !constants.contains(input.name.as_str());
    let inputs: Vec<&ValueInfo> = graph.inputs.iter().filter(is_input).collect();
    let shape_of = |input: &&ValueInfo| input_shape(input, &nodes, inputs.len());
    let shapes: Vec<Vec<usize>> = inputs.iter().map(shape_of).collect::<Checked<_>>()?;
    let features = shapes.iter().map(|shape| shape.iter().product::<usize>()).sum();
    require_small(&[features])?;

    let is_standard = |opset: &&proto::Opset| ["", "ai.onnx"].contains(&opset.domain.as_str());
    let version = file.opsets.iter().find(is_standard).map_or(i64::MAX, |opset| opset.version);
    let mut reader = Reader::new(features, version);
    reader.model.feature_names = feature_names(&inputs, &file.metadata, features);
    let all = Value::Flow(Flow { id: FEATURES, shape: vec![features], is_integer: false });
    let mut start = 0;
    for (input, shape) in inputs.iter().zip(shapes) {
        let end = start + shape.iter().product::<usize>();
        let value = reader.pick(&all, (start..end).collect(), shape)?;
        reader.name(&input.name, value.with_integers(tensor::is_integer(input.element_type())))?;
        start = end;
    }
    let mut weight_files = HashMap::new();
    for mut proto in graph.initializers {
        tensor::load_external(&mut proto, read_beside, &mut weight_files)?;
        reader.name(&proto.name, Value::Constant(Tensor::decode(&proto)?.into()))?;
    }
    for node in &nodes {
        operators::run(&mut reader, node).map_err(|problem| match node.name.escape_debug() {
            _ if node.name.is_empty() => format!("{}: {problem}", node.operator),
            name => format!("{} `{name}`: {problem}", node.operator),
        })?;
    }
    results::finish(reader, &graph.outputs)
}

fn input_shape(input: &ValueInfo, nodes: &[Node], inputs: usize) -> Checked<Vec<usize>> {
    let name = input.name.escape_debug();
    if input.element_type() == tensor::STRING {
        return Err(format!("the input `{name}` is text; train the model on numbers for it"));
    }
    let mut shape = input.shape();
    // A recurrent layer takes time first, and then the batch.
    let is_time_first = |node: &Node| {
        node.operator == "GRU"
            && node.int("layout", 0) == 0
            && node.inputs.first() == Some(&input.name)
    };
    match &mut shape[..] {
        [_, batch, _] if nodes.iter().any(is_time_first) => *batch = 1,
        [batch, _, ..] => *batch = 1,
        [batch @ 0] if inputs > 1 => *batch = 1,
        _ => {}
    }
    if shape.is_empty() || shape.contains(&0) {
        return Err(format!(
            "the size of the input `{name}` is left open; export it with a fixed one"
        ));
    }
    require_small(&shape).map(|()| shape)
}

/// From one input for each column, or else from the property `feature_names`.
fn feature_names(inputs: &[&ValueInfo], metadata: &[Entry], count: usize) -> Option<Vec<String>> {
    if inputs.len() == count && count > 1 {
        return Some(inputs.iter().map(|input| input.name.clone()).collect());
    }
    let list = &metadata.iter().find(|entry| entry.key == "feature_names")?.value;
    let names: Vec<String> = serde_json::from_str(list)
        .unwrap_or_else(|_| list.split(',').map(|name| name.trim().into()).collect());
    (names.len() == count).then_some(names)
}
