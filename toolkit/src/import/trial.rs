//! Runs the frame on the real VM, and compares it with the float model.

use super::calibration::Calibration;
use super::limits::Checked;
use super::model::{Layer, Model, top_index};
use motekit::rexa::{Config, Host, Options, Progress, Vm, error};
use std::{cell::Cell, fmt};

#[derive(Default)]
pub struct Trial {
    /// What the frame takes of the code segment.
    pub bytes: usize,
    rows: usize,
    /// The rows with the same top class; `None` for a model without classes.
    agreed: Option<usize>,
    largest_error: f64,
    largest_output: f64,
    most_steps: u32,
}

pub fn run(
    text: &str,
    word: &str,
    model: &Model,
    data: &Calibration,
    output_factor: f64,
) -> Checked<Trial> {
    let features = vec![Cell::new(0_i16); model.inputs];
    let outputs = vec![Cell::new(0_i16); model.outputs];
    let mut config = Config::DEFAULT;
    config.code_bytes = u16::MAX - 1;
    let mut memory = vec![0; config.memory_size() + align_of::<usize>()];
    let misalignment = memory.as_ptr().align_offset(align_of::<usize>());
    let mut vm = Vm::new(config, &mut memory[misalignment..]).map_err(failed)?;
    vm.add(b"trial:features", Host::array(&features)).map_err(failed)?;
    vm.add(b"trial:outputs", Host::array(&outputs)).map_err(failed)?;

    let free = vm.free_bytes();
    load(&mut vm, text)?;
    let mut trial =
        Trial { bytes: free - vm.free_bytes(), rows: data.rows.len(), ..Trial::default() };
    load(&mut vm, "trial:features trial:outputs")?;
    let &[features_address, outputs_address] = vm.data_stack() else {
        unreachable!("two names push two cells");
    };

    let (classes, outputs_word) = (model.class_numbers(), format!("{word}-outputs"));
    for row in &data.rows {
        features.iter().zip(data.cells(row)).for_each(|(feature, cell)| feature.set(cell));
        let steps_before = vm.steps();
        call(&mut vm, word, features_address)?;
        trial.most_steps = trial.most_steps.max(vm.steps().wrapping_sub(steps_before));
        let result = vm.pop().map_err(failed)?;
        call(&mut vm, &outputs_word, outputs_address)?;

        let scores = model.scores(row);
        for (truth, output) in model.link.apply(&scores).iter().zip(&outputs) {
            let error = f64::from(output.get()) / output_factor - truth;
            trial.largest_error = trial.largest_error.max(error.abs());
            trial.largest_output = trial.largest_output.max(truth.abs());
        }
        let agrees = match scores[..] {
            [chance] if model.layers.last() == Some(&Layer::SIGMOID) => {
                (f64::from(result) / output_factor > 0.5) == (chance > 0.5)
            }
            [_] => continue,
            _ => result == classes[top_index(&scores)],
        };
        *trial.agreed.get_or_insert(0) += usize::from(agrees);
    }
    Ok(trial)
}

fn failed(cause: motekit::Error) -> String {
    if [error::SEGMENT_FULL, error::FRAME_TOO_LARGE].contains(&cause) {
        return format!("the model is too large: {cause}");
    }
    format!("the VM refuses the frame: {cause}")
}

fn load(vm: &mut Vm, text: &str) -> Checked<()> {
    vm.compile(text.as_bytes(), Options::NONE).map_err(failed)?;
    finish(vm)
}

fn call(vm: &mut Vm, word: &str, argument: i16) -> Checked<()> {
    vm.start(word.as_bytes(), &[argument]).map_err(failed)?;
    finish(vm)
}

fn finish(vm: &mut Vm) -> Checked<()> {
    while vm.run(&mut (), 0, 1 << 24).map_err(failed)? == Progress::Yielded {}
    Ok(())
}

impl Trial {
    pub fn disagrees(&self) -> bool {
        self.agreed.is_some_and(|agreed| 100 * agreed < 99 * self.rows)
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(agreed) = self.agreed {
            // Rounded down, so that 100% means every row.
            let percent = (1000 * agreed / self.rows) as f64 / 10.0;
            writeln!(f, "agreement: {percent:.1}% ({agreed} of {} rows)", self.rows)?;
        }
        let (error, range) = (three_digits(self.largest_error), three_digits(self.largest_output));
        writeln!(f, "largest error: {error} (outputs reach {range})")?;
        writeln!(f, "bytes: {}\nsteps: {}", self.bytes, self.most_steps)
    }
}

fn three_digits(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}
