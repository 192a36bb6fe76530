//! `mote import`, and the flags of `mote run` for signals.

#[path = "../common/mod.rs"]
mod common;

#[path = "support/held_out.rs"]
mod held_out;
#[path = "support/models.rs"]
mod models;

mod accuracy;
mod columns;
mod example;
mod generated;
mod nodes;
mod operators;
mod refusals;
mod signals;
mod tables;
