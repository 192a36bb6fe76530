//! Imported frames against onnxruntime, on rows that neither training nor calibration saw.

use crate::generated::{case, import, text};
use crate::held_out::compare;
use crate::models::ROOT;
use std::process::Command;

/// `tolerance` is a share of each output's size, and 99% of the rows must be within it.
fn check(name: &str, tolerance: f64) {
    let comparison =
        compare(|| Command::new(env!("CARGO_BIN_EXE_mote")), &ROOT.join(name)).unwrap();
    let (agreement, close) = (comparison.agreement, comparison.share_within(tolerance));
    let worst = comparison.errors.iter().copied().fold(0.0, f64::max);
    println!(
        "{name}: {agreement:?} agree and {close} are close; worst {worst:.4}\n{}",
        comparison.report
    );
    let is_regression =
        ["regression", "uneven", "constant_value"].iter().any(|it| name.starts_with(it));
    assert_eq!(agreement.is_none(), is_regression);
    assert!(agreement.unwrap_or(1.0) >= 0.99 && close >= 0.99);
}

macro_rules! cases {
    ($($name:ident: $tolerance:literal,)*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name), $tolerance);
        }
    )*};
}

cases! {
    iris_relu: 0.02,
    iris_named: 0.02,
    iris_tree: 0.0,
    iris_scaled_forest: 0.002,
    wine_sigmoid: 0.02,
    wine_tanh: 0.02,
    wine_linear: 0.02,
    wine_forest: 0.002,
    wine_boosted: 0.02,
    wine_pca_tree: 0.002,
    digits_relu: 0.02,
    digits_scaled: 0.02,
    digits_tree: 0.0,
    digits_forest: 0.002,
    binary_network: 0.02,
    binary_linear: 0.02,
    binary_forest: 0.002,
    binary_boosted: 0.002,
    regression_linear: 0.002,
    regression_network: 0.005,
    regression_forest: 0.002,
    conv_image: 0.02,
    conv_signal: 0.005,
    conv_channels_last: 0.02,
    conv_global: 0.005,
    external: 0.005,
    named_inputs: 0.01,
    columns: 0.01,
    imputed: 0.02,
    missing_boosted: 0.005,
    missing_forest: 0.002,
    one_against_rest: 0.02,
    voting: 0.01,
    isolation: 0.01,
    one_class_tree: 0.0,
    one_class_forest: 0.0,
    constant_class: 0.002,
    constant_value: 0.0,
    uneven_linear: 0.002,
    uneven_tree: 0.002,
    regression_boosted: 0.002,
    residual: 0.02,
    conv_residual: 0.005,
    gru: 0.005,
    int8_dense: 0.02,
    int8_conv: 0.02,
}

#[test]
fn two_models_live_side_by_side() {
    let (tree, network) = (case("iris_tree"), case("iris_relu"));
    import(&tree, &["--word", "by-tree", "--input-scale", "10"]).ok();
    import(&network, &["--input-scale", "10"]).ok();
    tree.write("network.fs", network.read("model.fs"));
    // A setosa and a virginica, in millimetres.
    let script = "array a { 51 35 14 2 } array b { 63 33 60 25 }
        a by-tree . b by-tree . a forward . b forward .";
    let run = tree.write("use.fs", script).mote(&["run", "model.fs", "network.fs", "use.fs"]);
    assert_eq!(run.ok(), "0 2 0 2 ");
}

#[test]
fn the_report_shows_a_poor_conversion() {
    let run = import(&case("iris_tree"), &["--input-scale", "0.1"]);
    assert!(run.stderr.contains("fewer than 99%"), "{}", run.stderr);
    let report = run.ok();
    assert!(report.contains("of 22 rows held out") && !report.contains("100.0%"), "{report}");
    assert!(report.contains("largest error: 1 "), "{report}");
}

#[test]
fn a_program_can_tell_that_a_feature_or_an_output_is_out_of_range() {
    let folder = case("uneven_linear");
    import(&folder, &["--input-scale", "100"]).ok();
    // The table's sepals are 4.3 to 7.9 cm long.
    assert!(text(&folder, "model.fs").contains("sepal length (cm)  (cells from 394 to 826)"));
    let script =
        "array x { 0 300 400 130 }  : inside? 0 x write  x forward drop  forward-inside? . ;
        393 inside? 394 inside? 826 inside? 827 inside? 30000 inside? -32768 inside? 600 inside?";
    assert_eq!(
        folder.write("use.fs", script).mote(&["run", "model.fs", "use.fs"]).ok(),
        "0 1 1 0 0 0 1 "
    );

    // Each feature is in its range here, but the table has them only rising together.
    let folder = case("regression_linear");
    let rows = (0..40).map(|row| vec![format!("{}", f64::from(row) / 100.0); 10].join(",") + "\n");
    import(folder.write("train.csv", rows.collect::<String>()), &["--input-scale", "100"]).ok();
    let script = "array x { 0 0 39 39 0 0 0 39 39 39 }  x forward drop forward-inside? .";
    assert_eq!(folder.write("use.fs", script).mote(&["run", "model.fs", "use.fs"]).ok(), "0 ");
}

#[test]
fn a_missing_value_is_inside_only_where_the_model_has_seen_one() {
    let folder = case("missing_forest");
    import(&folder, &["--input-scale", "10"]).ok();
    let script = "array a { 60 30 -32768 13 }  array b { -32768 30 40 13 }
        a forward drop forward-inside? .  b forward drop forward-inside? .";
    assert_eq!(folder.write("use.fs", script).mote(&["run", "model.fs", "use.fs"]).ok(), "1 0 ");
}

#[test]
fn the_error_comes_from_rows_that_did_not_place_the_thresholds() {
    // Whole centimetres put many thresholds inside a cell, where the calibration rows decide.
    let run = import(&case("uneven_tree"), &["--input-scale", "1"]);
    assert!(run.stderr.contains("is off by more than 2% of its range"), "{}", run.stderr);
    assert!(run.ok().contains("thresholds: 4 of the features have more digits"));
    assert!(!import(&case("uneven_tree"), &[]).ok().contains("thresholds"));
}
