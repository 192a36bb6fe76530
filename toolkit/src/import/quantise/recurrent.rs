//! A GRU: a loop over the sequence, with two dense layers for each gate.
//!
//! Errors pile up from step to step, so the gates use curves that are finer than `sigmoid`.

use super::{Quantiser, Signal, Unit};
use crate::import::fixed::{cell, peak};
use crate::import::model::{Activation, Dense, Recurrent};

/// The cells to a unit of the gates' sums, whose curves are flat long before 16.
const SUM_FACTOR: f64 = 2000.0;

impl Quantiser {
    pub(super) fn recurrent(&mut self, sequence: Signal, unit: &Recurrent) -> Signal {
        let sequence = self.make_uniform(sequence);
        let (width, size) = (sequence.len() / unit.steps, unit.first_state.len());
        // The cells to a unit of the state and the gates. The state less a candidate must fit.
        let one = (32_000.0 / (1.0 + peak(&unit.first_state).max(1.0))).ceil();
        let [sigmoid, tanh] = [Activation::Sigmoid, Activation::Tanh]
            .map(|function| self.curve(&function, Unit::per(SUM_FACTOR), one, 1.0));
        let first = Vec::from_iter(unit.first_state.iter().map(|value| cell(value * one)));
        let first = self.frame.array(&self.name("first"), &first);
        let input = self.frame.buffer(&self.name("step"), width);
        let input = Signal::uniform(input, width, sequence.units[0].step.recip());
        let state = Signal::uniform(self.frame.buffer(&self.name("state"), size), size, one);
        let now = &state.array;

        self.frame.code(format_args!("{first} 0 {now} vecload"));
        self.frame.begin_loop(unit.steps);
        self.frame.code(format_args!("{} i {width} * {} vecload", sequence.array, input.array));
        let [update, reset] = [&unit.update, &unit.reset].map(|gate| {
            let recalled = self.gate_sum(&state, &gate.of_state);
            self.open_gate(&input, &gate.of_input, &recalled, &sigmoid)
        });
        let recalled = if unit.resets_last {
            let recalled = self.gate_sum(&state, &unit.candidate.of_state);
            self.frame.code(format_args!("{recalled} {reset} {recalled} -{one} vecmul"));
            recalled
        } else {
            self.frame.code(format_args!("{reset} {now} {reset} -{one} vecmul"));
            self.gate_sum(&Signal::uniform(reset, size, one), &unit.candidate.of_state)
        };
        let candidate = self.open_gate(&input, &unit.candidate.of_input, &recalled, &tanh);

        let minus_one = self.frame.array(&self.name("minus-one"), &[-1]);
        self.frame.code("\\ The new state is candidate + update * (state - candidate).");
        self.frame.code(format_args!("{candidate} {minus_one} {recalled} 0 vecmul"));
        self.frame.code(format_args!("{now} {recalled} {now} 0 vecadd"));
        self.frame.code(format_args!("{now} {update} {now} -{one} vecmul"));
        self.frame.code(format_args!("{now} {candidate} {now} 0 vecadd"));
        let mut result = state.clone();
        if unit.gives_all {
            let states = self.frame.buffer(&self.name("values"), unit.steps * size);
            self.frame.code(format_args!(
                "{size} 0 do  i {now} read  j {size} * i + {states} write  loop"
            ));
            result = Signal::uniform(states, unit.steps * size, one);
        }
        self.frame.end_loop();
        result
    }

    fn gate_sum(&mut self, input: &Signal, dense: &Dense) -> String {
        self.fold(input, dense, &vec![SUM_FACTOR; dense.bias.len()]).array
    }

    fn open_gate(&mut self, input: &Signal, dense: &Dense, recalled: &str, curve: &str) -> String {
        let sum = self.gate_sum(input, dense);
        self.frame
            .code(format_args!("{sum} {recalled} {sum} 0 vecadd  {sum} {curve} {sum} vecinterp"));
        sum
    }
}
