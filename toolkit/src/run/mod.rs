//! Programs in the simulated world.

pub mod node;
