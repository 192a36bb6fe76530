//! Choosing scales: how real numbers become cells.

pub const LARGEST_CELL: f64 = i16::MAX as f64;
/// The size of the most negative cell.
pub const ANY_CELL: f64 = -(i16::MIN as f64);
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

/// The largest multiplier for `weights` with which each fits a cell and their sum of products
/// fits 32 bits, whatever inputs up to `bound` in size they meet.
pub fn safe_multiplier(weights: &[f64], bound: f64) -> f64 {
    // Rounding may add a half to each weight.
    let room = (f64::from(i32::MAX) / bound).floor() - weights.len() as f64 / 2.0;
    let total: f64 = weights.iter().map(|weight| weight.abs()).sum();
    (LARGEST_CELL / peak(weights)).min(room.max(1.0) / total)
}

/// How a sum of products comes out with a given number of cells to a unit.
pub struct Scaling {
    /// For the weights.
    pub multiplier: f64,
    /// For the sum, as the vector words take it.
    pub scale: i16,
}

impl Scaling {
    /// The most precise one whose multiplier is at most `safe`.
    pub fn new(safe: f64, factor: f64) -> Self {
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

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn no_input_can_overflow_a_sum(
        weights in proptest::collection::vec(-1.0..1.0, 1..800),
        size in -8..8,
        factor in 0.001..30_000.0,
        bound in proptest::sample::select(vec![500.0, 1000.0, ANY_CELL]),
    ) {
        let weights: Vec<f64> = weights.iter().map(|weight| weight * 10_f64.powi(size)).collect();
        let cells = Scaling::new(safe_multiplier(&weights, bound), factor).weights(&weights);
        let worst: i64 = cells.iter().map(|&weight| i64::from(weight).abs() * bound as i64).sum();
        proptest::prop_assert!(worst <= i64::from(i32::MAX));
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
