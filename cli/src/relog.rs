//! `mote check` and `mote build` for ReLog.

use crate::files;
use crate::terminal::Terminal;
use std::path::Path;
use toolkit::{compile, failure::Outcome, source::Source};

pub fn check(source: &Source) -> Outcome {
    compile::relog(&Terminal, source).map(drop)
}

pub fn build(source: &Source, output: Option<&Path>) -> Outcome {
    files::write_image(files::required(output)?, &compile::relog(&Terminal, source)?.image)
}
