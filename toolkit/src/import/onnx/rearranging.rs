//! Operators that only copy elements to other places.

use super::proto::Node;
use super::reader::{Reader, Value, require_small};
use super::shapes::axis;
use super::tensor::broadcast_shape;
use crate::import::limits::Checked;

/// For each place along an axis of the result, the place in the source. `None` is padding.
type Places = Vec<Option<usize>>;

fn whole_axes(shape: &[usize]) -> Vec<Places> {
    shape.iter().map(|&size| (0..size).map(Some).collect()).collect()
}

impl Reader {
    /// Each axis of the result comes with the axis of `value` that it runs along.
    fn resample(&mut self, value: &Value, axes: Vec<(usize, Places)>, fill: f64) -> Checked<Value> {
        let shape: Vec<usize> = axes.iter().map(|(_, places)| places.len()).collect();
        require_small(&Vec::from_iter(shape.iter().map(|&size| size.max(1))))?;
        let mut sources = vec![Some(0)];
        for (along, places) in &axes {
            let stride: usize = value.shape()[along + 1..].iter().product();
            let from =
                |start: Option<usize>| places.iter().map(move |&at| Some(start? + at? * stride));
            sources = sources.into_iter().flat_map(from).collect();
        }
        self.pick_or_fill(value, sources, fill, shape)
    }

    pub fn permute(&mut self, value: &Value, order: &[usize]) -> Checked<Value> {
        let whole = self.axes_of(value)?;
        if order.len() != whole.len() || !(0..whole.len()).all(|at| order.contains(&at)) {
            return Err(format!("the order {order:?} does not fit the shape {:?}", value.shape()));
        }
        self.resample(value, order.iter().map(|&at| (at, whole[at].clone())).collect(), 0.0)
    }

    /// Keeps these places along one axis.
    pub fn take(&mut self, value: &Value, along: usize, places: Vec<usize>) -> Checked<Value> {
        let mut axes = self.axes_of(value)?;
        axes[along] = places.into_iter().map(Some).collect();
        self.resample(value, axes.into_iter().enumerate().collect(), 0.0)
    }

    /// By NumPy's rule.
    pub fn expand(&mut self, value: &Value, shape: &[usize]) -> Checked<Value> {
        if broadcast_shape(value.shape(), shape)? != shape {
            return Err(format!("the shape {:?} does not fit {shape:?}", value.shape()));
        }
        require_small(shape)?;
        let own = [&vec![1; shape.len() - value.shape().len()], value.shape()].concat();
        let places = |at: usize| (at, (0..shape[at]).map(|place| Some(place % own[at])).collect());
        let axes = (0..shape.len()).map(places).collect();
        self.resample(&value.clone().with_shape(own), axes, 0.0)
    }

    fn axes_of(&self, value: &Value) -> Checked<Vec<Places>> {
        require_small(&Vec::from_iter(value.shape().iter().map(|&size| size.max(1))))?;
        Ok(whole_axes(value.shape()))
    }

    pub fn concatenate(&mut self, parts: &[Value], along: usize) -> Checked<Value> {
        let mut shape = parts[0].shape().to_vec();
        let others =
            |shape: &[usize]| shape.get(along + 1..).map(|rest| [&shape[..along], rest].concat());
        if parts.iter().any(|part| others(part.shape()) != others(&shape)) {
            return Err("the shapes of its inputs do not fit each other".into());
        }
        shape[along] = parts.iter().map(|part| part.shape()[along]).sum();
        let (joined, rounds) = (self.join(parts)?, shape[..along].iter().product::<usize>());
        let mut sources = Vec::new();
        for round in 0..rounds.min(joined.len()) {
            let mut start = 0;
            for part in parts {
                let run = part.len() / rounds;
                sources.extend(start + round * run..start + (round + 1) * run);
                start += part.len();
            }
        }
        self.pick(&joined, sources, shape)
    }
}

pub fn transpose(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let value = reader.input(node, 0)?;
    let order: Vec<usize> = match node.ints("perm") {
        [] => (0..value.shape().len()).rev().collect(),
        order => order.iter().map(|&at| at as usize).collect(),
    };
    reader.permute(&value, &order)
}

/// `Gather` and `ArrayFeatureExtractor`.
pub fn gather(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let value = reader.input(node, 0)?;
    if let (Value::Constant(table), Value::Class { scores, labels }) =
        (&value, reader.input(node, 1)?)
    {
        let table = table.labels();
        let named = |index: &String| table.get(index.parse::<usize>().ok()?).cloned();
        let labels = labels.iter().map(named).collect::<Option<_>>();
        return Ok(Value::Class { scores, labels: labels.ok_or("it has too few labels")? });
    }
    let (indices, old) = (reader.constant(node, 1)?, value.shape());
    let is_gather = node.operator == "Gather";
    let along = axis(if is_gather { node.int("axis", 0) } else { -1 }, old.len())?;
    let places = indices.values.iter().map(|&index| axis(index as i64, old[along]));
    let shape = match (is_gather, old.len()) {
        (true, _) => [&old[..along], &indices.shape, &old[along + 1..]].concat(),
        (false, 1) => vec![1, indices.values.len()],
        (false, _) => [&old[..along], &[indices.values.len()]].concat(),
    };
    Ok(reader.take(&value, along, places.collect::<Checked<_>>()?)?.with_shape(shape))
}

