//! One node from several engines, and its updates.
//!
//! A [`Bundle`] holds the images and the wires between them. A [`Node`] runs one against a
//! [`Port`], and a `Supervisor` replaces it with the updates that arrive.

pub mod store;
#[cfg(feature = "update")]
pub mod update;

#[cfg(feature = "node")]
pub mod bundle;
#[cfg(feature = "node")]
pub mod error;
#[cfg(feature = "node")]
pub mod message;
#[cfg(feature = "node")]
mod runtime;

#[cfg(feature = "node")]
pub use bundle::Bundle;
#[cfg(feature = "node")]
pub use runtime::*;
