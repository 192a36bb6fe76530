//! Imports any bytes as a model. A frame that gets written must compile and run.
#![no_main]

use motekit::text::Diagnostic;
use std::path::Path;
use toolkit::failure::{Failure, Outcome};
use toolkit::import::{self, Request};
use toolkit::{frontend::Frontend, table::Table};

/// Every file holds the same bytes, and nobody listens.
struct OneFile<'a>(&'a [u8]);

impl Frontend for OneFile<'_> {
    fn read(&self, _: &Path) -> Outcome<Vec<u8>> {
        Ok(self.0.into())
    }

    fn print(&self, _: &[u8]) -> Outcome {
        Ok(())
    }

    fn note(&self, _: &str) {}

    fn show(&self, _: &Path, _: &str, _: &[Diagnostic]) {}
}

/// Three rows, whose size and fractions change with `seed`.
fn table(columns: usize, seed: usize) -> Table {
    let unit = [1.0, 0.125, 1e-4, 700.0][seed % 4];
    let cell = |at: usize| (((at * 37 + seed) % 101) as f64 * unit - 9.0).to_string();
    let row = |row: usize| Vec::from_iter((0..columns).map(|at| cell(at + 5 * row))).join("\t");
    let text = [row(0), row(1), row(2)].join("\n");
    Table::parse(Path::new("d.csv"), &text).expect("the rows are plain numbers")
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (frontend, model, word) = (&OneFile(bytes), "m.onnx".into(), "forward".into());
    let request = Request { model, word, ..Request::default() };
    let Ok(model) = import::read_model(frontend, &request.model) else { return };
    let table = table(model.features.min(20_000), bytes.len());
    if let Err(Failure::Input(message)) = import::convert(frontend, &request, &model, &table) {
        assert!(!message.contains("the VM refuses"), "{message}");
    }
});
