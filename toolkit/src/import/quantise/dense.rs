//! A dense layer: one `vecfold`, and a `vecadd` for the bias.

use super::{Quantiser, Signal, Unit, Wish};
use crate::import::fixed::{LARGEST_CELL, Scaling, cell, peak, roomy_factor};
use crate::import::model::Dense;

/// A sum that saturates must still be where the sigmoid is flat once the bias is added.
const LARGEST_SIGMOID_BIAS: f64 = LARGEST_CELL - 8200.0;
/// Balancing is left out unless it gains two bits.
const WORTHWHILE: f64 = 4.0;
/// How far the calibration's cells may reach after balancing.
const BALANCED_REACH: f64 = 4096.0;

impl Quantiser {
    pub(super) fn dense(&mut self, mut input: Signal, dense: &Dense, wish: Wish) -> Signal {
        if input.is_raw {
            self.balance(&mut input, dense);
        }
        // A cell holds the sum before the bias is added, the bias, and the result.
        let bias = bias_of_cells(&input, dense);
        let mut reaches: Vec<f64> = bias.iter().map(|bias| bias.abs()).collect();
        for results in self.rows.iter().map(|row| dense.apply(row)) {
            for ((reach, result), bias) in reaches.iter_mut().zip(results).zip(&bias) {
                *reach = peak(&[*reach, result - bias, result]);
            }
        }
        let factors = match wish {
            Wish::Exactly(factor) if peak(&bias) * factor <= LARGEST_SIGMOID_BIAS => {
                vec![factor; bias.len()]
            }
            Wish::Final(factors) => {
                let if_it_fits = |(&factor, &reach): (&f64, &f64)| match 1.5 * reach * factor {
                    ..=LARGEST_CELL => factor,
                    _ => roomy_factor(reach),
                };
                factors.iter().zip(&reaches).map(if_it_fits).collect()
            }
            _ => vec![roomy_factor(peak(&reaches)); bias.len()],
        };
        self.fold(&input, dense, &factors)
    }

    /// Writes the layer, with these cells to a unit of each result.
    pub(super) fn fold(&mut self, input: &Signal, dense: &Dense, factors: &[f64]) -> Signal {
        let quantise_row = |(row, &factor): (&Vec<f64>, &f64)| {
            let row = Vec::from_iter(row.iter().zip(&input.units).map(|(w, unit)| w * unit.step));
            let scaling = Scaling::of(&row, factor);
            (scaling.weights(&row), scaling.scale)
        };
        let (rows, scales): (Vec<_>, Vec<_>) =
            dense.rows.iter().zip(factors).map(quantise_row).unzip();
        let weights = self.frame.table(&self.name("weights"), rows);
        let scale = self.frame.scale(&self.name("scales"), &scales);
        let array = self.frame.buffer(&self.name("values"), factors.len());
        self.frame.code(format_args!("{} {weights} {array} {scale} vecfold", input.array));
        let bias = bias_of_cells(input, dense).into_iter().zip(factors);
        self.add(&array, "bias", &Vec::from_iter(bias.map(|(bias, factor)| cell(bias * factor))));
        Signal::with_factors(array, factors)
    }

    /// The middle of the cells that element `index` takes in the calibration, and how far they
    /// reach from there.
    fn middle_and_reach(&self, index: usize, unit: Unit) -> (i16, f64) {
        let cells = self.rows.iter().map(|row| (row[index] - unit.zero) / unit.step);
        let (low, high) =
            cells.fold((f64::MAX, f64::MIN), |(low, high), x| (x.min(low), x.max(high)));
        (cell((low + high) / 2.0).max(-i16::MAX), ((high - low) / 2.0).max(0.0))
    }

    /// Centres the features and amplifies those whose cells are small but weigh much. Otherwise
    /// their large weights would leave the other weights few bits.
    fn balance(&mut self, input: &mut Signal, dense: &Dense) {
        let ranges: Vec<(i16, f64)> =
            (0..input.len()).map(|at| self.middle_and_reach(at, input.units[at])).collect();
        let weight_of =
            |at: usize| peak(dense.rows.iter().map(|row| &row[at])) * input.units[at].step.abs();
        let widest = peak(ranges.iter().map(|(_, reach)| reach));
        let effects: Vec<f64> = (0..input.len()).map(|at| weight_of(at) * ranges[at].1).collect();
        // The weight that the most telling feature would have if it were also the widest.
        let usual_weight = peak(&effects) / widest;
        let gain = |at: usize| {
            let most = BALANCED_REACH / ranges[at].1.max(1.0);
            cell((weight_of(at) / usual_weight).min(most).floor()).max(1)
        };
        let gains: Vec<i16> = (0..input.len()).map(gain).collect();
        let is_off_centre =
            |&(middle, reach): &(i16, f64)| f64::from(middle).abs() > WORTHWHILE * reach;
        if gains.iter().all(|&gain| f64::from(gain) < WORTHWHILE)
            && !ranges.iter().any(is_off_centre)
        {
            return;
        }
        let shifts: Vec<i16> = ranges.iter().map(|&(middle, _)| -middle).collect();
        for (at, unit) in input.units.iter_mut().enumerate() {
            let zero = unit.zero - f64::from(shifts[at]) * unit.step;
            *unit = Unit { step: unit.step / f64::from(gains[at]), zero };
        }
        let shifts = self.frame.repeating(&self.name("centring"), &shifts);
        let gains = self.frame.scale(&self.name("balance"), &gains);
        let to = self.place_for(input);
        self.frame.code(format_args!("{} {shifts} {to} {gains} vecadd", input.array));
        input.array = to;
    }
}

/// What the layer gives when all cells of its input are zero.
fn bias_of_cells(input: &Signal, dense: &Dense) -> Vec<f64> {
    dense.apply(&Vec::from_iter(input.units.iter().map(|unit| unit.zero)))
}
