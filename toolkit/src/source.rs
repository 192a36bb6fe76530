//! A source file, and what is said about it.

use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use motekit::text::{self, Diagnostic};
use std::path::{Path, PathBuf};

/// In bytes. A program that fills a node has less than a tenth of this.
const LARGEST_PROGRAM: usize = 4 << 20;

#[derive(Clone)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
}

impl Source {
    pub fn read(frontend: &dyn Frontend, path: &Path) -> Outcome<Self> {
        Self::decode(path, &frontend.read(path)?)
    }

    /// Reads text that is no program, such as a recording, and so may be longer.
    pub fn read_data(frontend: &dyn Frontend, path: &Path) -> Outcome<Self> {
        Ok(Self { path: path.to_owned(), text: text::decode(&frontend.read(path)?) })
    }

    pub fn decode(path: &Path, bytes: &[u8]) -> Outcome<Self> {
        if bytes.len() > LARGEST_PROGRAM {
            let problem = format!("a source file has at most {} MiB", LARGEST_PROGRAM >> 20);
            return Err(Failure::in_file(path, problem));
        }
        Ok(Self { path: path.to_owned(), text: text::decode(bytes) })
    }

    /// Shows the diagnostics, and fails if one of them is an error.
    pub fn report(&self, frontend: &dyn Frontend, diagnostics: &[Diagnostic]) -> Outcome {
        frontend.show(&self.path, &self.text, diagnostics);
        if diagnostics.iter().any(Diagnostic::is_error) { Err(Failure::Reported) } else { Ok(()) }
    }

    /// Shows the diagnostics of a source that was refused.
    pub fn refuse(&self, frontend: &dyn Frontend, diagnostics: &[Diagnostic]) -> Failure {
        frontend.show(&self.path, &self.text, diagnostics);
        Failure::Reported
    }
}
