//! An array of the frame, what its cells mean, and how to change that.

use super::Quantiser;
use crate::import::fixed::{LARGEST_CELL, Scaling, cell, peak, roomy_factor};
use crate::import::model::Scale;

#[derive(Clone)]
pub struct Signal {
    pub array: String,
    pub units: Vec<Unit>,
    /// Something else will read the array, so it may not be changed in place.
    pub is_shared: bool,
    /// It holds features as they came, which may differ widely in size.
    pub is_raw: bool,
}

/// A cell stands for `cell * step + zero`.
#[derive(Clone, Copy, PartialEq)]
pub struct Unit {
    pub step: f64,
    pub zero: f64,
}

impl Unit {
    pub fn per(factor: f64) -> Self {
        Self { step: factor.recip(), zero: 0.0 }
    }

    pub fn value(self, cell: f64) -> f64 {
        cell * self.step + self.zero
    }

    pub fn cell(self, value: f64) -> i16 {
        cell((value - self.zero) / self.step)
    }
}

impl Signal {
    pub fn with_factors(array: String, factors: &[f64]) -> Self {
        let units = factors.iter().map(|&factor| Unit::per(factor)).collect();
        Self { array, units, is_shared: false, is_raw: false }
    }

    pub fn uniform(array: String, length: usize, factor: f64) -> Self {
        Self::with_factors(array, &vec![factor; length])
    }

    pub fn len(&self) -> usize {
        self.units.len()
    }

    /// The unit of all elements, if they have the same.
    pub fn unit(&self) -> Option<Unit> {
        Some(self.units[0]).filter(|first| self.units.iter().all(|unit| unit == first))
    }

    /// The cells to a unit, if one such number describes the whole array.
    pub fn factor(&self) -> Option<f64> {
        self.unit().filter(|unit| unit.zero == 0.0 && unit.step > 0.0).map(|unit| unit.step.recip())
    }

    /// A scaler costs no code: it only changes what the cells mean.
    pub fn reinterpret(&mut self, scale: &Scale) {
        for ((unit, offset), factor) in self.units.iter_mut().zip(&scale.offset).zip(&scale.factor)
        {
            *unit = Unit { step: unit.step * factor, zero: (unit.zero - offset) * factor };
        }
    }
}

impl Quantiser {
    /// Where a word that works by element may put its results.
    pub(super) fn place_for(&mut self, signal: &Signal) -> String {
        match signal.is_shared {
            true => self.frame.buffer(&self.name("values"), signal.len()),
            false => signal.array.clone(),
        }
    }

    pub(super) fn make_uniform(&mut self, signal: Signal) -> Signal {
        match signal.factor() {
            Some(_) => signal,
            None => self.rescale(signal, roomy_factor(self.peak())),
        }
    }

    /// Brings every cell to `factor` cells a unit.
    pub(super) fn rescale(&mut self, signal: Signal, factor: f64) -> Signal {
        let factors = vec![factor; signal.len()];
        self.rescale_each(signal, &factors)
    }

    pub(super) fn rescale_each(&mut self, signal: Signal, factors: &[f64]) -> Signal {
        let ratios =
            Vec::from_iter(signal.units.iter().zip(factors).map(|(unit, f)| unit.step * f));
        let keeps_steps = ratios.iter().all(|ratio| (ratio - 1.0).abs() < 1e-7);
        if keeps_steps && signal.units.iter().all(|unit| unit.zero == 0.0) {
            return Signal {
                is_shared: signal.is_shared,
                ..Signal::with_factors(signal.array, factors)
            };
        }
        let (mut from, to) = (signal.array.clone(), self.place_for(&signal));
        // Most of an offset goes first, or the product would saturate before the offset is taken.
        let shift = |(at, unit): (usize, &Unit)| {
            let reaches = peak(self.rows.iter().map(|row| &row[at])).max(unit.zero.abs());
            if reaches < unit.step.abs() * LARGEST_CELL { cell(unit.zero / unit.step) } else { 0 }
        };
        let shifts: Vec<i16> = signal.units.iter().enumerate().map(shift).collect();
        if shifts.iter().any(|&shift| shift != 0) {
            let shifts = self.frame.repeating(&self.name("shift"), &shifts);
            self.frame.code(format_args!("{from} {shifts} {to} 0 vecadd"));
            from.clone_from(&to);
        }
        if !keeps_steps || from != to {
            let (gains, scales): (Vec<i16>, Vec<i16>) = ratios.into_iter().map(as_fraction).unzip();
            let gains = self.frame.repeating(&self.name("gain"), &gains);
            let scale = self.frame.scale(&self.name("divisors"), &scales);
            self.frame.code(format_args!("{from} {gains} {to} {scale} vecmul"));
        }
        let rest = |((unit, shift), factor): ((&Unit, i16), &f64)| {
            cell(unit.value(-f64::from(shift)) * factor)
        };
        self.add(
            &to,
            "offset",
            &Vec::from_iter(signal.units.iter().zip(shifts).zip(factors).map(rest)),
        );
        Signal::with_factors(to, factors)
    }

    /// Adds `terms` to an array, unless all are zero.
    pub(super) fn add(&mut self, array: &str, stem: &str, terms: &[i16]) {
        if terms.iter().any(|&term| term != 0) {
            let terms = self.frame.repeating(&self.name(stem), terms);
            self.frame.code(format_args!("{array} {terms} {array} 0 vecadd"));
        }
    }
}

/// A gain and a scale for `vecmul`. A division by a whole number stays exact.
fn as_fraction(ratio: f64) -> (i16, i16) {
    let divisor = ratio.abs().recip();
    if divisor <= LARGEST_CELL && (divisor / divisor.round() - 1.0).abs() < 1e-7 {
        return (ratio.signum() as i16, -cell(divisor));
    }
    let scaling = Scaling::of(&[ratio], 1.0);
    (scaling.weights(&[ratio])[0], scaling.scale)
}
