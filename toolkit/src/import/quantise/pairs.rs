//! The sum and the product of two branches. Each row holds the first and then the second.

use super::{Quantiser, Signal};
use crate::import::fixed::{LARGEST_CELL, peak, roomy_factor};
use crate::import::model::Layer;

impl Quantiser {
    pub(super) fn sum(&mut self, left: Signal, right: Signal) -> Signal {
        let roomy = roomy_factor(self.peak().max(self.peak_after(&Layer::Sum)));
        // Keeping the factor of one of them saves rescaling it.
        let mut factors = [left.factor(), right.factor()].into_iter().flatten();
        let factor = factors.find(|it| (roomy / 2.0..=roomy * 2.0).contains(it)).unwrap_or(roomy);
        let [left, right] =
            self.for_each_side([left, right], |this, side| this.rescale(side, factor));
        self.combine(&left, &right, "0 vecadd", factor)
    }

    pub(super) fn product(&mut self, left: Signal, right: Signal) -> Signal {
        let roomy = roomy_factor(self.peak_after(&Layer::Product));
        let [left, right] = self.for_each_side([left, right], Self::make_uniform);
        let factor = (left.units[0].step * right.units[0].step).recip();
        let divisor = (factor / roomy).ceil().clamp(1.0, LARGEST_CELL);
        self.combine(&left, &right, &format!("-{divisor} vecmul"), factor / divisor)
    }

    fn peak_after(&self, layer: &Layer) -> f64 {
        self.rows.iter().map(|row| peak(&layer.apply(row))).fold(0.0, f64::max)
    }

    /// `change` sees only the rows of its own side.
    fn for_each_side(
        &mut self,
        sides: [Signal; 2],
        change: impl Fn(&mut Self, Signal) -> Signal,
    ) -> [Signal; 2] {
        let (both, mut start) = (std::mem::take(&mut self.rows), 0);
        let changed = sides.map(|side| {
            self.rows = both.iter().map(|row| row[start..][..side.len()].to_vec()).collect();
            start += side.len();
            change(self, side)
        });
        self.rows = both;
        changed
    }

    fn combine(&mut self, left: &Signal, right: &Signal, word: &str, factor: f64) -> Signal {
        let to = self.place_for(if left.is_shared { right } else { left });
        self.frame.code(format_args!("{} {} {to} {word}", left.array, right.array));
        Signal::uniform(to, left.len(), factor)
    }
}
