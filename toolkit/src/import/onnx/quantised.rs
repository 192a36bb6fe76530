//! Models of 8-bit numbers in the QDQ form, which rounds between float operators.

use super::proto::Node;
use super::reader::{Reader, Value};
use super::shapes::axis;
use super::tensor::{INT8, Tensor, UINT8};
use crate::import::limits::Checked;
use crate::import::model::Activation;

pub fn quantise(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let value = reader.input(node, 0)?;
    let (steps, zeros) = steps_and_zeros(reader, node, &value)?;
    let kind = match (reader.optional_constant(node, 2)?, node.int("output_dtype", 0)) {
        (Some(zero), _) => zero.element_type,
        (None, 0) => UINT8,
        (None, kind) => kind as i32,
    };
    let (low, high) = match kind {
        UINT8 => (0.0, 255.0),
        INT8 => (-128.0, 127.0),
        _ => return Err("only int8 and uint8 are supported".into()),
    };
    if let Value::Constant(tensor) = &value {
        let level = |((&x, step), zero): ((&f64, f64), f64)| {
            (f64::from(x as f32 / step as f32).round_ties_even() + zero).clamp(low, high)
        };
        let levels = tensor.values.iter().zip(steps).zip(zeros).map(level);
        return Ok(Tensor::shaped(tensor.shape.clone(), levels.collect()).into());
    }
    let (len, zero) = (value.len(), zeros[0]);
    if zeros.iter().any(|&other| other != zero) || !(low..=high).contains(&zero) {
        return Err("a computed value must have one zero point".into());
    }
    let levels =
        reader.scale(&value, vec![0.0; len], steps.into_iter().map(f64::recip).collect())?;
    let rounded =
        reader.activate(&levels, Activation::Round { low: low - zero, high: high - zero })?;
    reader.scale(&rounded, vec![-zero; len], vec![1.0; len])
}

pub fn dequantise(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let value = reader.input(node, 0)?;
    let (steps, zeros) = steps_and_zeros(reader, node, &value)?;
    reader.scale(&value, zeros, steps)
}

/// For each element: the size of a level, and the level that means zero.
fn steps_and_zeros(
    reader: &mut Reader,
    node: &Node,
    value: &Value,
) -> Checked<(Vec<f64>, Vec<f64>)> {
    let steps = reader.constant(node, 1)?.values.clone();
    let zeros = reader.optional_constant(node, 2)?.map_or(vec![0.0], |it| it.values.clone());
    let mut spread = |values: Vec<f64>| {
        let mut shape = vec![1; value.shape().len()];
        if values.len() != 1 {
            shape[axis(node.int("axis", 1), value.shape().len())?] = values.len();
        }
        reader.spread(Tensor::shaped(shape, values), value.shape())
    };
    Ok((spread(steps)?, spread(zeros)?))
}
