//! A whole node in the simulated world.

pub mod port;
pub mod running;
