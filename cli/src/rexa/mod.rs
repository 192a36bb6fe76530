//! The commands for REXA.

mod dialogue;
mod equipment;
mod prompt;
pub mod remote;
mod repl;

pub use equipment::EquipmentFlags;
pub use repl::{ReplArgs, repl};

use crate::files;
use crate::terminal::Terminal;
use motekit::rexa::{Options, tool};
use std::path::Path;
use toolkit::run::rexa::Equipment;
use toolkit::{failure::Outcome, source::Source};

pub fn build(source: &Source, output: Option<&Path>) -> Outcome {
    let (output, equipment) = (files::required(output)?, Equipment::roomy(&Terminal));
    let (vm, _) = equipment.vm(1)?;
    // Scripts may use the simulated board's names without `import`.
    let host_names: Vec<&str> = vm.names().flat_map(str::from_utf8).collect();
    let built = tool::build(&source.text, &host_names, Options::NONE)
        .map_err(|refusal| source.refuse(&Terminal, &[refusal.diagnostic]))?;
    files::write_image(output, &built.image)
}
