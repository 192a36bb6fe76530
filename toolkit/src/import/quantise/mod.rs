//! Turns a float model into integers, and writes the REXA that computes it.

mod dense;
mod forest;
mod head;
mod planes;

use super::calibration::Calibration;
use super::fixed::{self, ANY_CELL, LARGEST_CELL, cell, peak, roomy_factor};
use super::frame::Frame;
use super::model::{Activation, Layer, Link, Model, Pick, Scale};

/// The cells to a unit on both axes of `sigmoid`.
const THOUSANDTHS: f64 = 1000.0;

/// An array, and the real number that each of its cells stands for.
#[derive(Clone)]
struct Signal {
    array: String,
    units: Vec<Unit>,
    /// No cell can be larger in size, whatever the model's input.
    bound: f64,
}

/// A cell stands for `cell * step + zero`.
#[derive(Clone, Copy, PartialEq)]
struct Unit {
    step: f64,
    zero: f64,
}

impl Unit {
    fn per(factor: f64) -> Self {
        Self { step: factor.recip(), zero: 0.0 }
    }
}

impl Signal {
    fn uniform(array: String, length: usize, factor: f64) -> Self {
        Self { array, units: vec![Unit::per(factor); length], bound: ANY_CELL }
    }

    fn len(&self) -> usize {
        self.units.len()
    }

    /// The cells to a unit, if one such number describes the whole array.
    fn factor(&self) -> Option<f64> {
        let first = self.units[0];
        let is_plain = first.zero == 0.0 && first.step > 0.0;
        (is_plain && self.units.iter().all(|&unit| unit == first)).then(|| first.step.recip())
    }
}

/// What the layers after this one would like its factor to be.
#[derive(Clone, Copy)]
enum Wish {
    Precise,
    /// For a sigmoid, which is flat long before its input saturates.
    Exactly(f64),
    Decimal,
}

impl Wish {
    fn of(later: &[Layer], link: Link) -> Self {
        match later {
            [Layer::Activation(Activation::Sigmoid), ..] => Self::Exactly(THOUSANDTHS),
            [Layer::Activation(Activation::Tanh), ..] => Self::Exactly(2.0 * THOUSANDTHS),
            [] if link == Link::None => Self::Decimal,
            _ => Self::Precise,
        }
    }
}

struct Quantiser {
    frame: Frame,
    /// The calibration rows, as the float model has them at this layer.
    rows: Vec<Vec<f64>>,
    /// The number of this layer, which its names end in.
    number: usize,
}

/// The frame, with `word` as its forward word, and its outputs' cells to a unit.
pub fn write(model: &Model, data: &Calibration, word: &str) -> (Frame, f64) {
    let mut quantiser = Quantiser { frame: Frame::default(), rows: data.rows.clone(), number: 0 };
    let array = quantiser.frame.buffer("input", model.inputs);
    let units = data.factors.iter().map(|&factor| Unit::per(factor)).collect();
    let mut signal = Signal { array, units, bound: ANY_CELL };
    let mut calls = vec![format!("0 {} vecload", signal.array)];
    let mut layers = &model.layers[..];
    while let [layer, later @ ..] = layers {
        if let Layer::Scale(scale) = layer {
            signal.units = scaled_units(&signal.units, scale);
            quantiser.advance(layer);
            layers = later;
            continue;
        }
        quantiser.number += 1;
        (signal, layers) = quantiser.stage(signal, layer, later, model.link);
        calls.extend(quantiser.frame.define(&format!("layer{}", quantiser.number), "--"));
    }
    let factor = quantiser.head(signal, model, word, &calls);
    (quantiser.frame, factor)
}

/// A scaler costs no code: it only changes what the cells mean.
fn scaled_units(units: &[Unit], scale: &Scale) -> Vec<Unit> {
    let scaled = |(at, unit): (usize, &Unit)| Unit {
        step: unit.step * scale.factor[at],
        zero: (unit.zero - scale.offset[at]) * scale.factor[at],
    };
    units.iter().enumerate().map(scaled).collect()
}

