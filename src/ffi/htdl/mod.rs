//! The C ABI of `crate::htdl`.

/// Proves that a C struct of `$size` bytes can stand for a Rust one.
macro_rules! same_layout {
    ($c:ty, $rust:ty, $size:literal: $($field:ident),*) => {
        static_assertions::const_assert!(
            size_of::<$c>() == $size
                && size_of::<$rust>() == $size
                && align_of::<$c>() == align_of::<$rust>()
                $(&& core::mem::offset_of!($c, $field) == core::mem::offset_of!($rust, $field))*
        );
    };
}

mod config;
mod engine;
#[cfg(feature = "tool")]
pub mod gateway;
mod program;
#[cfg(feature = "tool")]
pub mod tool;

pub use config::*;
pub use engine::*;
pub use program::*;
