//! A dense layer: one `vecfold`, and a `vecadd` for the bias.

use super::{Quantiser, Signal, Unit, Wish};
use crate::import::fixed::{self, ANY_CELL, LARGEST_CELL, Scaling, cell, peak};
use crate::import::model::{Dense, dot};

/// A sum that saturates must still be where the sigmoid is flat once the bias is added.
const LARGEST_SIGMOID_BIAS: f64 = LARGEST_CELL - 8200.0;
/// Balancing is left out unless it gains two bits.
const WORTHWHILE: f64 = 4.0;
/// How far the calibration's cells may reach after balancing.
const BALANCED_REACH: f64 = 4096.0;

impl Quantiser {
    pub(super) fn dense(&mut self, mut input: Signal, dense: &Dense, wish: Wish) -> Signal {
        if self.number == 1 {
            self.balance(&mut input, dense);
        }
        let zeros: Vec<f64> = input.units.iter().map(|unit| unit.zero).collect();
        let folded: Vec<f64> = dense.rows.iter().map(|row| dot(row, &zeros)).collect();
        let bias: Vec<f64> = folded.iter().zip(&dense.bias).map(|(a, b)| a + b).collect();

        // A cell holds the sum before the bias is added, the bias, and the result.
        let mut reach = peak(&bias);
        for values in &self.rows {
            for (at, row) in dense.rows.iter().enumerate() {
                let sum = dot(row, values);
                reach = peak(&[reach, sum - folded[at], sum + dense.bias[at]]);
            }
        }
        let factor = match wish {
            Wish::Exactly(factor) if peak(&bias) * factor <= LARGEST_SIGMOID_BIAS => factor,
            Wish::Decimal => fixed::decimal_factor(reach),
            _ => fixed::roomy_factor(reach),
        };

        let quantise_row = |row: &Vec<f64>| {
            let row: Vec<f64> =
                row.iter().zip(&input.units).map(|(w, unit)| w * unit.step).collect();
            let scaling = Scaling::new(fixed::safe_multiplier(&row, input.bound), factor);
            (scaling.weights(&row), scaling.scale)
        };
        let (rows, scales): (Vec<_>, Vec<_>) = dense.rows.iter().map(quantise_row).unzip();
        let weights = self.frame.table(&self.name("weights"), rows);
        let scale = self.frame.scale(&self.name("scales"), &scales);
        let array = self.frame.buffer(&self.name("values"), bias.len());
        self.frame.code(format_args!("{} {weights} {array} {scale} vecfold", input.array));
        self.add(&array, "bias", &bias.iter().map(|bias| cell(bias * factor)).collect::<Vec<_>>());
        Signal::uniform(array, bias.len(), factor)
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
        input.bound = ANY_CELL;
        let shifts = self.frame.repeating("centring", &shifts);
        let gains = self.frame.scale("balance", &gains);
        self.frame.code(format_args!("{0} {shifts} {0} {gains} vecadd", input.array));
    }
}
