//! `GRU`, in one direction or both.

use super::proto::Node;
use super::reader::{Reader, Value};
use crate::import::limits::Checked;
use crate::import::model::{Dense, Gate, Layer, Recurrent};

pub fn gated_unit(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let (input, is_batch_first) = (reader.input(node, 0)?, node.int("layout", 0) != 0);
    let (steps, width) = match (input.shape(), is_batch_first) {
        (&[1, steps, width], true) | (&[steps, 1, width], false) => (steps, width),
        (shape, _) => return Err(format!("its input of shape {shape:?} is not one sequence")),
    };
    let are_reversed: &[bool] = match node.text("direction", "forward").as_str() {
        "forward" => &[false],
        "reverse" => &[true],
        _ => &[false, true],
    };
    let is_usual = |pair: &[String]| pair.join(" ").eq_ignore_ascii_case("sigmoid tanh");
    if !node.texts("activations").chunks(2).all(is_usual) {
        return Err("only the activations Sigmoid and Tanh are supported".into());
    }
    if reader.optional_constant(node, 4)?.is_some_and(|lengths| lengths.values != [steps as f64]) {
        return Err("only whole sequences are supported".into());
    }
    let input = input.with_shape(vec![steps, width]);
    let (mut sequences, mut last_states) = (Vec::new(), Vec::new());
    for (direction, &is_reversed) in are_reversed.iter().enumerate() {
        let unit = read_unit(reader, node, (direction, are_reversed.len()), steps, width)?;
        let size = unit.first_state.len();
        let order: Vec<usize> =
            (0..steps).map(|at| if is_reversed { steps - 1 - at } else { at }).collect();
        let ordered = reader.take(&input, 0, order.clone())?;
        let id = reader.flow(&ordered)?.id;
        let states = reader.append(Layer::Recurrent(unit.into()), &[id], vec![steps, 1, size])?;
        let states = Value::Flow(states);
        sequences.push(reader.take(&states, 0, order)?);
        last_states.push(reader.take(&states, 0, vec![steps - 1])?);
    }
    let with_batch = |value: Value, time: &[usize]| {
        let (directions, size) = (value.shape()[1], value.shape()[2]);
        value.with_shape(match is_batch_first {
            true => [&[1], time, &[directions, size]].concat(),
            false => [time, &[directions, 1, size]].concat(),
        })
    };
    let last = with_batch(reader.concatenate(&last_states, 1)?, &[]);
    reader.name_output(node, 1, last)?;
    Ok(with_batch(reader.concatenate(&sequences, 1)?, &[steps]))
}

fn read_unit(
    reader: &Reader,
    node: &Node,
    (direction, directions): (usize, usize),
    steps: usize,
    width: usize,
) -> Checked<Recurrent> {
    let size = reader.constant(node, 2)?.shape.last().copied().unwrap_or(0);
    super::reader::require_small(&[3 * size.min(1 << 20), size.max(width)])?;
    // This direction's part of an input, which is zeros if it is left out.
    let part = |index: usize, len: usize| match reader.optional_constant(node, index)? {
        Some(tensor) if tensor.values.len() == directions * len => {
            Ok(tensor.values[direction * len..][..len].to_vec())
        }
        Some(tensor) => {
            Err(format!("input {} cannot have the shape {:?}", index + 1, tensor.shape))
        }
        None => Ok(vec![0.0; len]),
    };
    let (of_input, of_state) = (part(1, 3 * size * width)?, part(2, 3 * size * size)?);
    let bias = part(3, 6 * size)?;
    let dense = |weights: &[f64], width: usize, gate: usize, bias: &[f64]| Dense {
        rows: weights.chunks(width).skip(gate * size).take(size).map(<[f64]>::to_vec).collect(),
        bias: bias[gate * size..][..size].to_vec(),
    };
    let [update, reset, candidate] = [0, 1, 2].map(|gate| Gate {
        of_input: dense(&of_input, width, gate, &bias),
        of_state: dense(&of_state, size, gate, &bias[3 * size..]),
    });
    let (resets_last, first_state) = (node.int("linear_before_reset", 0) != 0, part(5, size)?);
    Ok(Recurrent { steps, update, reset, candidate, resets_last, first_state, gives_all: true })
}
