//! Uses an imported frame as its comment says, on rows that neither training nor calibration saw,
//! and compares it with onnxruntime.

use std::{fs, path::Path, process::Command};

#[derive(serde::Deserialize)]
pub struct Answer {
    /// `None` is missing.
    pub features: Vec<Option<f64>>,
    pub label: Option<String>,
    pub outputs: Vec<f64>,
}

pub fn answers(case: &Path) -> Vec<Answer> {
    serde_json::from_slice(&fs::read(case.join("held_out.json")).unwrap()).unwrap()
}

/// What the comment at the top of a frame tells its user.
struct Manual<'a>(Vec<&'a str>);

impl Manual<'_> {
    fn factor(&self, of_all: &str, of_one: &str) -> f64 {
        let after = |start: &str| {
            let line = self.0.iter().find(|line| line.starts_with(start))?;
            line.split_once("times ")?.1.split(' ').next()?.trim_end_matches('.').parse().ok()
        };
        after(of_all).or_else(|| after(of_one)).unwrap()
    }

    fn cell(&self, index: usize, feature: Option<f64>) -> String {
        let factor = self.factor("Features", &format!("{index} "));
        feature.map_or(i16::MIN, |value| (value * factor).round() as i16).to_string()
    }

    fn label<'a>(&'a self, class: &'a str) -> &'a str {
        let start = format!("Class {class} is ");
        self.0.iter().find_map(|line| line.strip_prefix(&start)).unwrap_or(class)
    }
}

pub struct Comparison {
    pub report: String,
    /// The share of the rows with onnxruntime's class, if the importer took it for a classifier.
    pub agreement: Option<f64>,
    /// For each row, the largest error of an output as a share of that output's size.
    pub errors: Vec<f64>,
}

impl Comparison {
    pub fn share_within(&self, tolerance: f64) -> f64 {
        let close = self.errors.iter().filter(|&&error| error <= tolerance + 1e-6).count();
        close as f64 / self.errors.len() as f64
    }
}

pub fn compare(mote: impl Fn() -> Command, case: &Path) -> Result<Comparison, String> {
    let folder = tempfile::tempdir().unwrap();
    let run = |command: &mut Command| {
        let output = command.current_dir(folder.path()).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        if output.status.success() { Ok(out) } else { Err(err) }
    };
    let (model, table) = (case.join("model.onnx"), case.join("train.csv"));
    let report =
        run(mote().arg("import").arg(model).arg("--calibrate").arg(table).args(["-o", "m.fs"]))?;
    let frame = fs::read_to_string(folder.path().join("m.fs")).unwrap();
    let manual =
        Manual(frame.lines().map_while(|line| line.strip_prefix('\\')).map(str::trim).collect());

    let (answers, mut files) = (answers(case), Vec::new());
    for answers in answers.chunks(4) {
        let mut script = format!("array y {}\n", answers[0].outputs.len());
        for (row, answer) in answers.iter().enumerate() {
            let cells = answer.features.iter().enumerate().map(|(at, &x)| manual.cell(at, x));
            script += &format!("array x{row} {{ {} }}\n", Vec::from_iter(cells).join(" "));
            script += &format!("x{row} forward . y forward-outputs y vecprint cr\n");
        }
        files.push(folder.path().join(format!("rows{}.fs", files.len())));
        fs::write(&files[files.len() - 1], script).unwrap();
    }
    let printed = run(mote().args(["run", "m.fs"]).args(files))?;
    assert_eq!(printed.lines().count(), answers.len());

    let is_classifier = report.contains("agreement: ");
    let largest = |at: usize| answers.iter().map(|it| it.outputs[at].abs()).fold(0.0, f64::max);
    let sizes = Vec::from_iter((0..answers[0].outputs.len()).map(largest));
    // Scores are compared with each other, and so share a size.
    let shared = if is_classifier { sizes.iter().copied().fold(0.0, f64::max) } else { 0.0 };
    let (mut agreed, mut errors) = (0, Vec::new());
    for (Answer { label, outputs, .. }, line) in answers.iter().zip(printed.lines()) {
        let cells = Vec::from_iter(line.split_whitespace());
        let error = |at: usize| {
            let factor = manual.factor("Outputs", &format!("Output {at} "));
            let size = Some(sizes[at].max(shared)).filter(|&size| size > 0.0).unwrap_or(1.0);
            (cells[1 + at].parse::<f64>().unwrap() / factor - outputs[at]).abs() / size
        };
        errors.push((0..outputs.len()).map(error).fold(0.0, f64::max));
        agreed += usize::from(match (label, &outputs[..]) {
            (Some(label), _) => manual.label(cells[0]) == label.replace('\n', " "),
            (None, [_]) => cells[0] == cells[1],
            (None, scores) => {
                scores.iter().all(|it| *it <= scores[cells[0].parse::<usize>().unwrap()])
            }
        });
    }
    let agreement = is_classifier.then(|| agreed as f64 / answers.len() as f64);
    Ok(Comparison { report, agreement, errors })
}
