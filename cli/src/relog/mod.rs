//! The commands for ReLog.

mod network;
mod options;
mod plan;
mod report;
mod run;

pub use options::RelogRunOptions;
pub use run::run;

use crate::args::BuildArgs;
use crate::files;
use crate::terminal::Terminal;
use motekit::relog::{self, Compiled, Program};
use std::path::Path;
use toolkit::failure::{Failure, Outcome};
use toolkit::language::Language;
use toolkit::source::Source;

pub fn check(source: &Source) -> Outcome {
    Rules::of(source).map(drop)
}

pub fn build(source: &Source, args: &BuildArgs) -> Outcome {
    files::write_image(args.required_output()?, &Rules::of(source)?.compiled.image)
}

pub fn dump(image: &[u8]) -> motekit::Result<String> {
    relog::listing(image)
}

/// A program from a source file, or from an image, of which only the bytes are known.
struct Rules {
    compiled: Compiled,
    source: Option<Source>,
}

impl Rules {
    fn of(source: &Source) -> Outcome<Self> {
        if Language::of_source(&source.path).is_none() {
            return Self::of_image(&source.path);
        }
        Ok(Self {
            compiled: toolkit::compile::relog(&Terminal, source)?,
            source: Some(source.clone()),
        })
    }

    fn of_image(path: &Path) -> Outcome<Self> {
        let mut compiled = Compiled::default();
        compiled.image = files::read(path)?;
        Program::open(&compiled.image).map_err(|error| Failure::in_file(path, error))?;
        Ok(Self { compiled, source: None })
    }
}
