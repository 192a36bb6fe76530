//! `fft` and `bands`, against a transform in floating point.

use crate::rig::{array, cells, numbers, printed, run_sliced, values};
use motekit::rexa::Host;
use std::f64::consts::TAU;

/// A bin of the discrete Fourier transform, divided by the number of samples.
fn bin(samples: &[i16], bin: usize) -> (f64, f64) {
    let count = samples.len() as f64;
    let term = |(at, &sample): (usize, &i16)| {
        let (sine, cosine) = (TAU * (at * bin) as f64 / count).sin_cos();
        (f64::from(sample) * cosine / count, -f64::from(sample) * sine / count)
    };
    samples.iter().enumerate().map(term).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1))
}

fn signals(len: usize) -> Vec<Vec<i16>> {
    let mut random = fastrand::Rng::with_seed(len as u64);
    let extreme = |is_high: bool| if is_high { i16::MAX } else { i16::MIN };
    let mut signals: Vec<Vec<i16>> =
        [1, 2, 4, len].map(|half| (0..len).map(|at| extreme(at / half % 2 == 0)).collect()).into();
    signals.push(vec![i16::MIN; len]);
    signals.push((0..len).map(|_| extreme(random.bool())).collect());
    signals.push((0..len).map(|_| random.i16(..)).collect());
    signals.push((0..len).map(|_| random.i16(-100..100)).collect());
    signals
}

#[test]
fn every_size_is_within_three_of_the_truth_in_any_slices() {
    for len in (3..=10).map(|bits| 1 << bits) {
        for samples in signals(len) {
            let transform = |budget| {
                let spectrum = cells(&vec![0_i16; len]);
                let hosts = [("a", Host::array(&samples)), ("b", Host::array(&spectrum))];
                (run_sliced("a b fft", &hosts, budget).unwrap().steps, values(&spectrum))
            };
            let whole = transform(u32::MAX);
            assert_eq!(transform(3), whole);
            for (at, ours) in whole.1.chunks(2).enumerate() {
                let mut exact = bin(&samples, at);
                if at == 0 {
                    exact.1 = bin(&samples, len / 2).0;
                }
                let errors = [f64::from(ours[0]) - exact.0, f64::from(ours[1]) - exact.1];
                assert!(errors.iter().all(|error| error.abs() < 3.0), "{len}, {at}: {errors:?}");
            }
        }
    }
}

#[test]
fn a_band_has_the_rms_of_the_tones_in_it() {
    let tone = |at: usize, cycles: f64| (TAU * cycles * at as f64 / 64.0).sin();
    let sample =
        |at| 500.0 + 3000.0 * tone(at, 5.0) + 4000.0 * tone(at, 7.0) + [900.0, -900.0][at % 2];
    let samples: Vec<i16> = (0..64).map(|at| sample(at).round() as i16).collect();
    let code =
        "array b 64 array edges { 0 1 5 8 32 33 } array c 5  a b fft  b edges c bands c vecprint";
    let script = array("a", &samples) + code;
    let whole = run_sliced(&script, &[], u32::MAX).unwrap();
    assert_eq!(run_sliced(&script, &[], 1).as_ref(), Ok(&whole));
    let exact = [500.0, 0.0, 5000.0 / 2_f64.sqrt(), 0.0, 900.0];
    for (ours, exact) in numbers(&whole.printed).into_iter().zip(exact) {
        assert!((f64::from(ours) - exact).abs() < 6.0, "{ours} for {exact}");
    }
}

#[test]
fn a_band_is_rounded_and_saturates() {
    // Twice 1 + 4 is 10, and twice 4 + 4 + 1 + 1 is 20.
    let script = "array s { 0 0  1 2  2 2  1 1  -32768 -32768 } array e { 1 2 4 5 } array c 3";
    assert_eq!(printed(&format!("{script} s e c bands c vecprint")), [3, 4, 32767]);
}
