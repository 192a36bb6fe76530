//! A trained model in floating point: the truth that the frame is measured against.

mod forest;
mod planes;
mod simplify;

pub use forest::{Forest, Tree, TreeNode, Vote};
pub use planes::{Axis, Convolution, Pool, Window};

#[derive(Clone)]
pub struct Model {
    pub inputs: usize,
    pub outputs: usize,
    pub layers: Vec<Layer>,
    pub link: Link,
    /// A classifier's label for each output.
    pub classes: Option<Vec<String>>,
    /// The most values that a layer takes or gives.
    pub widest: usize,
    /// About how many multiplications and comparisons a row takes.
    pub operations: usize,
}

#[derive(Clone, PartialEq)]
pub enum Layer {
    Scale(Scale),
    Dense(Dense),
    Activation(Activation),
    Pick(Pick),
    Convolution(Convolution),
    Pool(Pool),
    Forest(Forest),
}

/// `(x - offset) * factor`, for each element.
#[derive(Clone, PartialEq)]
pub struct Scale {
    pub offset: Vec<f64>,
    pub factor: Vec<f64>,
}

#[derive(Clone, PartialEq)]
pub struct Dense {
    /// The weights of each output.
    pub rows: Vec<Vec<f64>>,
    pub bias: Vec<f64>,
}

#[derive(Clone, PartialEq)]
pub struct Pick {
    pub inputs: usize,
    /// The index of the input that each output copies.
    pub sources: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Activation {
    Relu,
    Sigmoid,
    Tanh,
}

/// What turns the last layer's scores into outputs. It never changes their order.
#[derive(Clone, Copy, PartialEq)]
pub enum Link {
    None,
    Softmax,
    Logistic,
    /// Sigmoids, divided by their sum.
    LogisticShares,
}

impl Model {
    pub fn new(inputs: usize) -> Self {
        let (outputs, widest, link) = (inputs, inputs, Link::None);
        Self { inputs, outputs, layers: Vec::new(), link, classes: None, widest, operations: 0 }
    }

    pub fn push(&mut self, layer: Layer, outputs: usize) {
        let for_each_output = match &layer {
            Layer::Dense(_) => self.outputs,
            Layer::Convolution(convolution) => convolution.depth * convolution.window.area(),
            Layer::Pool(pool) => pool.window.area(),
            Layer::Forest(_) => layer.least_cells(),
            _ => 1,
        };
        self.operations = self.operations.saturating_add(outputs.saturating_mul(for_each_output));
        (self.outputs, self.widest) = (outputs, self.widest.max(outputs));
        self.layers.push(layer);
    }

    pub fn scores(&self, features: &[f64]) -> Vec<f64> {
        self.layers.iter().fold(features.to_vec(), |values, layer| layer.apply(&values))
    }

    /// What the forward word gives for each class: its label if all labels are numbers that fit
    /// a cell, or else its index.
    pub fn class_numbers(&self) -> Vec<i16> {
        let labels = self.classes.as_ref();
        let numbers = labels.and_then(|all| all.iter().map(|label| label.parse().ok()).collect());
        numbers.unwrap_or_else(|| (0..self.outputs).map(|index| index as i16).collect())
    }
}

impl Link {
    pub fn apply(self, scores: &[f64]) -> Vec<f64> {
        let top = scores[top_index(scores)];
        let each = |&score: &f64| match self {
            Self::None => score,
            Self::Softmax => (score - top).exp(),
            Self::Logistic | Self::LogisticShares => Activation::Sigmoid.apply(score),
        };
        let outputs: Vec<f64> = scores.iter().map(each).collect();
        let is_shared = matches!(self, Self::Softmax | Self::LogisticShares);
        let total = if is_shared { outputs.iter().sum() } else { 1.0 };
        outputs.iter().map(|output| output / f64::max(total, f64::MIN_POSITIVE)).collect()
    }
}

/// The first of the largest.
pub fn top_index(scores: &[f64]) -> usize {
    (0..scores.len()).fold(0, |top, index| if scores[index] > scores[top] { index } else { top })
}

impl Layer {
    pub const SIGMOID: Self = Self::Activation(Activation::Sigmoid);

    pub fn apply(&self, values: &[f64]) -> Vec<f64> {
        match self {
            Self::Scale(scale) => (0..values.len()).map(|at| scale.apply(at, values[at])).collect(),
            Self::Dense(Dense { rows, bias }) => {
                rows.iter().zip(bias).map(|(row, bias)| dot(row, values) + bias).collect()
            }
            Self::Activation(activation) => values.iter().map(|&x| activation.apply(x)).collect(),
            Self::Pick(pick) => pick.sources.iter().map(|&source| values[source]).collect(),
            Self::Convolution(convolution) => convolution.apply(values, |_| ()),
            Self::Pool(pool) => pool.apply(values),
            Self::Forest(forest) => forest.apply(values),
        }
    }

    /// No more than the cells that its weights or nodes take in a frame.
    pub fn least_cells(&self) -> usize {
        match self {
            Self::Dense(Dense { rows, .. }) => rows.iter().map(Vec::len).sum(),
            Self::Convolution(convolution) => convolution.kernels.iter().map(Vec::len).sum(),
            Self::Forest(forest) => forest.trees.iter().map(|tree| tree.nodes.len()).sum(),
            _ => 0,
        }
    }
}

impl Scale {
    /// In single precision like ONNX, because a tree may split exactly at the result.
    pub fn apply(&self, index: usize, value: f64) -> f64 {
        ((value as f32 - self.offset[index] as f32) * self.factor[index] as f32).into()
    }
}

impl Activation {
    fn apply(self, x: f64) -> f64 {
        match self {
            Self::Relu => x.max(0.0),
            Self::Sigmoid => 1.0 / (1.0 + (-x).exp()),
            Self::Tanh => x.tanh(),
        }
    }
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}
