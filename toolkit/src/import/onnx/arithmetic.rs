//! Operators that combine tensors by element.

use super::activations::MOST_FUSED;
use super::proto::Node;
use super::reader::{Flow, Reader, Value};
use super::tensor::{Tensor, broadcast_shape};
use crate::import::limits::Checked;
use crate::import::model::{Activation, Curve, Forest, Id, Layer};

#[derive(Clone, Copy)]
enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Max,
    Min,
    LeakyRelu,
    /// It depends on the difference alone.
    Compare(fn(&f64, &f64) -> bool),
    /// It needs a constant with a single value.
    Other(fn(f64, f64) -> f64),
}

use Operation::{Add, Compare, Divide, LeakyRelu, Max, Min, Multiply, Other, Subtract};

impl Operation {
    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            Max => a.max(b),
            Min => a.min(b),
            LeakyRelu => a.max(0.0) + b * a.min(0.0),
            Compare(holds) => f64::from(holds(&a, &b)),
            Other(function) => function(a, b),
        }
    }
}

pub fn operate(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let mut result = reader.input(node, 0)?;
    let are_integers = result.is_integer();
    let operation = match node.operator.as_str() {
        "Add" | "Sum" | "Mean" => Add,
        "Sub" => Subtract,
        "Mul" => Multiply,
        "Div" if are_integers => Other(|a, b| (a / b).trunc()),
        "Div" => Divide,
        "Pow" => Other(f64::powf),
        "Max" => Max,
        "Min" => Min,
        "PRelu" => LeakyRelu,
        "Equal" => Compare(f64::eq),
        "Less" => Compare(f64::lt),
        "LessOrEqual" => Compare(f64::le),
        "Greater" => Compare(f64::gt),
        _ => Compare(f64::ge),
    };
    for index in 1..node.inputs.len() {
        result = combine(reader, operation, &result, &reader.input(node, index)?)?;
    }
    if node.operator == "Mean" {
        result = reader.times(&result, 1.0 / node.inputs.len() as f64)?;
    }
    Ok(result.with_integers(are_integers || matches!(operation, Compare(_))))
}

pub fn add(reader: &mut Reader, left: &Value, right: &Value) -> Checked<Value> {
    combine(reader, Add, left, right)
}

pub fn negate(reader: &mut Reader, value: &Value) -> Checked<Value> {
    combine(reader, Multiply, value, &Tensor::shaped(Vec::new(), vec![-1.0]).into())
}

fn combine(
    reader: &mut Reader,
    operation: Operation,
    left: &Value,
    right: &Value,
) -> Checked<Value> {
    let shape = broadcast_shape(left.shape(), right.shape())?;
    let (left, right) = (&reader.expand(left, &shape)?, &reader.expand(right, &shape)?);
    let direct = match (left, right) {
        (Value::Constant(a), Value::Constant(b)) if a.texts.is_empty() && b.texts.is_empty() => {
            let values = a.values.iter().zip(&b.values).map(|(&a, &b)| operation.apply(a, b));
            Some(Tensor::shaped(shape, values.collect()).into())
        }
        (Value::Flow(flow), Value::Constant(constant)) if constant.texts.is_empty() => {
            with_constant(reader, operation, flow, &constant.values, true)?
        }
        (Value::Constant(constant), Value::Flow(flow)) if constant.texts.is_empty() => {
            with_constant(reader, operation, flow, &constant.values, false)?
        }
        (Value::Flow(a), Value::Flow(b)) => with_flow(reader, operation, a, b)?,
        _ => return Err("nothing can be computed from a class label or from text".into()),
    };
    direct.map_or_else(|| by_simpler_operations(reader, operation, left, right), Ok)
}

