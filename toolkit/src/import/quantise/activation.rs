//! Functions of each element, and probabilities.

use super::{Quantiser, Signal, THOUSANDTHS, Unit, Wish};
use crate::import::fixed::{LARGEST_CELL, cell, peak, roomy_factor};
use crate::import::model::Activation;

const MOST_POINTS: usize = 256;
/// A curve may be off by this share of the largest value that it gives.
const CURVE_TOLERANCE: f64 = 1.0 / 6000.0;
/// The cells to a level before rounding. All 256 levels then just fit.
const CELLS_PER_LEVEL: f64 = 128.0;

impl Quantiser {
    pub(super) fn activate(
        &mut self,
        signal: Signal,
        activation: &Activation,
        wish: Wish,
    ) -> Signal {
        match *activation {
            Activation::Relu => {
                let signal = self.make_uniform(signal);
                let array = self.map(&signal, "relu");
                Signal { array, is_shared: false, is_raw: false, ..signal }
            }
            Activation::Sigmoid => {
                let signal = self.rescale(signal, THOUSANDTHS);
                Signal::uniform(self.map(&signal, "sigmoid"), signal.len(), THOUSANDTHS)
            }
            Activation::Tanh => {
                let signal = self.rescale(signal, 2.0 * THOUSANDTHS);
                let array = self.map(&signal, "sigmoid");
                self.frame.code("\\ tanh x is 2 sigmoid 2x - 1");
                self.add(&array, "half", &[-cell(THOUSANDTHS / 2.0)]);
                Signal::uniform(array, signal.len(), THOUSANDTHS / 2.0)
            }
            Activation::Round { low, high } => self.round(signal, cell(low), cell(high)),
            Activation::Curve(_) => self.follow_curve(signal, activation, wish),
        }
    }

    fn map(&mut self, signal: &Signal, word: &str) -> String {
        let to = self.place_for(signal);
        self.frame.code(format_args!("{} {to} $ {word} 0 vecmap", signal.array));
        to
    }

    /// Division rounds toward zero, so the levels are counted from the lowest.
    fn round(&mut self, signal: Signal, low: i16, high: i16) -> Signal {
        let signal = self.rescale(signal, CELLS_PER_LEVEL);
        let (from, to) = (&signal.array, self.place_for(&signal));
        let lift = cell((0.5 - f64::from(low)) * CELLS_PER_LEVEL);
        let lift = self.frame.array(&self.name("lift"), &[lift]);
        let levels = self.frame.array(&self.name("levels"), &[0, low, high - low, high]);
        self.frame.code(format_args!("{from} {lift} {to} -{CELLS_PER_LEVEL} vecadd"));
        self.frame.code(format_args!("{to} {levels} {to} vecinterp"));
        Signal::uniform(to, signal.len(), 1.0)
    }

    fn follow_curve(&mut self, signal: Signal, activation: &Activation, wish: Wish) -> Signal {
        let signal = if signal.unit().is_some() { signal } else { self.make_uniform(signal) };
        let results = Vec::from_iter(self.rows.iter().flatten().map(|&x| activation.apply(x)));
        let reach = peak(results.iter().filter(|result| result.is_finite()));
        let factor = match wish {
            Wish::Final(factors) if factors.iter().all(|&it| it == factors[0]) => factors[0],
            _ => roomy_factor(reach),
        };
        let points = self.curve(activation, signal.units[0], factor, reach);
        let to = self.place_for(&signal);
        self.frame.code(format_args!("{} {points} {to} vecinterp", signal.array));
        Signal::uniform(to, signal.len(), factor)
    }

    /// Declares the points of a function of cells in `unit`, whose values reach `reach`.
    pub(super) fn curve(
        &mut self,
        function: &Activation,
        unit: Unit,
        factor: f64,
        reach: f64,
    ) -> String {
        let height = |x: i16| {
            let height = function.apply(unit.value(x.into())) * factor;
            if height.is_nan() { 0.0 } else { height.clamp(-LARGEST_CELL, LARGEST_CELL) }
        };
        let heights: Vec<f64> = (i16::MIN..=i16::MAX).map(height).collect();
        let finest = (reach * factor * CURVE_TOLERANCE).max(0.6);
        let mut attempts = (0..).map(|doublings| corners(&heights, finest * 2_f64.powi(doublings)));
        let points = attempts.find(|points| points.len() <= MOST_POINTS).unwrap_or_default();
        self.frame.array(&self.name("curve"), points.as_flattened())
    }

    pub(super) fn softmax(&mut self, scores: Signal) -> Signal {
        let mut scores = self.make_uniform(scores);
        if 2.0 * self.peak() * THOUSANDTHS > LARGEST_CELL {
            // Only the distances from the top score matter, and halved they fit a cell.
            let (from, to) = (&scores.array, self.place_for(&scores));
            let lowering = self.frame.buffer(&self.name("lowering"), 1);
            self.frame.code(format_args!("{from} 0 0 2 vecreduce drop minus {lowering} !"));
            self.frame.code(format_args!("{from} {lowering} {to} -2 vecadd"));
            scores = Signal::uniform(to, scores.len(), 0.5 / scores.units[0].step);
        }
        let scores = self.rescale(scores, THOUSANDTHS);
        let to = self.place_for(&scores);
        self.frame.code(format_args!("{} {to} softmax", scores.array));
        Signal::uniform(to, scores.len(), THOUSANDTHS)
    }

    pub(super) fn shares(&mut self, chances: Signal) -> Signal {
        // Their sum must fit a cell.
        let factor = (LARGEST_CELL / chances.len() as f64).min(THOUSANDTHS);
        let chances = self.rescale(chances, factor);
        let (from, to) = (&chances.array, self.place_for(&chances));
        let whole = self.frame.array(&self.name("whole"), &[cell(THOUSANDTHS)]);
        self.frame
            .code(format_args!("{from} {whole} {to}  {from} 0 0 8 vecreduce drop minus  vecmul"));
        Signal::uniform(to, chances.len(), THOUSANDTHS)
    }
}

/// Points whose straight lines stay within `tolerance` of the height of every cell.
fn corners(heights: &[f64], tolerance: f64) -> Vec<[i16; 2]> {
    let point = |at: usize| [(at as i32 + i32::from(i16::MIN)) as i16, cell(heights[at])];
    let (mut points, mut start) = (vec![point(0)], 0);
    while start + 1 < heights.len() {
        // The slopes from the start that pass close enough to every cell so far.
        let (mut least, mut most, mut end) = (f64::MIN, f64::MAX, start + 1);
        for (at, height) in heights.iter().enumerate().skip(start + 1) {
            let slope_to = |height: f64| (height - heights[start].round()) / (at - start) as f64;
            if !(least..=most).contains(&slope_to(height.round())) {
                break;
            }
            least = least.max(slope_to(height - tolerance));
            most = most.min(slope_to(height + tolerance));
            end = at;
        }
        points.push(point(end));
        start = end;
    }
    points
}
