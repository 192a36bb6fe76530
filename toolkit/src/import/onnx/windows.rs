//! Convolution and pooling, of signals and of images.

use super::proto::Node;
use super::reader::{Flow, Reader, Value, require_small};
use crate::import::limits::Checked;
use crate::import::model::{Axis, Convolution, Layer, Pool, Window};

/// For a kernel's size, a stride, a dilation or a padding.
const LARGEST_SETTING: i64 = 4096;

/// Where a node's windows lie along one axis.
#[derive(Clone, Copy)]
struct Sweep {
    /// Its kernel includes the gaps of the dilation, and its padding what `ceil_mode` adds.
    axis: Axis,
    gap: usize,
    /// The padding at the end that the node asks for.
    declared_after: usize,
}

pub fn convolution(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let flow = reader.first_flow(node)?;
    let (channels, sizes) = channels_and_sizes(&flow)?;
    let weights = reader.constant(node, 1)?;
    let groups = node.int("group", 1) as usize;
    let (filters, depth, kernel) = match &weights.shape[..] {
        &[filters, depth, ref kernel @ ..]
            if kernel.len() == sizes.len()
                && !weights.values.is_empty()
                && depth.checked_mul(groups) == Some(channels)
                && filters % groups == 0 =>
        {
            (filters, depth, kernel)
        }
        shape => return Err(format!("weights of shape {shape:?} do not fit {:?}", flow.shape)),
    };
    let sweeps = sweeps(node, sizes, kernel)?;
    let window = shared_window(sweeps);
    require_small(&[filters, depth, window.area()])?;
    let kernels = weights.values.chunks(kernel.iter().product()).map(|it| dilate(it, sweeps));
    let bias = match reader.optional_constant(node, 2)? {
        Some(bias) => reader.spread((*bias).clone(), &[filters])?,
        None => vec![0.0; filters],
    };
    let layer = Convolution { window, depth, groups, kernels: kernels.collect(), bias };
    slide(reader, &flow, Layer::Convolution(layer), filters, sweeps)
}

pub fn pool(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let flow = reader.first_flow(node)?;
    let (channels, sizes) = channels_and_sizes(&flow)?;
    let kernel = setting(node, "kernel_shape", sizes.len(), 1)?;
    let sweeps @ [down, across] = sweeps(node, sizes, &kernel)?;
    let (window, is_max) = (shared_window(sweeps), node.operator == "MaxPool");
    if sweeps.iter().any(|Sweep { axis, .. }| axis.before.max(axis.after) >= axis.kernel) {
        return Err("its padding must be smaller than its window".into());
    }
    // `vecconv` pools no more rows than this.
    let is_plain = down.gap == 1 && across.gap == 1 && down.axis.kernel <= u8::MAX.into();
    let taps: usize = kernel.iter().product();
    let layer = if is_plain {
        Layer::Pool(Pool { window, is_max })
    } else if is_max {
        return Err("a MaxPool can have no dilation, and at most 255 rows".into());
    } else {
        require_small(&[channels, window.area()])?;
        let kernels = vec![dilate(&vec![1.0 / taps as f64; taps], sweeps); channels];
        let bias = vec![0.0; channels];
        Layer::Convolution(Convolution { window, depth: 1, groups: channels, kernels, bias })
    };
    let pooled = slide(reader, &flow, layer, channels, sweeps)?;

    // The layer divides by the whole window, which is too much where padding does not count.
    let counts_padding = node.int("count_include_pad", 0) != 0;
    let [rows, columns] = sweeps.map(|sweep| sweep.counted_taps(counts_padding));
    let counts = rows.iter().flat_map(|rows| columns.iter().map(move |columns| rows * columns));
    let factors: Vec<f64> = counts.map(|count| taps as f64 / count as f64).collect();
    if is_max || factors.iter().all(|&factor| factor == 1.0) {
        return Ok(pooled);
    }
    reader.scale(&pooled, vec![0.0; pooled.len()], factors.repeat(channels))
}

impl Sweep {
    /// For each place, how many taps of its window count towards a mean.
    fn counted_taps(self, counts_padding: bool) -> Vec<usize> {
        let Axis { size, kernel, stride, before, .. } = self.axis;
        let counted = match counts_padding {
            true => 0..before + size + self.declared_after,
            false => before..before + size,
        };
        let taps = |start: usize| (start..start + kernel).step_by(self.gap);
        let count = |place| taps(place * stride).filter(|tap| counted.contains(tap)).count();
        (0..self.axis.places()).map(count).collect()
    }
}