/// `None` if it is neither a scaling nor the same function for every element.
fn with_constant(
    reader: &mut Reader,
    operation: Operation,
    flow: &Flow,
    constants: &[f64],
    flow_is_first: bool,
) -> Checked<Option<Value>> {
    let each = |change: fn(f64) -> f64| constants.iter().copied().map(change).collect::<Vec<_>>();
    let scaling = match (operation, flow_is_first) {
        (Add, _) => Some((each(|term| -term), each(|_| 1.0))),
        (Subtract, true) => Some((constants.to_vec(), each(|_| 1.0))),
        (Subtract, false) => Some((constants.to_vec(), each(|_| -1.0))),
        (Multiply, _) => Some((each(|_| 0.0), constants.to_vec())),
        (Divide, true) => Some((each(|_| 0.0), each(f64::recip))),
        _ => None,
    };
    let follows_curve =
        matches!(reader.activation_behind(flow.id), Some((_, Activation::Curve(_))));
    let (value, first) = (&Value::Flow(flow.clone()), constants[0]);
    if constants.iter().all(|&constant| constant == first) && (follows_curve || scaling.is_none()) {
        let function = move |x| {
            if flow_is_first { operation.apply(x, first) } else { operation.apply(first, x) }
        };
        return reader.map(value, function).map(Some);
    }
    scaling.map(|(offset, factor)| reader.scale(value, offset, factor)).transpose()
}

/// `None` unless a layer of the model can do it at once.
fn with_flow(
    reader: &mut Reader,
    operation: Operation,
    a: &Flow,
    b: &Flow,
) -> Checked<Option<Value>> {
    let as_curve = |id: Id| match reader.activation_behind(id) {
        Some((input, activation)) => (input, activation.as_curve()),
        None => (id, Curve::new(|x| x)),
    };
    let ((a_input, a_curve), (b_input, b_curve)) = (as_curve(a.id), as_curve(b.id));
    let (layer, inputs) = if a_input == b_input && a_curve.cost + b_curve.cost < MOST_FUSED {
        let curve = a_curve.with(b_curve, move |a, b| operation.apply(a, b));
        (Layer::Activation(Activation::Curve(curve)), vec![a_input])
    } else if let Add = operation
        && let (Some((input, forest)), Some((other_input, other))) =
            (as_forest(reader, a.id), as_forest(reader, b.id))
        && input == other_input
    {
        (Layer::Forest(forest.plus(other)), vec![input])
    } else {
        match operation {
            Add => (Layer::Sum, vec![a.id, b.id]),
            Multiply => (Layer::Product, vec![a.id, b.id]),
            _ => return Ok(None),
        }
    };
    reader.append(layer, &inputs, a.shape.clone()).map(|flow| Some(Value::Flow(flow)))
}

/// The forest that gives a value, and its input. An isolation forest is a sum of single trees,
/// each followed by a function of its leaf.
fn as_forest(reader: &Reader, id: Id) -> Option<(Id, Forest)> {
    let (id, activation) =
        reader.activation_behind(id).map_or((id, None), |(id, it)| (id, Some(it)));
    let step = reader.model.step(id)?;
    let Layer::Forest(forest) = &step.layer else { return None };
    let forest = activation.map_or_else(|| Some(forest.clone()), |it| forest.followed_by(it))?;
    Some((step.inputs[0], forest))
}

fn by_simpler_operations(
    reader: &mut Reader,
    operation: Operation,
    left: &Value,
    right: &Value,
) -> Checked<Value> {
    match operation {
        Subtract => {
            let negative = negate(reader, right)?;
            add(reader, left, &negative)
        }
        Divide => {
            let reciprocal = reader.map(right, f64::recip)?;
            combine(reader, Multiply, left, &reciprocal)
        }
        Max | Min | Compare(_) => {
            let difference = combine(reader, Subtract, left, right)?;
            let against_zero = reader.map(&difference, move |x| operation.apply(x, 0.0))?;
            if let Compare(_) = operation {
                Ok(against_zero)
            } else {
                add(reader, &against_zero, right)
            }
        }
        LeakyRelu => {
            let below = reader.map(left, |x| x.min(0.0))?;
            let leak = combine(reader, Multiply, &below, right)?;
            let above = reader.activate(left, Activation::Relu)?;
            add(reader, &above, &leak)
        }
        _ => Err("one of its inputs must be a single constant".into()),
    }
}
