//! The C ABI of `crate::relog`.

mod config;
mod facts;
mod runtime;
mod services;
#[cfg(feature = "tool")]
pub mod tool;
mod values;

pub use config::*;
pub use facts::*;
pub use runtime::*;
pub use services::*;
pub use values::*;