impl Quantiser {
    /// Writes `layer` and those after it that belong in the same word. Gives the rest.
    fn stage<'a>(
        &mut self,
        input: Signal,
        layer: &Layer,
        mut later: &'a [Layer],
        link: Link,
    ) -> (Signal, &'a [Layer]) {
        self.frame.section(format_args!("Layer {}: {}", self.number, describe(layer, input.len())));
        let wish = Wish::of(later, link);
        let mut signal = match layer {
            Layer::Convolution(_) | Layer::Pool(_) => {
                return self.planes(input, layer, later, wish);
            }
            Layer::Dense(dense) => self.dense(input, dense, wish),
            Layer::Forest(forest) => self.forest(input, forest, wish),
            Layer::Pick(pick) => self.pick(&input, pick),
            Layer::Activation(activation) => self.activate(input, *activation),
            Layer::Scale(_) => input,
        };
        self.advance(layer);
        while let [next @ Layer::Activation(activation), rest @ ..] = later {
            signal = self.activate(signal, *activation);
            self.advance(next);
            later = rest;
        }
        (signal, later)
    }

    fn advance(&mut self, layer: &Layer) {
        self.rows.iter_mut().for_each(|row| *row = layer.apply(row));
    }

    fn name(&self, stem: &str) -> String {
        format!("{stem}{}", self.number)
    }

    fn peak(&self) -> f64 {
        peak(self.rows.iter().flatten())
    }

    /// The middle of the cells that element `index` takes in the calibration, and how far they
    /// reach from there.
    fn middle_and_reach(&self, index: usize, unit: Unit) -> (i16, f64) {
        let cells = self.rows.iter().map(|row| (row[index] - unit.zero) / unit.step);
        let (low, high) =
            cells.fold((f64::MAX, f64::MIN), |(low, high), x| (x.min(low), x.max(high)));
        (cell((low + high) / 2.0).max(-i16::MAX), ((high - low) / 2.0).max(0.0))
    }

    fn activate(&mut self, signal: Signal, activation: Activation) -> Signal {
        let signal = match activation {
            Activation::Relu => self.make_uniform(signal),
            Activation::Sigmoid => self.rescale(signal, THOUSANDTHS),
            Activation::Tanh => self.rescale(signal, 2.0 * THOUSANDTHS),
        };
        let (array, length) = (signal.array.clone(), signal.len());
        if activation == Activation::Relu {
            self.frame.code(format_args!("{array} {array} $ relu 0 vecmap"));
            return signal;
        }
        self.frame.code(format_args!("{array} {array} $ sigmoid 0 vecmap"));
        let mut factor = THOUSANDTHS;
        if activation == Activation::Tanh {
            factor /= 2.0;
            let half = self.frame.array(&self.name("half"), &[-cell(factor)]);
            self.frame.code(format_args!(
                "{array} {half} {array} 0 vecadd  \\ tanh x is 2 sigmoid 2x - 1"
            ));
        }
        Signal { bound: factor, ..Signal::uniform(array, length, factor) }
    }

    fn make_uniform(&mut self, signal: Signal) -> Signal {
        match signal.factor() {
            Some(_) => signal,
            None => self.rescale(signal, roomy_factor(self.peak())),
        }
    }

    /// Brings every cell to `factor` cells a unit, in place.
    fn rescale(&mut self, signal: Signal, factor: f64) -> Signal {
        let Signal { array, mut units, bound } = signal;
        let length = units.len();
        if units.iter().all(|unit| unit.zero == 0.0 && (unit.step * factor - 1.0).abs() < 1e-9) {
            return Signal { bound, ..Signal::uniform(array, length, factor) };
        }
        // Most of an offset goes first, or the product would saturate before the offset is taken.
        let shift = |unit: &mut Unit| {
            let cells = if unit.step == 0.0 { 0.0 } else { unit.zero / unit.step };
            let shift = if cells.abs() < LARGEST_CELL { cell(cells) } else { 0 };
            unit.zero -= f64::from(shift) * unit.step;
            shift
        };
        let shifts: Vec<i16> = units.iter_mut().map(shift).collect();
        let fits = |(at, unit): (usize, &Unit)| {
            let reaches = peak(self.rows.iter().map(|row| &row[at]));
            shifts[at] == 0 || reaches < unit.step.abs() * LARGEST_CELL
        };
        if units.iter().enumerate().all(fits) {
            self.add(&array, "shift", &shifts);
        } else {
            let undo =
                |(unit, &shift): (&mut Unit, &i16)| unit.zero += f64::from(shift) * unit.step;
            units.iter_mut().zip(&shifts).for_each(undo);
        }
        let steps: Vec<f64> = units.iter().map(|unit| unit.step).collect();
        let scaling = fixed::Scaling::new((LARGEST_CELL / peak(&steps)).max(factor), factor);
        let gains = self.frame.repeating(&self.name("gain"), &scaling.weights(&steps));
        self.frame.code(format_args!("{array} {gains} {array} {} vecmul", scaling.scale));
        let rests: Vec<i16> = units.iter().map(|unit| cell(unit.zero * factor)).collect();
        self.add(&array, "offset", &rests);
        Signal::uniform(array, length, factor)
    }

    /// Adds `terms` to an array, unless all are zero.
    fn add(&mut self, array: &str, stem: &str, terms: &[i16]) {
        if terms.iter().any(|&term| term != 0) {
            let terms = self.frame.repeating(&self.name(stem), terms);
            self.frame.code(format_args!("{array} {terms} {array} 0 vecadd"));
        }
    }

    fn pick(&mut self, input: &Signal, Pick { sources, .. }: &Pick) -> Signal {
        let indices: Vec<i16> = sources.iter().map(|&source| source as i16).collect();
        let order = self.frame.array(&self.name("order"), &indices);
        let array = self.frame.buffer(&self.name("values"), sources.len());
        self.frame.begin_loop(sources.len());
        let from = &input.array;
        self.frame.code(format_args!("{from} {order} i cell+ @ cell+ @  {array} i cell+ !"));
        self.frame.end_loop();
        let units = sources.iter().map(|&source| input.units[source]).collect();
        Signal { array, units, bound: input.bound }
    }
}

fn describe(layer: &Layer, inputs: usize) -> String {
    match layer {
        Layer::Dense(dense) => format!("dense, {inputs} to {}", dense.rows.len()),
        Layer::Convolution(convolution) => {
            let (filters, window) = (convolution.bias.len(), convolution.window);
            format!("{filters} filters of {} by {}", window.down.kernel, window.across.kernel)
        }
        Layer::Forest(forest) if forest.trees.len() == 1 => "a decision tree".into(),
        Layer::Forest(forest) => format!("{} decision trees", forest.trees.len()),
        Layer::Activation(activation) => format!("{activation:?}"),
        Layer::Pool(_) => "pooling".into(),
        Layer::Pick(_) => "a new order".into(),
        Layer::Scale(_) => "scaling".into(),
    }
}
