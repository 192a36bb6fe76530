//! A gated recurrent unit, which reads a sequence one step at a time.

use super::{Activation, Dense};

#[derive(Clone)]
pub struct Gate {
    pub of_input: Dense,
    pub of_state: Dense,
}

#[derive(Clone)]
pub struct Recurrent {
    pub steps: usize,
    pub update: Gate,
    pub reset: Gate,
    pub candidate: Gate,
    /// The reset gate acts after the candidate's weights, as in PyTorch and Keras, or before them.
    pub resets_last: bool,
    pub first_state: Vec<f64>,
    /// It gives the state after every step, or only after the last.
    pub gives_all: bool,
}

impl Recurrent {
    pub fn apply(&self, values: &[f64]) -> Vec<f64> {
        let (mut state, mut states) = (self.first_state.clone(), Vec::new());
        for input in values.chunks(values.len() / self.steps) {
            let open = |gate: &Gate| {
                let sums =
                    zip(gate.of_input.apply(input), &gate.of_state.apply(&state), |a, b| a + b);
                sums.into_iter().map(|sum| Activation::Sigmoid.apply(sum)).collect::<Vec<_>>()
            };
            let (update, reset) = (open(&self.update), open(&self.reset));
            let Gate { of_input, of_state } = &self.candidate;
            let recalled = match self.resets_last {
                true => zip(of_state.apply(&state), &reset, |a, b| a * b),
                false => of_state.apply(&zip(reset, &state, |a, b| a * b)),
            };
            let candidate = zip(of_input.apply(input), &recalled, |a, b| (a + b).tanh());
            let kept = zip(zip(state, &candidate, |a, b| a - b), &update, |a, b| a * b);
            state = zip(candidate, &kept, |a, b| a + b);
            states.extend(&state);
        }
        if self.gives_all { states } else { state }
    }

    pub fn weights(&self) -> usize {
        3 * (self.update.of_input.weights() + self.update.of_state.weights())
    }
}

fn zip(mut left: Vec<f64>, right: &[f64], combine: fn(f64, f64) -> f64) -> Vec<f64> {
    left.iter_mut().zip(right).for_each(|(a, &b)| *a = combine(*a, b));
    left
}
