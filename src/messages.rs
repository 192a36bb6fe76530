//! Gathers the error texts of every part that is in this build.

use crate::Error;

const TABLES: &[&[(Error, &str)]] = &[
    crate::status::MESSAGES,
    #[cfg(feature = "rexa-image")]
    crate::rexa::error::MESSAGES,
    #[cfg(feature = "htdl")]
    crate::htdl::error::MESSAGES,
    #[cfg(feature = "relog")]
    crate::relog::error::MESSAGES,
    #[cfg(feature = "abcl")]
    crate::abcl::error::MESSAGES,
    #[cfg(feature = "tool")]
    crate::devil::error::MESSAGES,
    #[cfg(feature = "node")]
    crate::node::error::MESSAGES,
    #[cfg(feature = "update")]
    crate::node::update::error::MESSAGES,
];

fn entries() -> impl Iterator<Item = &'static (Error, &'static str)> {
    TABLES.iter().copied().flatten()
}

pub(crate) fn find(error: Error) -> Option<&'static str> {
    entries().find(|entry| entry.0 == error).map(|entry| entry.1)
}

#[test]
fn no_two_errors_share_a_number() {
    for (error, text) in entries() {
        assert_eq!(find(*error), Some(*text));
    }
}
