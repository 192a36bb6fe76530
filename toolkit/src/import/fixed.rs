//! Choosing scales: how real numbers become cells.

pub const LARGEST_CELL: f64 = i16::MAX as f64;
/// The cell that stands for a missing feature.
pub const MISSING: i16 = i16::MIN;
/// A layer's values may be this many times larger than any in the calibration before they
/// saturate.
const HEADROOM: f64 = 4.0;

pub fn cell(value: f64) -> i16 {
    value.round() as i16
}

pub fn peak<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |peak, value| value.abs().max(peak))
}

/// The cells to a unit for values that reach `peak`.
pub fn roomy_factor(peak: f64) -> f64 {
    LARGEST_CELL / HEADROOM / if peak > 1e-20 { peak } else { 1.0 }
}

/// As [`roomy_factor`], but a power of ten, for the numbers that people and firmware see.
pub fn decimal_factor(peak: f64) -> f64 {
    power_of_ten_below(roomy_factor(peak) * HEADROOM / 1.5)
}

pub fn power_of_ten_below(value: f64) -> f64 {
    10_f64.powi((value.log10() + 1e-9).floor() as i32)
}

pub fn three_digits(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// How a sum of products comes out with a given number of cells to a unit.
pub struct Scaling {
    /// For the weights.
    pub multiplier: f64,
    /// For the sum, as the vector words take it.
    pub scale: i16,
}

impl Scaling {
    /// The most precise one with which each of `weights` fits a cell.
    pub fn of(weights: &[f64], factor: f64) -> Self {
        let safe = LARGEST_CELL / peak(weights);
        if safe >= factor {
            let divisor = (safe / factor).floor().min(LARGEST_CELL);
            Self { multiplier: factor * divisor, scale: -cell(divisor) }
        } else {
            let gain = (factor / safe).ceil().min(LARGEST_CELL);
            Self { multiplier: (factor / gain).min(safe), scale: cell(gain) }
        }
    }

    pub fn weights(&self, weights: &[f64]) -> Vec<i16> {
        weights.iter().map(|weight| cell(weight * self.multiplier)).collect()
    }
}

/// The last number of `range` that passes a test which only smaller ones pass too. If none does,
/// the number before the range.
pub fn last_passing(range: std::ops::RangeInclusive<i64>, passes: impl Fn(i64) -> bool) -> i64 {
    let (mut passing, mut failing) = (range.start() - 1, range.end() + 1);
    while failing - passing > 1 {
        let middle = passing.midpoint(failing);
        if passes(middle) { passing = middle } else { failing = middle }
    }
    passing
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_scaled_weight_is_off_by_half_a_cell_at_most(
        weights in proptest::collection::vec(-1.0..1.0, 1..80),
        size in -8..4,
        factor in 0.001..30_000.0,
    ) {
        let weights: Vec<f64> = weights.iter().map(|weight| weight * 10_f64.powi(size)).collect();
        let scaling = Scaling::of(&weights, factor);
        let per_cell = f64::from(scaling.scale.abs()).powi(scaling.scale.signum().into());
        for (cell, weight) in scaling.weights(&weights).into_iter().zip(weights) {
            proptest::prop_assert!((f64::from(cell) - weight * factor / per_cell).abs() <= 0.501);
        }
    }
}
