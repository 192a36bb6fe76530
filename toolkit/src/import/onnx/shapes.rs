//! Operators that compute nothing: they give constants, types and shapes.

use super::proto::Node;
use super::reader::{Reader, Value, require_small};
use super::tensor::{Tensor, element_count};
use crate::import::limits::Checked;

const MOST_AXES: usize = 16;

/// An index below `count`. A negative one counts from the end.
pub fn axis(index: i64, count: usize) -> Checked<usize> {
    let from_start = if index < 0 { index + count as i64 } else { index };
    let inside = usize::try_from(from_start).ok().filter(|&index| index < count);
    inside.ok_or_else(|| format!("the axis or index {index} is out of range"))
}

pub fn identity(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let is_training = reader.optional_constant(node, 2)?.is_some_and(|flag| flag.values != [0.0]);
    if is_training {
        return Err("it is in training mode; call eval() before the export".into());
    }
    reader.input(node, 0)
}

pub fn constant(_: &mut Reader, node: &Node) -> Checked<Value> {
    let attribute = node.attributes.first().ok_or("it has no value")?;
    let scalar = |value: f64| Tensor::shaped(Vec::new(), vec![value]);
    let tensor = match (attribute.name.as_str(), &attribute.tensor) {
        ("value", Some(tensor)) => return Ok(Tensor::decode(tensor)?.into()),
        ("value_float", _) => scalar(attribute.float.into()),
        ("value_int", _) => scalar(attribute.int as f64),
        ("value_floats", _) => Tensor::list(super::tensor::floats(node, "value_floats")?),
        ("value_ints", _) => Tensor::list(attribute.ints.iter().map(|&int| int as f64).collect()),
        _ => return Err("it has no value".into()),
    };
    Ok(Value::from(tensor).with_integers(attribute.name.starts_with("value_int")))
}

pub fn constant_of_shape(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let shape = Vec::from_iter(reader.numbers(node, "", 0)?.iter().map(|&size| size as usize));
    require_small(&shape)?;
    let element = match node.attribute("value") {
        Some(_) => constant(reader, node)?,
        None => Tensor::list(vec![0.0]).into(),
    };
    if element.len() != 1 {
        return Err("its value must be one number".into());
    }
    reader.expand(&element.with_shape(Vec::new()), &shape)
}

pub fn shape(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let value = reader.input(node, 0)?;
    let rank = value.shape().len() as i64;
    let bound = |name, default| match node.int(name, default) {
        index if index < 0 => (index + rank).max(0) as usize,
        index => index.min(rank) as usize,
    };
    let sizes = value.shape().get(bound("start", 0)..bound("end", rank)).unwrap_or_default();
    Ok(Value::from(Tensor::list(sizes.iter().map(|&size| size as f64).collect()))
        .with_integers(true))
}

/// `Reshape`, `Flatten`, `Squeeze` and `Unsqueeze`.
pub fn reshape(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let (value, numbers) = (reader.input(node, 0)?, reader.numbers(node, "axes", 1)?);
    if matches!(value, Value::Class { .. }) {
        return Ok(value);
    }
    if numbers.len() + value.shape().len() > 2 * MOST_AXES {
        return Err(format!("the limit is {MOST_AXES} axes"));
    }
    let new = new_shape(node, value.shape(), &numbers)?;
    if element_count(&new) != Some(value.len()) {
        let old = value.shape();
        return Err(format!("one row has shape {old:?}, which cannot become {numbers:?}"));
    }
    Ok(value.with_shape(new))
}

fn new_shape(node: &Node, old: &[usize], numbers: &[i64]) -> Checked<Vec<usize>> {
    let axes = |rank| numbers.iter().map(|&index| axis(index, rank)).collect::<Checked<Vec<_>>>();
    let count = |sizes: &[usize]| element_count(sizes).unwrap_or(0);
    Ok(match node.operator.as_str() {
        "Flatten" => {
            let at = node.int("axis", 1);
            let at = if at == old.len() as i64 { old.len() } else { axis(at, old.len())? };
            vec![count(&old[..at]), count(&old[at..])]
        }
        "Squeeze" => {
            let axes = axes(old.len())?;
            let stays =
                |at: &usize| if axes.is_empty() { old[*at] != 1 } else { !axes.contains(at) };
            (0..old.len()).filter(stays).map(|at| old[at]).collect()
        }
        "Unsqueeze" => {
            let rank = old.len() + numbers.len();
            let (axes, mut sizes) = (axes(rank)?, old.iter().copied());
            let size = |at| if axes.contains(&at) { 1 } else { sizes.next().unwrap_or(0) };
            (0..rank).map(size).collect()
        }
        _ => {
            let size = |(at, &size): (usize, &i64)| match size {
                0 => old.get(at).copied().unwrap_or(0),
                -1 => 1,
                size => size as usize,
            };
            let mut new: Vec<usize> = numbers.iter().enumerate().map(size).collect();
            if let Some(open) = numbers.iter().position(|&size| size == -1) {
                new[open] = count(old).checked_div(count(&new)).unwrap_or(0);
            }
            new
        }
    })
}
