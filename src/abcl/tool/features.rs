//! Which of the library's features a conversion needs.

use crate::abcl::Conversion;
use crate::abcl::format::field::{FLOAT, Field};
use crate::abcl::format::{CALC, FIELD, JSON, SPLIT, TO_JSON};

/// Each feature beyond `abcl` with what needs it, once for each use.
pub fn features_used<'c>(
    conversion: &'c Conversion,
) -> impl Iterator<Item = (&'static str, &'static str)> + 'c {
    (0..conversion.records.len()).map(|index| conversion.record(index)).filter_map(|record| {
        match record.code() {
            CALC => Some(("abcl-calc", "a calculation in ABCL")),
            JSON | TO_JSON => Some(("abcl-json", "a JSON payload")),
            FIELD.. if Field(record).field_type() == FLOAT => Some(("abcl-float", "a float field")),
            SPLIT.. => Some(("abcl-calc", "joined bits or a checksum")),
            _ => None,
        }
    })
}
