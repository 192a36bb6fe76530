//! Sources that are no files.

use motekit::text::Diagnostic;
use std::path::Path;
use toolkit::failure::{Failure, Outcome};
use toolkit::frontend::Frontend;

pub struct Texts<'t>(pub &'t [(&'t str, &'t str)]);

impl Frontend for Texts<'_> {
    fn read(&self, path: &Path) -> Outcome<Vec<u8>> {
        let found = self.0.iter().find(|(name, _)| path == Path::new(name));
        found.map(|(_, text)| text.as_bytes().into()).ok_or(Failure::in_file(path, "no such text"))
    }

    fn print(&self, _: &[u8]) -> Outcome {
        unreachable!("building prints nothing")
    }

    fn note(&self, line: &str) {
        panic!("{line}");
    }

    fn show(&self, _: &Path, _: &str, diagnostics: &[Diagnostic]) {
        assert_eq!(diagnostics, []);
    }
}
