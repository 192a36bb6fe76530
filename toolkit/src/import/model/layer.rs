//! What a step of a model can compute. Every layer takes and gives a flat list of numbers.

use super::{Activation, Convolution, Forest, Pool, Recurrent, top_index};

#[derive(Clone)]
pub enum Layer {
    /// Its inputs, one after the other.
    Join,
    Pick(Pick),
    Scale(Scale),
    Impute(Impute),
    Activation(Activation),
    /// Of two inputs, by element.
    Sum,
    Product,
    Dense(Dense),
    Convolution(Convolution),
    Pool(Pool),
    Recurrent(Box<Recurrent>),
    Forest(Forest),
    Softmax,
    /// Chances, divided by their sum.
    Shares,
}

#[derive(Clone)]
pub struct Pick {
    pub inputs: usize,
    /// The index of the input that each output copies, or `None` for `fill`.
    pub sources: Vec<Option<usize>>,
    pub fill: f64,
}

/// `(x - offset) * factor`, for each element.
#[derive(Clone)]
pub struct Scale {
    pub offset: Vec<f64>,
    pub factor: Vec<f64>,
}

#[derive(Clone)]
pub struct Impute {
    /// What stands for a missing value, often NaN.
    pub marker: f64,
    pub fills: Vec<f64>,
}

#[derive(Clone)]
pub struct Dense {
    /// The weights of each output.
    pub rows: Vec<Vec<f64>>,
    pub bias: Vec<f64>,
}

impl Layer {
    pub fn apply(&self, values: &[f64]) -> Vec<f64> {
        let results = self.apply_to_numbers(values);
        if self.knows_missing() || !values.iter().any(|value| value.is_nan()) {
            return results;
        }
        vec![f64::NAN; results.len()]
    }

    /// Whether it passes a missing value on or has a rule for it. Any other gives no answer.
    fn knows_missing(&self) -> bool {
        matches!(
            self,
            Self::Join | Self::Pick(_) | Self::Scale(_) | Self::Impute(_) | Self::Forest(_)
        )
    }

    fn apply_to_numbers(&self, values: &[f64]) -> Vec<f64> {
        let (left, right) = values.split_at(values.len() / 2);
        match self {
            Self::Join => values.to_vec(),
            Self::Pick(Pick { sources, fill, .. }) => {
                sources.iter().map(|source| source.map_or(*fill, |at| values[at])).collect()
            }
            Self::Scale(scale) => (0..values.len()).map(|at| scale.apply(at, values[at])).collect(),
            Self::Impute(impute) => {
                let filled = |(&x, &fill): (&f64, &f64)| if impute.replaces(x) { fill } else { x };
                values.iter().zip(&impute.fills).map(filled).collect()
            }
            Self::Activation(activation) => values.iter().map(|&x| activation.apply(x)).collect(),
            Self::Sum => left.iter().zip(right).map(|(a, b)| a + b).collect(),
            Self::Product => left.iter().zip(right).map(|(a, b)| a * b).collect(),
            Self::Dense(dense) => dense.apply(values),
            Self::Convolution(convolution) => convolution.apply(values, |_| ()),
            Self::Pool(pool) => pool.apply(values),
            Self::Recurrent(recurrent) => recurrent.apply(values),
            Self::Forest(forest) => forest.apply(values),
            Self::Softmax => {
                let top = values[top_index(values)];
                shares(values.iter().map(|score| (score - top).exp()).collect())
            }
            Self::Shares => shares(values.to_vec()),
        }
    }

    /// No more than the cells that its weights or nodes take in a frame.
    pub fn least_cells(&self) -> usize {
        match self {
            Self::Dense(dense) => dense.weights(),
            Self::Convolution(convolution) => convolution.kernels.iter().map(Vec::len).sum(),
            Self::Recurrent(recurrent) => recurrent.weights(),
            Self::Forest(forest) => forest.trees.iter().map(|tree| tree.nodes.len()).sum(),
            _ => 0,
        }
    }

    /// About how many multiplications and comparisons it takes to give `len` results.
    pub fn operations(&self, len: usize) -> usize {
        match self {
            Self::Convolution(layer) => len.saturating_mul(layer.depth * layer.window.area()),
            Self::Pool(pool) => len.saturating_mul(pool.window.area()),
            Self::Recurrent(recurrent) => recurrent.steps.saturating_mul(recurrent.weights()),
            Self::Activation(activation) => len * activation.as_curve().cost,
            _ => len + self.least_cells(),
        }
    }
}

fn shares(mut weights: Vec<f64>) -> Vec<f64> {
    let total = f64::max(weights.iter().sum(), f64::MIN_POSITIVE);
    weights.iter_mut().for_each(|weight| *weight /= total);
    weights
}

impl Scale {
    /// In single precision like ONNX, because a tree may split exactly at the result.
    pub fn apply(&self, index: usize, value: f64) -> f64 {
        ((value as f32 - self.offset[index] as f32) * self.factor[index] as f32).into()
    }

    /// One minus each element: the way a binary classifier gives its other probability.
    pub fn is_complement(&self) -> bool {
        self.offset.iter().zip(&self.factor).all(|pair| pair == (&1.0, &-1.0))
    }
}

impl Impute {
    pub fn replaces(&self, value: f64) -> bool {
        value as f32 == self.marker as f32 || value.is_nan() && self.marker.is_nan()
    }
}

impl Dense {
    pub fn apply(&self, values: &[f64]) -> Vec<f64> {
        self.rows.iter().zip(&self.bias).map(|(row, bias)| dot(row, values) + bias).collect()
    }

    pub fn weights(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}
