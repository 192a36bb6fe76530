//! Sums are exact, and saturate only at the end.

use crate::rig::{numbers, printed, run_sliced};
use motekit::rexa::Host;

#[test]
fn a_sum_of_products_saturates() {
    let arrays = "array x { 30000 30000 30000 } array n { -30000 -30000 -30000 } array y 1";
    let code = "x x y 0 vecfold y vecprint  x n y -32768 vecfold y vecprint  \
                x x y 0 3 3 1 0 vecconv y vecprint  x x dotprod 2.  x n dotprod 2.";
    assert_eq!(printed(&format!("{arrays} {code}")), [32767, -32768, 32767, i32::MAX, i32::MIN]);
}

#[test]
fn a_sum_that_leaves_32_bits_comes_back_exactly_after_any_pause() {
    let full = vec![i16::MAX; 65_535];
    let mut swinging = [vec![i16::MAX; 32_767], vec![-i16::MAX; 32_767]].concat();
    swinging.push(3);
    let hosts = [("a", Host::array(&full)), ("b", Host::array(&swinging))];
    for budget in [1, 100, u32::MAX] {
        let ran = run_sliced("a b dotprod 2.", &hosts, budget).unwrap();
        assert_eq!(numbers(&ran.printed), [3 * 32_767]);
    }
}

#[test]
fn wide_elements_have_a_true_mean_and_a_sum_that_saturates() {
    let (high, low) = ([i32::MAX, i32::MAX - 3, i32::MAX - 4], [i32::MIN; 5]);
    let hosts = [("high", Host::array(&high)), ("low", Host::array(&low))];
    let script = "high 0 0 4 vecreduce 2.  high 0 0 8 vecreduce 2.  \
                  low 0 0 4 vecreduce 2.  low 0 0 8 vecreduce 2.  high high dotprod 2.";
    for budget in [1, u32::MAX] {
        let ran = run_sliced(script, &hosts, budget).unwrap();
        assert_eq!(numbers(&ran.printed), [i32::MAX - 3, i32::MAX, i32::MIN, i32::MIN, i32::MAX]);
    }
}
