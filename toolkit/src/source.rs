//! A source file, and what is said about it.

use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use motekit::text::{self, Diagnostic};
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
}

impl Source {
    pub fn read(frontend: &dyn Frontend, path: &Path) -> Outcome<Self> {
        Ok(Self { path: path.to_owned(), text: text::decode(&frontend.read(path)?) })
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
