//! Updates, kept values and the uplink queue, against models of real flash.
#![cfg(all(feature = "update", feature = "tool"))]

mod commands;
mod delivery;
mod deltas;
mod nor;
mod power_cuts;
mod refusals;
mod secrecy;
mod store;
mod store_cuts;
mod support;
mod trial;
mod version_1;
mod wear;
