//! REXA in real time, through its Rust API.
#![cfg(all(feature = "rexa-full", feature = "tool"))]

mod checkpoints;
mod energy;
mod ensembles;
mod exceptions;
mod flash;
mod forgeries;
mod harvester;
#[path = "../update/nor.rs"]
mod nor;
mod profile;
mod real_flash;
mod rig;
mod sharing;
mod tasks;
