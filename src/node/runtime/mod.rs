//! Running a bundle.
// Which parts of the plumbing are used depends on which engines are in the build.
#![cfg_attr(
    not(all(feature = "htdl", feature = "rexa-image", feature = "relog", feature = "abcl")),
    allow(unused, clippy::all)
)]

mod arena;
#[cfg(feature = "abcl")]
mod codec;
mod engines;
mod fault;
#[cfg(feature = "tool")]
mod inspect;
mod links;
#[cfg(feature = "rexa-image")]
mod mailbox;
mod node;
mod port;
mod radio;
mod routes;
#[cfg(feature = "relog")]
mod rules;
#[cfg(feature = "rexa-image")]
mod script;
#[cfg(feature = "htdl")]
mod sensors;
#[cfg(feature = "update")]
mod supervisor;
mod turn;

pub use engines::memory_needed;
pub use fault::{FAULT_REPORT_LEN, Fault, Origin};
pub use node::{Config, INSTANCE_SIZE, Node, Progress};
pub use port::{Number, Port, Reply, Setback, ports};
#[cfg(feature = "update")]
pub use supervisor::{Supervisor, Updates};
