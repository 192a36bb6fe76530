//! Several instances with the same code: side by side, or in step and outvoting each other.

mod ensemble;
mod mirror;
mod share;

pub use ensemble::Ensemble;
