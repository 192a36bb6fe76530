//! Devil: what accessors cost, how many slips the checker catches, and how work grows with size.

mod cost;
mod examples;
mod growth;
mod mutants;
mod slips;

use crate::Report;

pub fn measure(report: &mut Report) {
    cost::measure(report);
    // The mutants take a thousand runs of the C compiler, and are not held to the baseline.
    if report.wants_timings() {
        growth::measure(report);
        mutants::measure(report);
    }
}
