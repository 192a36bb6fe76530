//! Runs the programs of a verified image.

pub mod bits;
#[cfg(feature = "abcl-calc")]
pub mod calc;
mod caller;
#[cfg(feature = "abcl-calc")]
pub mod checksum;
mod choose;
pub mod decode;
pub mod encode;
#[cfg(feature = "abcl-calc")]
pub mod joined;
#[cfg(feature = "abcl-json")]
pub mod json;
pub mod machine;
pub mod metadata;
pub mod register;
#[cfg(feature = "abcl-json")]
pub mod time;
mod write;