pub fn slice(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let mut value = reader.input(node, 0)?;
    let (starts, ends) = (reader.numbers(node, "starts", 1)?, reader.numbers(node, "ends", 2)?);
    let (axes, steps) = (reader.numbers(node, "axes", 3)?, reader.numbers(node, "steps", 4)?);
    for (at, (&start, &end)) in starts.iter().zip(&ends).enumerate() {
        let along = axis(axes.get(at).copied().unwrap_or(at as i64), value.shape().len())?;
        let (size, step) = (value.shape()[along] as i64, steps.get(at).copied().unwrap_or(1));
        require_small(&[size as usize])?;
        let from_start = |index: i64| if index < 0 { index + size } else { index };
        let (start, end, gap) = (from_start(start), from_start(end), step.unsigned_abs() as usize);
        let places: Vec<i64> = match step {
            0 => return Err("a step cannot be 0".into()),
            1.. => (start.max(0)..end.min(size)).step_by(gap).collect(),
            _ => (end.clamp(-1, size) + 1..=start.clamp(0, size - 1)).rev().step_by(gap).collect(),
        };
        value = reader.take(&value, along, places.into_iter().map(|at| at as usize).collect())?;
    }
    Ok(value)
}

pub fn split(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let value = reader.input(node, 0)?;
    let along = axis(node.int("axis", 0), value.shape().len())?;
    let (size, sizes) = (value.shape()[along], reader.numbers(node, "split", 1)?);
    require_small(&[size])?;
    let (mut parts, mut start) = (Vec::new(), 0_usize);
    for index in 0..node.outputs.len() {
        let count = sizes.get(index).map_or(size.div_ceil(node.outputs.len()), |&it| it as usize);
        let end = start.saturating_add(count).min(size);
        parts.push(reader.take(&value, along, (start..end).collect())?);
        reader.name_output(node, index, parts[index].clone())?;
        start = end;
    }
    Ok(parts.swap_remove(0))
}

pub fn concat(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let first = reader.input(node, 0)?;
    if node.inputs.len() == 1 {
        return Ok(first);
    }
    let parts = (0..node.inputs.len()).map(|index| reader.input(node, index));
    let parts: Vec<Value> = parts.collect::<Checked<_>>()?;
    reader.concatenate(&parts, axis(node.int("axis", 1), first.shape().len())?)
}

pub fn pad(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let value = reader.input(node, 0)?;
    let (pads, chosen) = (reader.numbers(node, "pads", 1)?, reader.numbers(node, "axes", 3)?);
    let fill = reader.optional_constant(node, 2)?.and_then(|fill| fill.values.first().copied());
    let (mode, mut axes) = (node.text("mode", "constant"), reader.axes_of(&value)?);
    let (befores, afters) = pads.split_at(pads.len() / 2);
    for (at, (&before, &after)) in befores.iter().zip(afters).enumerate() {
        let along = axis(chosen.get(at).copied().unwrap_or(at as i64), axes.len())?;
        let size = value.shape()[along] as i64;
        require_small(&[size as usize])?;
        require_small(&[before.unsigned_abs().max(after.unsigned_abs()).max(1) as usize])?;
        let period = (2 * size - 2).max(1);
        let source = |place: i64| match mode.as_str() {
            _ if (0..size).contains(&place) => Ok(Some(place as usize)),
            "constant" => Ok(None),
            "edge" => Ok(Some(place.clamp(0, size - 1) as usize)),
            "wrap" => Ok(Some(place.rem_euclid(size) as usize)),
            "reflect" => {
                Ok(Some(place.rem_euclid(period).min((-place).rem_euclid(period)) as usize))
            }
            other => Err(format!("the mode {} is not supported", other.escape_debug())),
        };
        axes[along] = (-before..size + after).map(source).collect::<Checked<_>>()?;
    }
    let fill = fill.unwrap_or(node.float("value", 0.0));
    reader.resample(&value, axes.into_iter().enumerate().collect(), fill)
}

pub fn expand(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let value = reader.input(node, 0)?;
    let wanted =
        Vec::from_iter(reader.numbers(node, "shape", 1)?.iter().map(|&size| size as usize));
    reader.expand(&value, &broadcast_shape(value.shape(), &wanted)?)
}
