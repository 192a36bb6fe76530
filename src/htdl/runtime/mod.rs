//! Runs the tasks of a verified program.

pub mod aftermath;
mod data;
pub mod engine;
mod execute;
pub mod port;
pub mod report;
mod task;
