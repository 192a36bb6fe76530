//! REXA, a Forth virtual machine that compiles scripts on the device.
//!
//! ```
//! use motekit::rexa::{Config, Options, Progress, Vm};
//!
//! let mut memory = [0_u64; 256];
//! let mut vm = Vm::new(Config::DEFAULT, bytemuck::cast_slice_mut(&mut memory))?;
//! vm.compile(b": square dup * ; 12 square", Options::NONE)?;
//! assert_eq!(vm.run(&mut (), 0, 1000)?, Progress::Done);
//! assert_eq!(vm.data_stack(), [144]);
//! # Ok::<(), motekit::Error>(())
//! ```
// With neither of these features, nothing loads a frame.
#![cfg_attr(not(any(feature = "rexa-core", feature = "rexa-image")), allow(dead_code))]

pub mod error;
pub mod phrases;
pub mod words;

mod addresses;
mod config;
mod frame;
mod host;
mod interpreter;
mod run;
mod shape;
mod stacks;
mod symbols;
mod vm;

#[cfg(feature = "rexa-image")]
pub mod checkpoint;
#[cfg(feature = "rexa-core")]
mod compiler;
#[cfg(feature = "rexa-image")]
mod debug;
#[cfg(feature = "rexa-dsp")]
mod dsp;
#[cfg(feature = "rexa-energy")]
mod energy;
#[cfg(feature = "rexa-tasks")]
mod exceptions;
#[cfg(feature = "rexa-dsp")]
mod exec {
    pub mod vector;
}
#[cfg(all(feature = "rexa-core", any(feature = "fast", feature = "tool")))]
mod fuse;
#[cfg(feature = "rexa-image")]
pub mod gate;
#[cfg(feature = "rexa-image")]
pub mod image;
#[cfg(feature = "rexa-image")]
mod parallel;
#[cfg(feature = "rexa-image")]
pub mod profile;
#[cfg(any(feature = "rexa-energy", feature = "rexa-image", feature = "rexa-image"))]
mod schedule;
#[cfg_attr(not(feature = "rexa-tasks"), path = "single_task.rs")]
mod tasks;
#[cfg(feature = "tool")]
pub mod tool;
#[cfg(any(feature = "rexa-image", feature = "rexa-image"))]
mod verify;

pub use config::{Config, Options};
#[cfg(feature = "rexa-image")]
pub use debug::{HighWater, Position};
#[cfg(feature = "rexa-energy")]
pub use energy::{PowerModel, Supply};
pub use frame::FrameId;
pub use host::{Element, Host, HostFn, MAX_NAME_LEN, Port};
#[cfg(feature = "rexa-image")]
pub use parallel::Ensemble;
pub use run::Progress;
#[cfg(feature = "rexa-tasks")]
pub use tasks::TIME_SLICE_STEPS;
pub use vm::{Fault, Vm};
