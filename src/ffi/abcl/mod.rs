//! The C ABI of `crate::abcl`.

mod codec;
mod host;
#[cfg(feature = "tool")]
pub mod tool;
mod values;

pub use codec::*;
pub use values::*;
