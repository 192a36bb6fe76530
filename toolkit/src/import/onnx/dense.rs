//! Matrix products, and the operators that prepare features for them.

use super::proto::Node;
use super::reader::{Flow, Reader, Value, require_small};
use super::tensor::{Tensor, floats};
use super::{arithmetic, classes};
use crate::import::limits::Checked;
use crate::import::model::{Axis, Convolution, Dense, Impute, Layer, Window};

impl Reader {
    /// One number for each element of `shape`.
    pub fn spread(&mut self, numbers: Tensor, shape: &[usize]) -> Checked<Vec<f64>> {
        match self.expand(&numbers.into(), shape)? {
            Value::Constant(tensor) => Ok(tensor.values.clone()),
            _ => unreachable!("copies of a constant are constant"),
        }
    }
}

/// `Gemm` and `MatMul`.
pub fn product(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let mut sides = [reader.input(node, 0)?, Value::Constant(reader.constant(node, 1)?)];
    for (side, flag) in sides.iter_mut().zip(["transA", "transB"]) {
        if node.int(flag, 0) != 0 {
            *side = reader.permute(side, &[1, 0])?;
        }
    }
    let [left, Value::Constant(matrix)] = sides else { unreachable!("it was constant before") };
    let (inputs, outputs, shape) = match (left.shape().split_last(), &matrix.shape[..]) {
        (Some((&last, rest)), &[inputs, outputs]) if last == inputs => {
            (inputs, outputs, [rest, &[outputs]].concat())
        }
        (Some((&last, rest)), &[inputs]) if last == inputs => (inputs, 1, rest.to_vec()),
        _ => return Err(format!("{:?} times {:?} is not supported", left.shape(), matrix.shape)),
    };
    require_small(&[inputs, outputs])?;
    let alpha = node.float("alpha", 1.0);
    let row = |row| (0..inputs).map(|input| alpha * matrix.values[input * outputs + row]).collect();
    let dense = Dense { rows: (0..outputs).map(row).collect(), bias: vec![0.0; outputs] };
    let flow = reader.flow(&left)?;
    let product = for_each_row(reader, &flow, dense)?.with_shape(shape);
    if node.inputs.get(2).is_none_or(String::is_empty) {
        return Ok(product);
    }
    let term = reader.times(&reader.input(node, 2)?, node.float("beta", 1.0))?;
    arithmetic::add(reader, &product, &term)
}

/// Several rows share the weights, as the places of a convolution do.
fn for_each_row(reader: &mut Reader, flow: &Flow, dense: Dense) -> Checked<Value> {
    let (size, inputs, outputs) =
        (reader.model.len(flow.id), dense.rows[0].len(), dense.rows.len());
    if size == inputs {
        return reader.append(Layer::Dense(dense), &[flow.id], vec![outputs]).map(Value::Flow);
    }
    let across = Axis { size, kernel: inputs, stride: inputs, before: 0, after: 0 };
    let window = Window { down: Axis { stride: inputs, ..Axis::SINGLE }, across };
    let filters =
        Convolution { window, depth: 1, groups: 1, kernels: dense.rows, bias: dense.bias };
    let columns =
        reader.append(Layer::Convolution(filters), &[flow.id], vec![outputs, size / inputs])?;
    reader.permute(&Value::Flow(columns), &[1, 0])
}

/// `LinearClassifier` and `LinearRegressor`.
pub fn linear_model(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let id = reader.first_flow(node)?.id;
    let (inputs, coefficients) = (reader.model.len(id), floats(node, "coefficients")?);
    let outputs = coefficients.len() / inputs;
    let mut bias = floats(node, "intercepts")?;
    if bias.is_empty() {
        bias.resize(outputs, 0.0);
    }
    if coefficients.len() != outputs * inputs || bias.len() != outputs {
        return Err(format!("its coefficients and intercepts do not fit {inputs} inputs"));
    }
    let rows = coefficients.chunks(inputs).map(<[f64]>::to_vec).collect();
    let scores = reader.append(Layer::Dense(Dense { rows, bias }), &[id], vec![1, outputs])?;
    classes::finish_estimator(reader, node, scores)
}

pub fn scaler(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let value = reader.input(node, 0)?;
    let mut per_element = |name: &str, default: f64| {
        let values = Some(floats(node, name)?).filter(|values| !values.is_empty());
        reader.spread(Tensor::list(values.unwrap_or(vec![default])), value.shape())
    };
    let (offset, factor) = (per_element("offset", 0.0)?, per_element("scale", 1.0)?);
    reader.scale(&value, offset, factor)
}

pub fn batch_normalization(reader: &mut Reader, node: &Node) -> Checked<Value> {
    if node.int("training_mode", 0) != 0 {
        return Err("it is in training mode; call eval() before the export".into());
    }
    let value = reader.input(node, 0)?;
    let mut per_element = |index: usize| {
        let mut channels = Tensor::list(reader.constant(node, index)?.values.clone());
        channels.shape.resize(value.shape().len().saturating_sub(1).max(1), 1);
        reader.spread(channels, value.shape())
    };
    let (gain, bias) = (per_element(1)?, per_element(2)?);
    let (mean, variance) = (per_element(3)?, per_element(4)?);
    let epsilon = node.float("epsilon", 1e-5);
    let factor = gain.iter().zip(variance).map(|(gain, var)| gain / (var + epsilon).sqrt());
    let normal = reader.scale(&value, mean, factor.collect())?;
    reader.scale(&normal, bias.iter().map(|term| -term).collect(), vec![1.0; bias.len()])
}

pub fn imputer(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let flow = reader.first_flow(node)?;
    let (fills, marker) = match node.ints("imputed_value_int64s") {
        [] => (floats(node, "imputed_value_floats")?, node.float("replaced_value_float", 0.0)),
        fills => {
            let marker = node.int("replaced_value_int64", 0) as f64;
            (fills.iter().map(|&fill| fill as f64).collect(), marker)
        }
    };
    let fills = reader.spread(Tensor::list(fills), &flow.shape)?;
    reader.append(Layer::Impute(Impute { marker, fills }), &[flow.id], flow.shape).map(Value::Flow)
}