/// `vecconv` has one stride. Where the two differ it takes a shorter one, and places are left out.
fn shared_window([down, across]: [Sweep; 2]) -> Window {
    let moving = [down.axis, across.axis].map(|axis| (axis.places() > 1).then_some(axis.stride));
    let divides_all = |stride: &usize| moving.iter().flatten().all(|it| it.is_multiple_of(*stride));
    let stride = (1..=down.axis.stride.max(across.axis.stride)).rfind(divides_all).unwrap_or(1);
    Window { down: Axis { stride, ..down.axis }, across: Axis { stride, ..across.axis } }
}

fn slide(
    reader: &mut Reader,
    flow: &Flow,
    layer: Layer,
    channels: usize,
    sweeps: [Sweep; 2],
) -> Checked<Value> {
    let Window { down, across } = shared_window(sweeps);
    let shape = vec![1, channels, down.places(), across.places()];
    let mut value = Value::Flow(reader.append(layer, &[flow.id], shape)?);
    for (along, Sweep { axis, .. }) in (2..).zip(sweeps) {
        let places = (0..axis.places()).map(|place| place * axis.stride / down.stride);
        value = reader.take(&value, along, places.collect())?;
    }
    let shape = [&[1, channels], &value.shape()[6 - flow.shape.len()..]].concat();
    Ok(value.with_shape(shape))
}

/// A dilated kernel is a larger one with zeros between its weights.
fn dilate(weights: &[f64], [down, across]: [Sweep; 2]) -> Vec<f64> {
    let (width, mut kernel) =
        (across.axis.kernel, vec![0.0; down.axis.kernel * across.axis.kernel]);
    let columns = width.div_ceil(across.gap);
    for (tap, &weight) in weights.iter().enumerate() {
        kernel[tap / columns * down.gap * width + tap % columns * across.gap] = weight;
    }
    kernel
}

fn channels_and_sizes(flow: &Flow) -> Checked<(usize, &[usize])> {
    match &flow.shape[..] {
        [1, channels, sizes @ ..] if (1..=2).contains(&sizes.len()) => Ok((*channels, sizes)),
        shape => Err(format!("only signals and images are supported, not the shape {shape:?}")),
    }
}

/// A list of `count` numbers, each `least` unless the node says more.
fn setting(node: &Node, name: &str, count: usize, least: i64) -> Checked<Vec<usize>> {
    let is_allowed = |value: &i64| (least..=LARGEST_SETTING).contains(value);
    match node.ints(name) {
        [] => Ok(vec![least as usize; count]),
        values if values.len() == count && values.iter().all(is_allowed) => {
            Ok(values.iter().map(|&value| value as usize).collect())
        }
        _ => Err(format!("{name} must be {count} numbers from {least} to {LARGEST_SETTING}")),
    }
}

/// Down and across. A signal is an image of one row.
fn sweeps(node: &Node, sizes: &[usize], kernel: &[usize]) -> Checked<[Sweep; 2]> {
    let rank = sizes.len();
    let (strides, pads) = (setting(node, "strides", rank, 1)?, setting(node, "pads", 2 * rank, 0)?);
    let gaps = setting(node, "dilations", rank, 1)?;
    let sweep = |at: usize| -> Checked<Sweep> {
        let (size, stride, gap) = (sizes[at], strides[at], gaps[at]);
        let kernel = (kernel[at] - 1) * gap + 1;
        let same = ((size.div_ceil(stride) - 1) * stride + kernel).saturating_sub(size);
        let (before, declared_after) = match node.text("auto_pad", "NOTSET").as_str() {
            "SAME_UPPER" => (same / 2, same.div_ceil(2)),
            "SAME_LOWER" => (same.div_ceil(2), same / 2),
            "VALID" => (0, 0),
            _ => (pads[at], pads[rank + at]),
        };
        let room = (before + size + declared_after).checked_sub(kernel);
        let room = room.ok_or(format!("a window of {kernel} does not fit {size} values"))?;
        // Rounding up adds one window, unless that would begin in the padding.
        let last_start = room.next_multiple_of(stride);
        let rounds_up = node.int("ceil_mode", 0) != 0 && last_start < before + size;
        let after = declared_after + if rounds_up { last_start - room } else { 0 };
        Ok(Sweep { axis: Axis { size, kernel, stride, before, after }, gap, declared_after })
    };
    let single_row = Sweep { axis: Axis::SINGLE, gap: 1, declared_after: 0 };
    let (down, across) = (if rank == 2 { sweep(0)? } else { single_row }, sweep(rank - 1)?);
    require_small(&[down.axis.padded(), across.axis.padded()])?;
    Ok([down, across])
}
