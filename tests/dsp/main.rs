//! The signal and vector words, on the real VM.
#![cfg(all(feature = "rexa-dsp", feature = "rexa-core", feature = "rexa-tasks"))]

mod curves;
mod examples;
mod faults;
mod functions;
mod mapping;
mod model;
mod overflow;
mod pausing;
mod properties;
mod rig;
mod softmax;
mod spectra;
mod trees;
