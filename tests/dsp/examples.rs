//! Whole programs with known answers.

use crate::model::sigmoid;
use crate::rig::{cells, numbers, printed, run, run_sliced, values};
use motekit::rexa::{Host, error};
use motekit::status::OK;
use std::cell::Cell;

fn with_sample(script: &str) -> String {
    let sample: Vec<i16> = (0..8192).collect();
    run(script, &[("sample", Host::array(&sample))]).printed
}

#[test]
fn the_reference_implementation_prints_the_same() {
    assert_eq!(with_sample(include_str!("cases/vectors.fs")), include_str!("cases/vectors.out"));
    let convolution = with_sample(include_str!("cases/convolution.fs"));
    assert_eq!(convolution, include_str!("cases/convolution.out"));
}

#[test]
fn the_papers_conversion_finds_the_peak_in_the_ring() {
    let (ring, sampled, works) = (cells(&[0_i16; 1024]), Cell::new(0_i16), Cell::new(true));
    let adc = |arguments: &mut [i16]| {
        assert_eq!(arguments, [10, 1, 1, 100, 0]);
        ring[900].set(300);
        ring[17].set(812);
        sampled.set(works.get().into());
        OK
    };
    let hosts = [
        ("adc", Host::function(&adc, 5, 0)),
        ("samples", Host::array(&ring)),
        ("sampled", Host::scalar(&sampled)),
        ("sample0", Host::scalar(&800_i16)),
    ];
    let script = include_str!("cases/paper_peak.fs");
    assert_eq!(run(script, &hosts).printed, "Peak: 812 at 241 \n");
    works.set(false);
    assert_eq!(run_sliced(script, &hosts, 1000), Err(error::THROWN));
}

#[test]
fn the_papers_network_agrees_with_floats() {
    let a = [10_000.0 - 2.0, -151.5 + 15.0, 2040.0, 1030.0 + 1.0].map(sigmoid);
    let hidden = [
        (10.0 * a[0] - 5.0 * a[1] + 4.0 * a[2] + 2.0 * a[3]) / 2.0 - 4.0,
        (a[1] + a[2]) * 10.0 + 5.0,
        (5.0 * a[0] - 2.0 * a[1] - 2.0 * a[2]) / 8.0 + 10.0,
    ];
    let [p, q, r] = hidden.map(sigmoid);
    let exact =
        [(2.0 * p + 5.0 * q + 9.0 * r) / 2.0 - 1.0, (6.0 * p + q) * 10.0 + 1.0].map(sigmoid);
    let rounded = exact.map(|output| output.round() as i32);
    assert_eq!(numbers(&with_sample(include_str!("cases/paper_network.fs"))), rounded);
}

#[test]
fn the_slowest_filter_settles() {
    for (from, to) in [(0, 1), (i16::MAX, i16::MIN)] {
        let signal = cells(&[&[from][..], &[to; 20_000]].concat());
        run("signal 0 0 1 lowp", &[("signal", Host::array(&signal))]);
        assert_eq!(signal[20_000].get(), to);
    }
}

#[test]
fn a_signal_is_padded_at_its_ends_only() {
    let script = "array x { 1 2 3 4 } array k { 1 10 100 } array y 4  x k y 0 4 3 1 1 vecconv";
    assert_eq!(printed(&format!("{script} y vecprint")), [210, 321, 432, 43]);
}

#[test]
fn an_array_of_scales_may_be_longer_than_the_result() {
    let script = "array a { 1 2 } array b { 3 4 } array y 2 array k { 1 1 1 }  a b y k vecmul";
    assert_eq!(printed(&format!("{script} y vecprint")), [3, 8]);
}

#[test]
fn host_elements_of_other_sizes_keep_their_range() {
    let bytes = cells(&[200_u8, 0, 0]);
    let hosts =
        [("bytes", Host::array(&bytes)), ("wide", Host::array(&[-800_000, 25_600, 90_000]))];
    let script = "array a 3  bytes vecprint  wide a -100 vecscale  a vecprint  a 0 bytes vecload";
    assert_eq!(numbers(&run(script, &hosts).printed), [200, 0, 0, -8000, 256, 900]);
    assert_eq!(values(&bytes), [0, 255, 255]);
}
