//! `softmax`, against floating point.

use crate::rig::{array, numbers, printed, run_sliced};

fn shares(scores: &[i16]) -> Vec<f64> {
    let weights: Vec<f64> = scores.iter().map(|&score| (f64::from(score) / 1000.0).exp()).collect();
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| 1000.0 * weight / total).collect()
}

#[test]
fn each_share_is_within_one_of_the_truth_in_any_slices() {
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..300 {
        let (spread, centre) = ([50, 3000, 16_000][round % 3], random.i16(-16_000..16_000));
        let count = if round < 6 { 1000 } else { random.usize(1..12) };
        let scores: Vec<i16> = (0..count).map(|_| centre + random.i16(-spread..spread)).collect();
        let script = array("a", &scores) + "a a softmax a vecprint";
        let whole = run_sliced(&script, &[], u32::MAX).unwrap();
        assert_eq!(run_sliced(&script, &[], 2).as_ref(), Ok(&whole));
        for (ours, exact) in numbers(&whole.printed).into_iter().zip(shares(&scores)) {
            assert!((f64::from(ours) - exact).abs() < 1.0, "{ours} for {exact} in {scores:?}");
        }
    }
}

#[test]
fn the_ends_of_the_range_work() {
    let script = "array a { -32768 32767 32767 } array b 3  a b softmax b vecprint";
    assert_eq!(printed(script), [0, 500, 500]);
    assert_eq!(printed("array a { -32768 } a a softmax a vecprint"), [1000]);
}
