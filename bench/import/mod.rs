//! Imported models against onnxruntime, on rows that neither training nor calibration saw.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../cli/tests/import/support/held_out.rs"]
mod held_out;
#[path = "../../cli/tests/import/support/models.rs"]
mod models;

use crate::{Report, Unit};

/// A regression agrees on a row when every output is within this share of its size.
const TOLERANCE: f64 = 0.01;

pub fn measure(report: &mut Report) {
    // The tests hold every model to this figure, so a check need not run them again.
    if !report.wants_peers {
        return;
    }
    let cases = models::answered(&models::ROOT);
    let agreement = |case: &std::path::PathBuf| {
        let comparison = held_out::compare(harness::mote, case).unwrap();
        comparison.agreement.unwrap_or_else(|| comparison.share_within(TOLERANCE))
    };
    let least = cases.iter().map(agreement).fold(1.0, f64::min);
    let what =
        format!("The least of {} models: held-out rows with onnxruntime's answer", cases.len());
    // Rounded down, so that it never looks better than it is.
    let least = (least * 100.0).floor() / 100.0;
    report.add("import.agreement", &what, least, Unit::Other("of the rows")).at_least(0.99);
}
