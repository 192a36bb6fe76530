//! Every operator and attribute, against onnxruntime: the float model, and the frame.

use crate::held_out::{answers, compare};
use crate::models::{ROOT, answered};
use motekit::text::Diagnostic;
use std::{collections::BTreeSet, fs, path::Path, path::PathBuf, process::Command};
use toolkit::failure::{Failure, Outcome};
use toolkit::{frontend::Frontend, import};

struct Files;

impl Frontend for Files {
    fn read(&self, path: &Path) -> Outcome<Vec<u8>> {
        fs::read(path).map_err(|error| Failure::in_file(path, error))
    }

    fn print(&self, _: &[u8]) -> Outcome {
        Ok(())
    }

    fn note(&self, _: &str) {}

    fn show(&self, _: &Path, _: &str, _: &[Diagnostic]) {}
}

fn all_cases() -> Vec<PathBuf> {
    [answered(&ROOT), answered(&ROOT.join("operators"))].concat()
}

/// Names every case that fails, so that one run shows all that is wrong.
fn assert_all(cases: Vec<PathBuf>, check: impl Fn(&Path) -> Result<(), String>) {
    let failure =
        |case: &PathBuf| Some(format!("{}: {}", case.file_name()?.display(), check(case).err()?));
    let failures = Vec::from_iter(cases.iter().filter_map(failure));
    assert!(!cases.is_empty() && failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn the_generated_graphs_use_every_operator_and_attribute() {
    let lists =
        all_cases().into_iter().map(|case| fs::read_to_string(case.join("used.txt")).unwrap());
    let used = Vec::from_iter(lists).join("\n");
    let used = BTreeSet::from_iter(used.lines());
    let known = import::operators().flat_map(|(name, attributes)| {
        attributes.into_iter().map(move |it| format!("{name}.{it}")).chain([name.to_owned()])
    });
    assert_eq!(Vec::from_iter(known.filter(|it| !used.contains(it.as_str()))), [""; 0]);
}

#[test]
fn the_float_model_gives_what_onnxruntime_gives() {
    assert_all(all_cases(), |case| {
        let model =
            import::read_model(&Files, &case.join("model.onnx")).map_err(|it| format!("{it:?}"))?;
        let (answers, mut wrong) = (answers(case), Vec::new());
        for answer in answers.iter().take(200) {
            let ours = model
                .outputs(&Vec::from_iter(answer.features.iter().map(|it| it.unwrap_or(f64::NAN))));
            let is_close =
                |(ours, theirs): (&f64, &f64)| (ours - theirs).abs() <= 1e-4 * (1.0 + theirs.abs());
            if ours.len() != answer.outputs.len() || !ours.iter().zip(&answer.outputs).all(is_close)
            {
                wrong.push(format!("{ours:.4?} for {:.4?}", answer.outputs));
            }
        }
        // In single precision, a value that lies between two levels may round the other way.
        let allowed =
            if case.file_name().unwrap().to_str().unwrap().starts_with("int8") { 4 } else { 0 };
        wrong.into_iter().nth(allowed).map_or(Ok(()), Err)
    });
}

#[test]
fn the_frame_of_each_operator_is_within_one_percent() {
    assert_all(answered(&ROOT.join("operators")), |case| {
        let comparison = compare(|| Command::new(env!("CARGO_BIN_EXE_mote")), case)?;
        let has_right_labels =
            answers(case)[0].label.is_none() || comparison.agreement == Some(1.0);
        let is_right = comparison.share_within(0.01) == 1.0 && has_right_labels;
        if is_right { Ok(()) } else { Err(format!("{:.3?}", comparison.errors)) }
    });
}
