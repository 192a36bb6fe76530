//! Authenticated updates of one image, with two flash slots and a trial.

mod config;
#[cfg(feature = "tool")]
pub mod make;
mod updater;

pub use config::*;
pub use updater::*;
