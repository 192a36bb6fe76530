//! Reads an ONNX graph as one chain of layers, for a batch of one row.

mod classes;
mod dense;
mod proto;
mod reader;
mod shapes;
mod tensor;
mod trees;
mod windows;

use super::limits::{Checked, too_large};
use super::model::{Activation, Model};
use prost::Message;
use proto::{GraphProto, ModelProto, Node, ValueInfo};
use reader::{Flow, Reader, Value, require_small};
use std::collections::{BTreeSet, HashMap};
use tensor::{ReadBeside, Tensor};

/// Far more than a node can hold. They bound the importer's own time and memory.
const MOST_NODES: usize = 1000;
const MOST_CONSTANT_VALUES: usize = 1 << 22;

type Operator = fn(&mut Reader, &Node) -> Checked<Value>;

fn operator(node: &Node) -> Option<Operator> {
    if !["", "ai.onnx", "ai.onnx.ml"].contains(&node.domain.as_str()) {
        return None;
    }
    Some(match node.operator.as_str() {
        "Gemm" | "MatMul" => dense::product,
        "LinearClassifier" | "LinearRegressor" => dense::linear_model,
        "Add" | "Sub" | "Mul" | "Div" => dense::arithmetic,
        "Scaler" => dense::scaler,
        "BatchNormalization" => dense::batch_normalization,
        "Relu" => |reader, node| reader.activate(node, Activation::Relu),
        "Sigmoid" => |reader, node| reader.activate(node, Activation::Sigmoid),
        "Tanh" => |reader, node| reader.activate(node, Activation::Tanh),
        "Conv" => windows::convolution,
        "MaxPool" | "AveragePool" | "GlobalMaxPool" | "GlobalAveragePool" => windows::pool,
        "TreeEnsembleClassifier" | "TreeEnsembleRegressor" => trees::ensemble,
        "Softmax" | "LogSoftmax" => classes::softmax,
        "Normalizer" => classes::normalizer,
        "ArgMax" => classes::arg_max,
        "ArrayFeatureExtractor" | "Gather" => classes::select,
        "Concat" => classes::concat,
        "Identity" | "Dropout" | "ZipMap" => |reader, node| reader.input(node, 0),
        "Cast" => shapes::cast,
        "Constant" => shapes::constant,
        "Shape" => shapes::shape,
        "Reshape" | "Flatten" | "Squeeze" | "Unsqueeze" => shapes::reshape,
        "Transpose" => shapes::transpose,
        _ => return None,
    })
}

pub fn read(bytes: &[u8], read_beside: &ReadBeside) -> Checked<Model> {
    let graph = ModelProto::decode(bytes).ok().and_then(|model| model.graph);
    let mut graph = graph.ok_or("this is not an ONNX model, or it is cut short")?;
    refuse_unsupported(&graph)?;
    let (mut values, mut constant_values) = (HashMap::new(), 0);
    let mut weight_files = HashMap::new();
    for mut proto in graph.initializers.drain(..) {
        tensor::load_external(&mut proto, read_beside, &mut weight_files)?;
        let value = Value::Constant(Tensor::decode(&proto)?.into());
        count_constant(&value, &mut constant_values)?;
        values.insert(proto.name, value);
    }
    let inputs: Vec<&ValueInfo> =
        graph.inputs.iter().filter(|input| !values.contains_key(&input.name)).collect();
    let [input] = inputs[..] else {
        return Err(format!("the model has {} inputs; export it with one", inputs.len()));
    };
    let flow = Flow { depth: 0, shape: input_shape(input)? };
    let mut reader = Reader { model: Model::new(flow.len()), values };
    reader.values.insert(input.name.clone(), Value::Flow(flow));
    for node in &graph.nodes {
        let run = operator(node).expect("unsupported operators were refused");
        let value = run(&mut reader, node).map_err(|problem| match node.name.escape_debug() {
            _ if node.name.is_empty() => format!("{}: {problem}", node.operator),
            name => format!("{} `{name}`: {problem}", node.operator),
        })?;
        count_constant(&value, &mut constant_values)?;
        // The classifiers give a label and then the scores; the rest have one result.
        let labels = usize::from(node.operator.ends_with("Classifier"));
        let results = std::iter::repeat_n(Value::Class, labels).chain([value]);
        reader.values.extend(node.outputs.iter().cloned().zip(results));
    }
    reader.finish(&graph.outputs)
}

fn count_constant(value: &Value, total: &mut usize) -> Checked<()> {
    if let Value::Constant(tensor) = value {
        *total +=
            tensor.values.len() + tensor.texts.iter().map(|text| 1 + text.len()).sum::<usize>();
    }
    if *total > MOST_CONSTANT_VALUES {
        return Err(too_large(&format!("over {}", 2 * *total)));
    }
    Ok(())
}

/// Names every unsupported operator at once.
fn refuse_unsupported(graph: &GraphProto) -> Checked<()> {
    let unsupported = graph.nodes.iter().filter(|node| operator(node).is_none());
    let names: BTreeSet<String> =
        unsupported.map(|node| node.operator.escape_debug().to_string()).collect();
    if !names.is_empty() {
        return Err(format!(
            "unsupported operator{}: {}. Dense and convolutional networks with Relu, Sigmoid or \
             Tanh, linear models, decision trees and forests can be imported",
            if names.len() > 1 { "s" } else { "" },
            Vec::from_iter(names).join(", ")
        ));
    }
    match graph.nodes.len() {
        count if count > MOST_NODES => {
            Err(format!("the model has {count} operators, and the limit is {MOST_NODES}"))
        }
        _ => Ok(()),
    }
}

fn input_shape(input: &ValueInfo) -> Checked<Vec<usize>> {
    let tensor = input.kind.as_ref().and_then(|kind| kind.tensor.as_ref());
    let dims = tensor.and_then(|tensor| tensor.shape.as_ref()).map_or(&[][..], |shape| &shape.dims);
    let mut shape: Vec<usize> = dims.iter().map(|dim| dim.size.max(0) as usize).collect();
    if let [batch, _, ..] = &mut shape[..] {
        *batch = 1;
    }
    if shape.is_empty() || shape.contains(&0) {
        return Err("the size of the model's input is left open; export it with a fixed one".into());
    }
    require_small(&shape).map(|()| shape)
}
