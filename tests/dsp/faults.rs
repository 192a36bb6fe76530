//! Wrong arguments raise an exception before anything is written.

use crate::rig::{cells, fault, run, run_sliced, values};
use motekit::rexa::{Host, error};
use proptest::prelude::*;

const ARRAYS: &str =
    "array two { 1 2 } array three { 1 2 3 } array four { 1 2 3 4 } var x : same ; ";

fn assert_refused(expected: motekit::Error, scripts: &[&str]) {
    let target = cells(&[7_i16; 4]);
    let hosts =
        [("dst", Host::array(&target)), ("rom", Host::array(&[1_i16; 4])), ("s", Host::scalar(&1))];
    for script in scripts {
        assert_eq!(fault(&format!("{ARRAYS} {script}"), &hosts), expected, "{script}");
        let caught = format!("{ARRAYS} catch dup if trap = . else drop {script} endif");
        assert_eq!(run(&caught, &hosts).printed, "1 ", "{script}");
        assert_eq!(values(&target), [7; 4], "{script}");
    }
}

#[test]
fn sizes_must_fit() {
    assert_refused(
        error::VECTOR_SIZE,
        &[
            "three 0 dst vecload",
            "four 1 dst vecload",
            "four -1 dst vecload",
            "three dst 0 vecscale",
            "four dst three vecscale",
            "three three dst 0 vecadd",
            "two four two 0 vecmul",
            "two four dst 0 vecfold",
            "three dst $ relu 0 vecmap",
            "three dst $ abs 0 vecmap",
            "three dst $ same 0 vecmap",
            "three four dotprod",
            "three dst softmax",
            "four dst fft",
            "array s 12 array t 12 s t fft",
            "array s 8 s dst fft",
            "array s 2048 array t 2048 s t fft",
            "four four dst bands",
            "four three dst vecinterp",
            "four 4 0 1 vecreduce",
            "four 2 3 8 vecreduce",
            "three dst 2 vecreshape",
            "four dst -2 vecreshape",
            "four two dst 0 4 2 1 0 vecconv",
            "four two dst 0 3 2 1 0 vecconv",
            "four three dst 0 4 2 1 1 vecconv",
            "two three dst 0 2 3 1 0 vecconv",
            "dst 1 4 100 lowp",
            "dst -1 2 100 hull",
        ],
    );
}

#[test]
fn settings_must_be_in_range() {
    assert_refused(
        error::VECTOR_ARGUMENT,
        &[
            "four 0 0 3 vecreduce",
            "four dst 0 vecreshape",
            "four two dst 0 4 2 0 0 vecconv",
            "four two dst 0 4 2 -1 0 vecconv",
            "four two dst 0 0 2 1 0 vecconv",
            "four two dst 0 4 0 1 0 vecconv",
            "four two dst 0 4 2 1 -1 vecconv",
            "four 512 dst 0 4 -1 1 0 vecconv",
            "four 769 dst 0 4 -1 1 0 vecconv",
            "array e { 1 1 2 3 3 } four e dst bands",
            "array e { 0 4 5 6 7 } four e dst bands",
            "array e { -1 0 1 2 3 } four e dst bands",
            "dst 0 0 1001 lowp",
            "dst 0 0 -1 highp",
        ],
    );
}

#[test]
fn a_result_may_not_replace_what_is_still_needed() {
    assert_refused(
        error::VECTOR_OVERLAP,
        &["array w 16 dst w dst 0 vecfold", "dst three dst 0 4 3 1 1 vecconv", "array s 8 s s fft"],
    );
}

#[test]
fn only_arrays_will_do() {
    assert_refused(
        error::NOT_AN_ARRAY,
        &["0 vecprint", "x vecprint", "s vecprint", "four 1 + vecprint", "four dst 5 vecscale"],
    );
    assert_refused(error::READ_ONLY, &["four 0 rom vecload", "rom 0 0 500 lowp"]);
    assert_eq!(fault("1 2 3 4 5 6 7 vecconv", &[]), error::STACK_UNDERFLOW);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_arguments_end_alike_in_any_slices(
        word in prop::sample::select(vec![
            "vecload", "vecscale", "vecadd", "vecmul", "vecfold", "vecmap", "dotprod", "vecreduce",
            "vecreshape", "vecconv", "lowp", "highp", "hull", "tree", "softmax", "fft", "bands", "vecinterp",
        ]),
        arguments in prop::collection::vec(prop::sample::select(vec![
            "two", "four", "four", "four", "bytes", "x", "0", "0", "1", "2", "-1", "-2", "513",
            "32767", "-32768", "$ sin", "$ drop",
        ]), 8),
    ) {
        let script = format!("{ARRAYS} {} {word} four vecprint", arguments.join(" "));
        let outcome = |budget| {
            let bytes = cells(&[1_u8, 200, 0, 9]);
            (run_sliced(&script, &[("bytes", Host::array(&bytes))], budget), values(&bytes))
        };
        prop_assert_eq!(outcome(1), outcome(u32::MAX));
    }
}
