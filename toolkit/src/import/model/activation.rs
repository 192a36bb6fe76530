//! Functions of one number.

use std::rc::Rc;

#[derive(Clone)]
pub enum Activation {
    Relu,
    Sigmoid,
    Tanh,
    /// To the nearest whole number within these limits, as a quantised model does.
    Round {
        low: f64,
        high: f64,
    },
    Curve(Curve),
}

/// Any other function, or several in a row. The frame has it as a table of points.
#[derive(Clone)]
pub struct Curve {
    function: Rc<dyn Fn(f64) -> f64>,
    /// How many operators it is made of.
    pub cost: usize,
}

impl Activation {
    pub fn apply(&self, x: f64) -> f64 {
        match self {
            Self::Relu => x.max(0.0),
            Self::Sigmoid => 1.0 / (1.0 + (-x).exp()),
            Self::Tanh => x.tanh(),
            Self::Round { low, high } => x.round_ties_even().max(*low).min(*high),
            Self::Curve(curve) => curve.apply(x),
        }
    }

    pub fn as_curve(&self) -> Curve {
        match self.clone() {
            Self::Curve(curve) => curve,
            other => Curve::new(move |x| other.apply(x)),
        }
    }
}

impl Curve {
    pub fn new(function: impl Fn(f64) -> f64 + 'static) -> Self {
        Self { function: Rc::new(function), cost: 1 }
    }

    /// In single precision like ONNX, because the function may have a step right at `x`.
    pub fn apply(&self, x: f64) -> f64 {
        (self.function)((x as f32).into())
    }

    pub fn then(self, next: Self) -> Self {
        Self { cost: self.cost + next.cost, ..Self::new(move |x| next.apply(self.apply(x))) }
    }

    /// `combine` of this and another function of the same number.
    pub fn with(self, other: Self, combine: impl Fn(f64, f64) -> f64 + 'static) -> Self {
        let cost = self.cost + other.cost + 1;
        Self { cost, ..Self::new(move |x| combine(self.apply(x), other.apply(x))) }
    }
}
