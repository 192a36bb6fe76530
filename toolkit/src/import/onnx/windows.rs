//! Convolution and pooling, of signals and of images.

use super::proto::Node;
use super::reader::{Flow, Reader, Value, require_small};
use crate::import::limits::Checked;
use crate::import::model::{Axis, Convolution, Layer, Pool, Window};

/// For a kernel's size, a stride, a dilation or a padding.
const LARGEST_SETTING: i64 = 4096;

pub fn convolution(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let flow = reader.flow(node)?;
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
    let dilations = setting(node, "dilations", sizes.len(), 1)?;
    let spread: Vec<usize> =
        kernel.iter().zip(&dilations).map(|(size, gap)| (size - 1) * gap + 1).collect();
    require_small(&[&[filters, depth], &spread[..]].concat())?;
    let window = window(node, sizes, &spread)?;

    // A dilated kernel is a larger one with zeros between its weights.
    let (width, gap_down, gap_across) =
        (kernel[kernel.len() - 1], dilations[0], dilations[dilations.len() - 1]);
    let dilate = |weights: &[f64]| {
        let mut kernel = vec![0.0; window.area()];
        for (tap, &weight) in weights.iter().enumerate() {
            kernel[tap / width * gap_down * window.across.kernel + tap % width * gap_across] =
                weight;
        }
        kernel
    };
    let kernels = weights.values.chunks(kernel.iter().product()).map(dilate).collect();
    let bias = match reader.optional_constant(node, 2)? {
        Some(bias) => bias.broadcast(&[filters])?,
        None => vec![0.0; filters],
    };
    let shape = result_shape(filters, &window, sizes.len());
    reader.append(Layer::Convolution(Convolution { window, depth, groups, kernels, bias }), shape)
}

pub fn pool(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let flow = reader.flow(node)?;
    let (channels, sizes) = channels_and_sizes(&flow)?;
    let kernel = match node.operator.starts_with("Global") {
        true => sizes.to_vec(),
        false => setting(node, "kernel_shape", sizes.len(), 1)?,
    };
    let window = window(node, sizes, &kernel)?;
    let is_max = node.operator.ends_with("MaxPool");
    let counts_padding = node.int("count_include_pad", 0) != 0 && node.int("ceil_mode", 0) == 0;
    if node.ints("dilations").iter().any(|&gap| gap != 1) {
        return Err("dilated pooling is not supported".into());
    } else if !is_max && window.is_padded() && !counts_padding {
        return Err("an average that leaves out its padding is not supported".into());
    } else if window.down.kernel > usize::from(u8::MAX) {
        return Err(format!("its window has {} rows, and the limit is 255", window.down.kernel));
    } else if [window.down, window.across].iter().any(|at| at.before.max(at.after) >= at.kernel) {
        return Err("its padding must be smaller than its window".into());
    }
    let shape = result_shape(channels, &window, sizes.len());
    reader.append(Layer::Pool(Pool { window, is_max }), shape)
}

fn channels_and_sizes(flow: &Flow) -> Checked<(usize, &[usize])> {
    match &flow.shape[..] {
        [1, channels, sizes @ ..] if (1..=2).contains(&sizes.len()) => Ok((*channels, sizes)),
        shape => Err(format!("only signals and images are supported, not the shape {shape:?}")),
    }
}

fn result_shape(channels: usize, window: &Window, axes: usize) -> Vec<usize> {
    [&[1, channels], &[window.down.places(), window.across.places()][2 - axes..]].concat()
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

fn window(node: &Node, sizes: &[usize], kernel: &[usize]) -> Checked<Window> {
    let rank = sizes.len();
    let (strides, pads) = (setting(node, "strides", rank, 1)?, setting(node, "pads", 2 * rank, 0)?);
    let axis = |at: usize| -> Checked<Axis> {
        let (size, kernel, stride) = (sizes[at], kernel[at], strides[at]);
        let same = ((size.div_ceil(stride) - 1) * stride + kernel).saturating_sub(size);
        let (before, mut after) = match node.text("auto_pad", "NOTSET").as_str() {
            "SAME_UPPER" => (same / 2, same.div_ceil(2)),
            "SAME_LOWER" => (same.div_ceil(2), same / 2),
            "VALID" => (0, 0),
            _ => (pads[at], pads[rank + at]),
        };
        let room = (before + size + after).checked_sub(kernel);
        let room = room.ok_or(format!("a window of {kernel} does not fit {size} values"))?;
        // Rounding up adds one window, unless that would begin in the padding.
        let last_start = room.next_multiple_of(stride);
        if node.int("ceil_mode", 0) != 0 && last_start < before + size {
            after += last_start - room;
        }
        Ok(Axis { size, kernel, stride, before, after })
    };
    let mut across = axis(rank - 1)?;
    let single_row = Axis { size: 1, kernel: 1, stride: 1, before: 0, after: 0 };
    let mut down = if rank == 2 { axis(0)? } else { single_row };
    // `vecconv` has one stride, but where the window cannot move any stride will do.
    if down.padded() == down.kernel {
        down.stride = across.stride;
    } else if across.padded() == across.kernel {
        across.stride = down.stride;
    } else if down.stride != across.stride {
        return Err(format!("its strides {strides:?} must be equal"));
    }
    require_small(&[down.padded(), across.padded()])?;
    Ok(Window { down, across })
}
