//! The commands for REXA.

mod board;
mod check;
mod checkpoint;
mod clock;
mod fault;
mod interrupt;
mod machine;
mod profile;
mod prompt;
mod remote;
mod repl;
mod run;
mod script;
mod signals;

use crate::args::BuildArgs;
use crate::files;
use crate::terminal::Terminal;
use board::Board;
use motekit::rexa::{Options, tool};
use toolkit::failure::Outcome;
use toolkit::source::Source;

pub use check::Checker;
pub use motekit::rexa::tool::listing as dump;
pub use repl::{ReplArgs, repl};
pub use run::{RexaRunOptions, run};

pub fn build(source: &Source, args: &BuildArgs) -> Outcome {
    let output = args.required_output()?;
    let host_names = Board::host_names()?;
    let host_names: Vec<&str> = host_names.iter().map(String::as_str).collect();
    let built = tool::build(&source.text, &host_names, Options::NONE)
        .map_err(|refusal| source.refuse(&Terminal, &[refusal.diagnostic]))?;
    files::write_image(output, &built.image)
}
