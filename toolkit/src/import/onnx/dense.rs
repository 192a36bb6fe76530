//! Matrix products, and arithmetic with constants.

use super::classes;
use super::proto::Node;
use super::reader::{Flow, Reader, Value, require_small};
use super::tensor::{Tensor, floats};
use crate::import::limits::Checked;
use crate::import::model::{Dense, Layer, Scale};

/// `Gemm` and `MatMul`.
pub fn product(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let flow = reader.flow(node)?;
    let matrix = reader.constant(node, 1)?;
    let is_transposed = node.int("transB", 0) != 0;
    let (inputs, outputs) = match matrix.shape[..] {
        [outputs, inputs] if is_transposed => (inputs, outputs),
        [inputs, outputs] => (inputs, outputs),
        [inputs] => (inputs, 1),
        _ => (0, 0),
    };
    if flow.shape.last() != Some(&inputs) || flow.len() != inputs || node.int("transA", 0) != 0 {
        return Err(format!(
            "only one row times a matrix is supported, not {:?} times {:?}",
            flow.shape, matrix.shape
        ));
    }
    let mut shape = flow.shape;
    shape.pop();
    shape.push(outputs);
    require_small(&shape)?;
    let (alpha, beta) = (node.float("alpha", 1.0), node.float("beta", 1.0));
    let at = |row, input| if is_transposed { row * inputs + input } else { input * outputs + row };
    let row = |row| (0..inputs).map(|input| alpha * matrix.values[at(row, input)]).collect();
    let bias = match reader.optional_constant(node, 2)? {
        Some(bias) => bias.broadcast(&shape)?.iter().map(|term| beta * term).collect(),
        None => vec![0.0; outputs],
    };
    reader.append(Layer::Dense(Dense { rows: (0..outputs).map(row).collect(), bias }), shape)
}

/// `LinearClassifier` and `LinearRegressor`.
pub fn linear_model(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let inputs = reader.flow(node)?.len();
    let coefficients = floats(node, "coefficients")?;
    let outputs = coefficients.len() / inputs;
    let mut bias = floats(node, "intercepts")?;
    if bias.is_empty() {
        bias.resize(outputs, 0.0);
    }
    if coefficients.len() != outputs * inputs || bias.len() != outputs {
        return Err(format!("its coefficients and intercepts do not fit {inputs} inputs"));
    }
    let rows = coefficients.chunks(inputs).map(<[f64]>::to_vec).collect();
    reader.append(Layer::Dense(Dense { rows, bias }), vec![1, outputs])?;
    classes::finish_estimator(reader, node)
}

/// `Add`, `Sub`, `Mul` and `Div`, of a flow and a constant.
pub fn arithmetic(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let (flow, constant, flow_is_first) = match (reader.input(node, 0)?, reader.input(node, 1)?) {
        (Value::Flow(flow), Value::Constant(constant)) => (flow, constant, true),
        (Value::Constant(constant), Value::Flow(flow)) => (flow, constant, false),
        _ => {
            return Err("one input must be a constant; skip connections are not supported".into());
        }
    };
    reader.require_last(&flow)?;
    let values = constant.broadcast(&flow.shape)?;
    let all = |value: f64| vec![value; values.len()];
    let each = |change: fn(f64) -> f64| values.iter().copied().map(change).collect();
    let (offset, factor) = match (node.operator.as_str(), flow_is_first) {
        ("Sub", false) if values == [1.0] => return Ok(Value::Complement(flow)),
        ("Add", _) => (each(|term| -term), all(1.0)),
        ("Sub", true) => (values.clone(), all(1.0)),
        ("Sub", false) => (values.clone(), all(-1.0)),
        ("Mul", _) => (all(0.0), values.clone()),
        (_, true) => (all(0.0), each(f64::recip)),
        (_, false) => return Err("only division by a constant is supported".into()),
    };
    append_scale(reader, flow, offset, factor)
}

pub fn scaler(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let flow = reader.flow(node)?;
    let per_element = |name: &str, default: f64| {
        let values = Some(floats(node, name)?).filter(|values| !values.is_empty());
        Tensor::list(values.unwrap_or(vec![default])).broadcast(&flow.shape)
    };
    let (offset, factor) = (per_element("offset", 0.0)?, per_element("scale", 1.0)?);
    append_scale(reader, flow, offset, factor)
}

pub fn batch_normalization(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let flow = reader.flow(node)?;
    let per_element = |index: usize| {
        let mut channels = Tensor::list(reader.constant(node, index)?.values.clone());
        channels.shape.resize(flow.shape.len().saturating_sub(1).max(1), 1);
        channels.broadcast(&flow.shape)
    };
    let (gain, bias) = (per_element(1)?, per_element(2)?);
    let (mean, variance) = (per_element(3)?, per_element(4)?);
    let epsilon = node.float("epsilon", 1e-5);
    let factor = gain.iter().zip(variance).map(|(gain, var)| gain / (var + epsilon).sqrt());
    append_scale(reader, flow.clone(), mean, factor.collect())?;
    let ones = vec![1.0; bias.len()];
    append_scale(reader, flow, bias.iter().map(|term| -term).collect(), ones)
}

fn append_scale(
    reader: &mut Reader,
    flow: Flow,
    offset: Vec<f64>,
    factor: Vec<f64>,
) -> Checked<Value> {
    if !factor.iter().all(|factor| factor.is_finite()) {
        return Err("it divides by zero".into());
    }
    reader.append(Layer::Scale(Scale { offset, factor }), flow.shape)
}
