//! Random arguments against the model: in script and host arrays, whole and in slices.

use crate::model;
use crate::rig::{array, cells, numbers, run_sliced};
use motekit::rexa::Host;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn cell() -> impl Strategy<Value = i16> + Clone {
    prop_oneof![-9_i16..9, -1000_i16..1000, any::<i16>(), Just(i16::MIN), Just(i16::MAX)]
}

/// A scale as the script writes it, and the factor that it means for each result.
fn scale() -> impl Strategy<Value = (String, Vec<i16>)> {
    const MOST_RESULTS: usize = 40;
    prop_oneof![
        Just(("0".to_owned(), vec![1; MOST_RESULTS])),
        (i16::MIN..0).prop_map(|divisor| (divisor.to_string(), vec![divisor; MOST_RESULTS])),
        vec(cell(), MOST_RESULTS).prop_map(|factors| ("factors".to_owned(), factors)),
    ]
}

/// What `code` prints. It must be the same wherever the arrays lie and however it is sliced.
fn printed(arrays: &[(&str, &[i16])], code: &str) -> Vec<i32> {
    let declared: String = arrays.iter().map(|(name, values)| array(name, values)).collect();
    let whole = run_sliced(&(declared.clone() + code), &[], u32::MAX).expect(code);
    assert_eq!(whole.stack, []);
    for budget in [1, 7, 150] {
        let sliced = run_sliced(&(declared.clone() + code), &[], budget);
        assert_eq!(sliced.as_ref(), Ok(&whole), "{code}, in slices of {budget}");
    }
    let narrow: Vec<_> = arrays.iter().map(|(_, values)| cells(values)).collect();
    let widen = |values: &[i16]| values.iter().map(|&value| i32::from(value)).collect::<Vec<_>>();
    let wide: Vec<_> = arrays.iter().map(|(_, values)| cells(&widen(values))).collect();
    let narrow = narrow.iter().map(|cells| Host::array(cells)).collect::<Vec<_>>();
    for hosts in [narrow, wide.iter().map(|cells| Host::array(cells)).collect()] {
        let hosts: Vec<_> = arrays.iter().map(|(name, _)| *name).zip(hosts).collect();
        assert_eq!(run_sliced(code, &hosts, 64).as_ref(), Ok(&whole));
    }
    numbers(&whole.printed)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn by_element(a in vec(cell(), 1..40), b in vec(cell(), 1..40), (scale, factors) in scale()) {
        let b = &b[..b.len().min(a.len())];
        let arrays = [("a", &a[..]), ("b", b), ("c", &a), ("factors", &factors[..a.len()])];
        let pairs = || a.iter().zip(b.iter().cycle()).map(|(&a, &b)| (i64::from(a), i64::from(b)));
        let words: [(&str, Vec<i64>); 6] = [
            ("a b c SCALE vecadd", pairs().map(|(a, b)| a + b).collect()),
            ("c b c SCALE vecmul", pairs().map(|(a, b)| a * b).collect()),
            ("a c SCALE vecscale", pairs().map(|(a, _)| a).collect()),
            ("c c $ relu SCALE vecmap", pairs().map(|(a, _)| a.max(0)).collect()),
            ("a c $ invert SCALE vecmap", pairs().map(|(a, _)| !a).collect()),
            (": third 3 / ; a c $ third SCALE vecmap", pairs().map(|(a, _)| a / 3).collect()),
        ];
        for (code, exact) in words {
            let code = code.replace("SCALE", &scale) + " c vecprint";
            prop_assert_eq!(printed(&arrays, &code), model::scale(exact, &factors), "{}", code);
        }
    }

    #[test]
    fn products(
        input in vec(cell(), 1..70),
        weights in vec(cell(), 69 * 11),
        rows in 1_usize..12,
        (scale, factors) in scale(),
    ) {
        let weights = &weights[..rows * input.len()];
        let sums: Vec<i64> = weights.chunks(input.len()).map(|row| model::dot(&input, row)).collect();
        let (factors, first) = (&factors[..rows], &weights[..input.len()]);
        let arrays = [("x", &input[..]), ("w", weights), ("y", factors), ("factors", factors)];
        let code = format!("x w y {scale} vecfold y vecprint");
        prop_assert_eq!(printed(&arrays, &code), model::scale(sums.clone(), factors));
        let double = sums[0].clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        prop_assert_eq!(printed(&[("x", &input), ("w", first)], "x w dotprod 2."), [double]);
    }

    #[test]
    fn parts(all in vec(cell(), 1..40), offset in 0_usize..40, length in 0_usize..40) {
        let offset = offset % all.len();
        let length = length % (all.len() - offset + 1);
        let part = if length == 0 { &all[offset..] } else { &all[offset..][..length] };
        let arrays = [("a", &all[..]), ("b", &vec![0; part.len()])];
        let loaded = printed(&arrays, &format!("a {offset} b vecload b vecprint"));
        prop_assert_eq!(loaded, model::scale(part.iter().map(|&x| x.into()), &[1; 40]));
        for operation in [1, 2, 4, 8] {
            let value = model::reduce(part, operation) as i32;
            let code = format!("a {offset} {length} {operation} vecreduce");
            if operation > 2 {
                prop_assert_eq!(printed(&arrays, &(code + " 2.")), [value]);
            } else {
                let index = offset + part.iter().position(|&x| i32::from(x) == value).unwrap();
                prop_assert_eq!(printed(&arrays, &(code + " . .")), [index as i32, value]);
            }
        }
    }

    #[test]
    fn reshaping(source in vec(cell(), 1..30), ratio in 1_usize..6) {
        let widened = source.iter().map(|&x| i32::from(x));
        let thinned: Vec<i32> = widened.clone().step_by(ratio).collect();
        let repeated: Vec<i32> = widened.flat_map(|x| vec![x; ratio]).collect();
        for (sign, expected) in [("-", thinned), ("", repeated)] {
            let arrays = [("a", &source[..]), ("b", &vec![0; expected.len()])];
            let code = format!("a b {sign}{ratio} vecreshape b vecprint");
            prop_assert_eq!(printed(&arrays, &code), expected);
        }
    }

    #[test]
    fn windows(
        (pixels, weights) in (vec(cell(), 42), vec(cell(), 30)),
        (height, width, rows, columns) in (2_usize..7, 1_usize..8, 1_usize..6, 1_usize..7),
        (stride, pad, scale) in (1_usize..4, 0_usize..4, cell()),
    ) {
        let (rows, columns) = (rows.min(height + 2 * pad), columns.min(width + 2 * pad));
        let (image, kernel) = (&pixels[..height * width], &weights[..rows * columns]);
        let windows = model::windows(image, width, (rows, columns), stride, pad);
        let factors = vec![if scale == 0 { 1 } else { scale }; windows.len()];
        let arrays = [("a", image), ("k", kernel), ("b", &factors)];
        let code = format!("a k b {scale} {width} {columns} {stride} {pad} vecconv b vecprint");
        let sums = windows.iter().map(|window| model::dot(window, kernel));
        prop_assert_eq!(printed(&arrays, &code), model::scale(sums, &factors));
        for operation in [1, 2, 4, 8] {
            let pool = 256 * operation + rows as i16;
            let code = format!("a {pool} b {scale} {width} -{columns} {stride} {pad} vecconv b vecprint");
            let pooled = windows.iter().map(|window| model::reduce(window, operation));
            prop_assert_eq!(printed(&arrays, &code), model::scale(pooled, &factors));
        }
    }

    #[test]
    fn signals(
        (signal, taps) in (vec(cell(), 40..90), vec(cell(), 1..40)),
        (stride, pad, scale) in (1_usize..4, 0_usize..5, cell()),
    ) {
        let padded = [&vec![0; pad][..], &signal, &vec![0; pad]].concat();
        let windows = padded.windows(taps.len()).step_by(stride);
        let sums: Vec<i64> = windows.map(|window| model::dot(window, &taps)).collect();
        let factors = vec![if scale == 0 { 1 } else { scale }; sums.len()];
        let (width, columns) = (signal.len(), taps.len());
        let code = format!("a k b {scale} {width} {columns} {stride} {pad} vecconv b vecprint");
        let arrays = [("a", &signal[..]), ("k", &taps), ("b", &factors)];
        prop_assert_eq!(printed(&arrays, &code), model::scale(sums, &factors));
    }

    #[test]
    fn filters(signal in vec(cell(), 4..60), gain in prop_oneof![0_i16..=1000, Just(1), Just(1000)]) {
        let last = signal.len() - 1;
        let part: Vec<f64> = signal[2..last].iter().map(|&x| x.into()).collect();
        let low = model::low_pass(&part, gain);
        let high = part.iter().zip(&low).map(|(x, y)| (x - y).clamp(-32768.0, 32767.0)).collect();
        let sizes: Vec<f64> = part.iter().map(|x| x.abs().min(32767.0)).collect();
        for (word, exact) in [("lowp", low), ("highp", high), ("hull", model::low_pass(&sizes, gain))] {
            let code = format!("a 2 {} {gain} {word} a vecprint", part.len());
            let filtered = printed(&[("a", &signal)], &code);
            prop_assert!([0, 1, last].iter().all(|&at| filtered[at] == i32::from(signal[at])));
            for (&ours, exact) in filtered[2..].iter().zip(exact) {
                prop_assert!((f64::from(ours) - exact).abs() < 0.51, "{word}: {ours} for {exact}");
            }
        }
    }
}
