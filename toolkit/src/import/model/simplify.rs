//! Folds layers into their neighbours, so that the node has less to do and to round.

use super::{Convolution, Dense, Forest, Layer, Pick, Recurrent, Scale, TreeNode, dot};

pub fn append(layers: &mut Vec<Layer>, mut layer: Layer) {
    while let Some(merged) = layers.last().and_then(|last| merge(last, &layer)) {
        layers.pop();
        layer = merged;
    }
    layers.push(layer);
}

fn merge(first: &Layer, second: &Layer) -> Option<Layer> {
    match (first, second) {
        (Layer::Dense(dense), Layer::Scale(scale)) => Some(Layer::Dense(scale_rows(dense, scale))),
        (Layer::Dense(first), Layer::Dense(second)) => multiply(first, second).map(Layer::Dense),
        (Layer::Convolution(convolution), Layer::Scale(scale)) => {
            scale_filters(convolution, scale).map(Layer::Convolution)
        }
        (Layer::Pick(pick), Layer::Dense(dense))
            if pick.inputs <= pick.sources.len() && pick.sources.iter().all(Option::is_some) =>
        {
            Some(Layer::Dense(spread(pick, dense)))
        }
        (Layer::Scale(scale), Layer::Forest(forest)) => Some(Layer::Forest(unscale(scale, forest))),
        (Layer::Forest(forest), Layer::Scale(scale)) => {
            Some(Layer::Forest(scale_votes(forest, scale)))
        }
        (Layer::Forest(forest), Layer::Activation(activation)) => {
            forest.followed_by(activation).map(Layer::Forest)
        }
        (Layer::Recurrent(unit), Layer::Pick(pick)) if unit.gives_all => {
            let last_state = (pick.inputs - unit.first_state.len()..pick.inputs).map(Some);
            let last_only =
                || Layer::Recurrent(Recurrent { gives_all: false, ..*unit.clone() }.into());
            last_state.eq(pick.sources.iter().copied()).then(last_only)
        }
        _ => None,
    }
}

fn scale_votes(forest: &Forest, scale: &Scale) -> Forest {
    let mut forest = forest.clone();
    forest.votes_mut().for_each(|vote| vote.weight *= scale.factor[vote.output]);
    for (at, base) in forest.base.iter_mut().enumerate() {
        *base = (*base - scale.offset[at]) * scale.factor[at];
    }
    forest
}

fn scale_rows(dense: &Dense, scale: &Scale) -> Dense {
    let mut dense = dense.clone();
    for (at, (row, bias)) in dense.rows.iter_mut().zip(&mut dense.bias).enumerate() {
        row.iter_mut().for_each(|weight| *weight *= scale.factor[at]);
        *bias = (*bias - scale.offset[at]) * scale.factor[at];
    }
    dense
}

/// `None` when the first layer is a bottleneck that saves weights.
fn multiply(first: &Dense, second: &Dense) -> Option<Dense> {
    let (inputs, middle, outputs) = (first.rows[0].len(), first.rows.len(), second.rows.len());
    if inputs * outputs > middle * (inputs + outputs) {
        return None;
    }
    let through = |row: &[f64], input: usize| -> f64 {
        row.iter().zip(&first.rows).map(|(weight, earlier)| weight * earlier[input]).sum()
    };
    let rows = second.rows.iter().map(|row| (0..inputs).map(|at| through(row, at)).collect());
    let bias = second.rows.iter().zip(&second.bias).map(|(row, bias)| dot(row, &first.bias) + bias);
    Some(Dense { rows: rows.collect(), bias: bias.collect() })
}

/// `None` unless the scale is the same all over each channel.
fn scale_filters(convolution: &Convolution, scale: &Scale) -> Option<Convolution> {
    let places = convolution.window.places();
    let of_channel = |values: &[f64], channel: usize| {
        let plane = &values[channel * places..][..places];
        plane.iter().all(|&value| value == plane[0]).then_some(plane[0])
    };
    let mut scaled = convolution.clone();
    let filters = scaled.kernels.chunks_mut(convolution.depth).zip(&mut scaled.bias);
    for (channel, (kernels, bias)) in filters.enumerate() {
        let factor = of_channel(&scale.factor, channel)?;
        kernels.iter_mut().flatten().for_each(|weight| *weight *= factor);
        *bias = (*bias - of_channel(&scale.offset, channel)?) * factor;
    }
    Some(scaled)
}

fn spread(pick: &Pick, dense: &Dense) -> Dense {
    let spread_row = |row: &Vec<f64>| {
        let mut weights = vec![0.0; pick.inputs];
        pick.sources
            .iter()
            .flatten()
            .zip(row)
            .for_each(|(&source, weight)| weights[source] += weight);
        weights
    };
    Dense { rows: dense.rows.iter().map(spread_row).collect(), bias: dense.bias.clone() }
}

/// Moves each limit to the last unscaled value on its side, so that no rounding moves a row
/// across it.
fn unscale(scale: &Scale, forest: &Forest) -> Forest {
    let mut forest = forest.clone();
    for node in forest.nodes_mut() {
        if let TreeNode::Split { input, limit, low, high, missing_is_low } = node {
            let is_reversed = scale.factor[*input] < 0.0;
            let (index, scaled_limit) = (*input, *limit);
            *limit = last_float(|x| (scale.apply(index, x) <= scaled_limit) != is_reversed);
            if is_reversed {
                std::mem::swap(low, high);
                *missing_is_low ^= true;
            }
        }
    }
    forest
}

/// The largest single-precision number that passes a test which only smaller ones pass too.
fn last_float(passes: impl Fn(f64) -> bool) -> f64 {
    let float =
        |rank: i64| f64::from(f32::from_bits(rank.unsigned_abs() as u32)).copysign(rank as f64);
    let largest = i64::from(1e30_f32.to_bits());
    float(crate::import::fixed::last_passing(-largest..=largest, |rank| passes(float(rank))))
}
