//! Devil: what it refuses, and what the headers that it writes do when they are compiled and run.
#![cfg(feature = "tool")]

mod accessors;
mod bus;
mod checks;
mod header;
mod limits;
mod manual;
mod random;
mod support;
mod syntax;
