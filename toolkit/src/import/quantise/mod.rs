//! Turns a float model into integers, and writes the REXA that computes it.

mod activation;
mod copies;
mod dense;
mod forest;
mod head;
mod pairs;
mod planes;
mod recurrent;
mod signal;

use super::calibration::Calibration;
use super::fixed::peak;
use super::frame::Frame;
use super::model::{Activation, Branch, FEATURES, Id, Layer, Model, Verdict};
use signal::{Signal, Unit};
use std::collections::HashMap;

/// The cells to a unit on both axes of `sigmoid`.
const THOUSANDTHS: f64 = 1000.0;

/// What the layers after this one would like its factor to be.
#[derive(Clone, Copy)]
enum Wish<'a> {
    Precise,
    /// For a sigmoid, which is flat long before its input saturates.
    Exactly(f64),
    /// It is a result, with this factor for each element.
    Final(&'a [f64]),
}

impl Wish<'_> {
    fn before(self, later: &[Layer]) -> Self {
        match later {
            [Layer::Activation(Activation::Sigmoid), ..] => Self::Exactly(THOUSANDTHS),
            [Layer::Activation(Activation::Tanh), ..] => Self::Exactly(2.0 * THOUSANDTHS),
            [] => self,
            _ => Self::Precise,
        }
    }
}

type Rows = Vec<Vec<f64>>;

struct Quantiser {
    frame: Frame,
    /// The calibration rows, as the float model has them at this layer.
    rows: Rows,
    /// The number of this layer, which its names end in.
    number: usize,
    /// The words that the forward word calls.
    calls: Vec<String>,
}

/// The frame, with `word` as its forward word.
pub fn write(model: &Model, data: &Calibration, word: &str) -> Frame {
    let mut quantiser =
        Quantiser { frame: Frame::default(), rows: Vec::new(), number: 0, calls: Vec::new() };
    let array = quantiser.frame.buffer("input", model.features);
    let units = data.features.iter().map(|feature| Unit::per(feature.factor)).collect();
    let features = Signal { array, units, is_shared: true, is_raw: true };
    let mut values: HashMap<Id, (Signal, Rows)> = HashMap::new();
    values.insert(FEATURES, (features.clone(), data.fitting_rows()));

    let (uses, output_factors) = (model.uses(), data.output_factors());
    for Branch { inputs, layers, result } in model.branches() {
        let row = |at: usize| inputs.iter().flat_map(|id| &values[id].1[at]).copied().collect();
        quantiser.rows = (0..values[&FEATURES].1.len()).map(row).collect();
        let wish = match model.verdict {
            Verdict::Label(label) if label == result => Wish::Final(&[1.0]),
            _ if result == model.outputs => Wish::Final(&output_factors),
            _ => Wish::Precise,
        };
        let inputs = inputs.iter().map(|id| values[id].0.clone()).collect();
        let mut signal = quantiser.branch(inputs, &layers, wish);
        signal.is_shared |= uses[result] > 1;
        values.insert(result, (signal, std::mem::take(&mut quantiser.rows)));
    }
    let results = [model.decisive(), model.outputs].map(|id| values[&id].clone());
    quantiser.head(&features, results, model, data, word);
    quantiser.frame
}

impl Quantiser {
    fn branch(&mut self, mut inputs: Vec<Signal>, mut layers: &[Layer], wish: Wish) -> Signal {
        while let [layer, later @ ..] = layers {
            if let Layer::Scale(scale) = layer {
                inputs[0].reinterpret(scale);
                self.advance(layer);
                layers = later;
                continue;
            }
            self.number += 1;
            let title = describe(layer, inputs[0].len());
            self.frame.section(format_args!("Layer {}: {title}", self.number));
            let result;
            (result, layers) = self.stage(inputs, layer, later, wish);
            inputs = vec![result];
            self.calls.extend(self.frame.define(&self.name("layer"), "--"));
        }
        inputs.swap_remove(0)
    }

    /// Writes `layer` and those after it that belong in the same word. Gives the rest.
    fn stage<'a>(
        &mut self,
        inputs: Vec<Signal>,
        layer: &Layer,
        mut later: &'a [Layer],
        last_wish: Wish,
    ) -> (Signal, &'a [Layer]) {
        let (input, wish) = (inputs[0].clone(), last_wish.before(later));
        let mut signal = match layer {
            Layer::Convolution(_) | Layer::Pool(_) => {
                return self.planes(input, layer, later, wish);
            }
            Layer::Join => self.join(&inputs),
            Layer::Pick(pick) => self.pick(&input, pick),
            Layer::Impute(impute) => self.impute(input, impute),
            Layer::Sum => self.sum(input, inputs[1].clone()),
            Layer::Product => self.product(input, inputs[1].clone()),
            Layer::Dense(dense) => self.dense(input, dense, wish),
            Layer::Recurrent(unit) => self.recurrent(input, unit),
            Layer::Forest(forest) => self.forest(&input, forest, wish),
            Layer::Activation(activation) => self.activate(input, activation, wish),
            Layer::Softmax => self.softmax(input),
            Layer::Shares => self.shares(input),
            Layer::Scale(_) => input,
        };
        self.advance(layer);
        while let [next @ Layer::Activation(activation), rest @ ..] = later {
            signal = self.activate(signal, activation, last_wish.before(rest));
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

    /// Whether an element can be the cell that stands for a missing value.
    fn may_be_missing(&self, index: usize) -> bool {
        self.rows.iter().any(|row| row[index].is_nan())
    }
}

fn describe(layer: &Layer, inputs: usize) -> String {
    match layer {
        Layer::Dense(dense) => format!("dense, {inputs} to {}", dense.rows.len()),
        Layer::Convolution(convolution) => {
            let (filters, window) = (convolution.bias.len(), convolution.window);
            format!("{filters} filters of {} by {}", window.down.kernel, window.across.kernel)
        }
        Layer::Recurrent(unit) => {
            format!("a GRU with a state of {}, over {} steps", unit.first_state.len(), unit.steps)
        }
        Layer::Forest(forest) if forest.trees.len() == 1 => "a decision tree".into(),
        Layer::Forest(forest) => format!("{} decision trees", forest.trees.len()),
        Layer::Activation(_) => "a function of each element".into(),
        Layer::Pool(_) => "pooling".into(),
        Layer::Pick(_) => "a choice of elements".into(),
        Layer::Join => "branches join".into(),
        Layer::Impute(_) => "missing values are filled in".into(),
        Layer::Sum => "the sum of two branches".into(),
        Layer::Product => "the product of two branches".into(),
        Layer::Softmax | Layer::Shares => "probabilities".into(),
        Layer::Scale(_) => "scaling".into(),
    }
}
