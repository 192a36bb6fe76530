//! Means, sums and extremes along axes. Each becomes a pooling, with those axes last.

use super::proto::Node;
use super::reader::{Reader, Value};
use super::shapes::axis;
use crate::import::limits::Checked;
use crate::import::model::{Axis, Layer, Pool, Window};

pub fn reduce(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let mut value = reader.input(node, 0)?;
    let (old, named) = (value.shape().to_vec(), reader.numbers(node, "axes", 1)?);
    let reduced: Vec<usize> = match &named[..] {
        _ if node.operator.starts_with("Global") => (2..old.len()).collect(),
        [] if node.int("noop_with_empty_axes", 0) != 0 => return Ok(value),
        [] => (0..old.len()).collect(),
        _ => named.iter().map(|&index| axis(index, old.len())).collect::<Checked<_>>()?,
    };
    let (last, first): (Vec<usize>, Vec<usize>) =
        (0..old.len()).partition(|at| reduced.contains(at));
    let shape = match node.int("keepdims", 1) {
        0 => first.iter().map(|&at| old[at]).collect(),
        _ => (0..old.len()).map(|at| if last.contains(&at) { 1 } else { old[at] }).collect(),
    };
    value = reader.permute(&value, &[&first[..], &last].concat())?;
    let count: usize = last.iter().map(|&at| old[at]).product();
    let is_min = node.operator == "ReduceMin";
    if is_min {
        value = reader.times(&value, -1.0)?;
    }
    let id = reader.flow(&value)?.id;
    let across = Axis { size: value.len(), kernel: count, stride: count, before: 0, after: 0 };
    let window = Window { down: Axis { stride: count, ..Axis::SINGLE }, across };
    let pool = Pool { window, is_max: is_min || node.operator.contains("Max") };
    let pooled = Value::Flow(reader.append(Layer::Pool(pool), &[id], shape)?);
    match node.operator.as_str() {
        "ReduceMin" => reader.times(&pooled, -1.0),
        "ReduceSum" => reader.times(&pooled, count as f64),
        _ => Ok(pooled),
    }
}
