//! Each kind of program in the simulated world. A `run` is the whole of `mote run` for its kind.

pub mod htdl;
mod mesh;
pub mod node;
pub mod relog;
mod request;
pub mod rexa;

pub use request::Request;
