//! The simulated world.

pub mod agenda;
pub mod buses;
pub mod chance;
pub mod feeds;
pub mod packet;
pub mod topology;
mod topology_file;
