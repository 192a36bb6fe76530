//! Operators that compute nothing: they give constants, types and shapes.

use super::proto::Node;
use super::reader::{Flow, Reader, Value};
use super::tensor::{DOUBLE, FLOAT, Tensor, element_count};
use crate::import::limits::Checked;
use crate::import::model::{Layer, Pick};

/// An index below `count`. A negative one counts from the end.
pub fn axis(index: i64, count: usize) -> Checked<usize> {
    let from_start = if index < 0 { index + count as i64 } else { index };
    let inside = usize::try_from(from_start).ok().filter(|&index| index < count);
    inside.ok_or_else(|| format!("the axis or index {index} is out of range"))
}

pub fn cast(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let value = reader.input(node, 0)?;
    let is_float = [FLOAT, DOUBLE].map(i64::from).contains(&node.int("to", 0));
    if matches!(value, Value::Flow(_)) && !is_float {
        return Err("only a cast to float or double is supported".into());
    }
    Ok(value)
}

pub fn constant(_: &mut Reader, node: &Node) -> Checked<Value> {
    let attribute = node.attributes.first().ok_or("it has no value")?;
    let scalar = |value: f64| Tensor { values: vec![value], ..Tensor::default() };
    let tensor = match (attribute.name.as_str(), &attribute.tensor) {
        ("value", Some(tensor)) => Tensor::decode(tensor)?,
        ("value_float", _) => scalar(attribute.float.into()),
        ("value_int", _) => scalar(attribute.int as f64),
        ("value_floats", _) => Tensor::list(super::tensor::floats(node, "value_floats")?),
        ("value_ints", _) => Tensor::list(attribute.ints.iter().map(|&int| int as f64).collect()),
        (other, _) => return Err(format!("{} is not supported", other.escape_debug())),
    };
    Ok(Value::Constant(tensor.into()))
}

pub fn shape(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let Value::Flow(Flow { shape, .. }) = reader.input(node, 0)? else {
        return Err("its input must be computed from the model's input".into());
    };
    let rank = shape.len() as i64;
    let bound = |name, default| match node.int(name, default) {
        index if index < 0 => (index + rank).max(0) as usize,
        index => index.min(rank) as usize,
    };
    let sizes = shape.get(bound("start", 0)..bound("end", rank)).unwrap_or_default();
    Ok(Value::Constant(Tensor::list(sizes.iter().map(|&size| size as f64).collect()).into()))
}

/// `Reshape`, `Flatten`, `Squeeze` and `Unsqueeze`.
pub fn reshape(reader: &mut Reader, node: &Node) -> Checked<Value> {
    // Early versions give as an attribute what later ones give as an input.
    let numbers: Vec<i64> = match reader.optional_constant(node, 1)? {
        Some(tensor) => tensor.values.iter().map(|&number| number as i64).collect(),
        None => [node.ints("axes"), node.ints("shape")].concat(),
    };
    let change = |old: &[usize]| -> Checked<Vec<usize>> {
        let new = new_shape(node, old, &numbers)?;
        if element_count(&new) != element_count(old) {
            return Err(format!("one row has shape {old:?}, which cannot become {numbers:?}"));
        }
        Ok(new)
    };
    Ok(match reader.input(node, 0)? {
        Value::Flow(flow) => Value::Flow(Flow { shape: change(&flow.shape)?, ..flow }),
        Value::Constant(tensor) => {
            let shape = change(&tensor.shape)?;
            Value::Constant(Tensor { shape, ..Tensor::clone(&tensor) }.into())
        }
        other => other,
    })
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

pub fn transpose(reader: &mut Reader, node: &Node) -> Checked<Value> {
    if let Ok(tensor) = reader.constant(node, 0) {
        let (shape, sources) = permuted(node, &tensor.shape)?;
        let values = sources.into_iter().map(|index| tensor.values[index]).collect();
        return Ok(Value::Constant(Tensor { shape, values, texts: Vec::new() }.into()));
    }
    let flow = reader.flow(node)?;
    match permuted(node, &flow.shape)? {
        (shape, sources) if sources.is_sorted() => Ok(Value::Flow(Flow { shape, ..flow })),
        (shape, sources) => reader.append(Layer::Pick(Pick { inputs: flow.len(), sources }), shape),
    }
}

/// The new shape, and where each of its elements comes from.
fn permuted(node: &Node, old: &[usize]) -> Checked<(Vec<usize>, Vec<usize>)> {
    let order: Vec<usize> = match node.ints("perm") {
        [] => (0..old.len()).rev().collect(),
        order => order.iter().map(|&at| at as usize).collect(),
    };
    if order.len() != old.len() || !(0..old.len()).all(|at| order.contains(&at)) || old.contains(&0)
    {
        return Err(format!("perm does not fit the shape {old:?}"));
    }
    let mut sources = vec![0];
    for &at in &order {
        let stride: usize = old[at + 1..].iter().product();
        let along = |start: usize| (0..old[at]).map(move |index| start + index * stride);
        sources = sources.into_iter().flat_map(along).collect();
    }
    Ok((order.iter().map(|&at| old[at]).collect(), sources))
}
