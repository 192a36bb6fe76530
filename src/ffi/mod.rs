//! The C ABI. Each function checks its arguments and calls one Rust function.
//! Each folder here becomes one header in `include/motekit`.
// Names are the ones C sees, and the rules for pointers stand once, in docs/c-api.md.
#![allow(non_camel_case_types, clippy::missing_safety_doc)]

// Which helpers are used depends on the features.
#[allow(dead_code)]
mod args;
pub mod common;
#[allow(dead_code)]
mod handle;

#[cfg(feature = "abcl")]
pub mod abcl;
#[cfg(feature = "tool")]
pub mod devil;
#[cfg(feature = "htdl")]
pub mod htdl;
#[cfg(feature = "node")]
pub mod node;
#[cfg(feature = "relog")]
pub mod relog;
#[cfg(feature = "rexa-image")]
pub mod rexa;
#[cfg(feature = "update")]
pub mod update;
