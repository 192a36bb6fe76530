//! The ReLog compiler and runtime, through their Rust API.
#![cfg(feature = "tool")]

mod clingo;
mod diagnostics;
mod images;
mod mesh;
mod port;
mod rig;
mod room;
mod rules;
mod services;
mod shell;
mod stored;
mod traps;
mod wire;
