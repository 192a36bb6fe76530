//! From a trained ONNX model to a REXA frame.

mod calibration;
mod fixed;
mod frame;
mod limits;
mod model;
mod onnx;
mod preface;
mod quantise;
mod request;
mod trial;

pub use request::{Request, parse_word};

use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use crate::table::Table;
use calibration::Calibration;
use limits::{LARGEST_MODEL, MOST_DATA_BYTES, too_large};
use model::{Layer, Model};
use std::path::Path;

pub fn read_model(frontend: &dyn Frontend, path: &Path) -> Outcome<Model> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let read_beside = |name: &Path| frontend.read(&folder.join(name)).ok();
    let refuse = |problem: String| Failure::in_file(path, problem);
    let bytes = frontend.read(path)?;
    if bytes.len() > LARGEST_MODEL {
        return Err(refuse(format!(
            "the model is too large: the limit is {} MiB",
            LARGEST_MODEL >> 20
        )));
    }
    let model = onnx::read(&bytes, &read_beside).map_err(refuse)?;
    // A model that is far too large is spared the time that calibration takes.
    let weights: usize = model.layers.iter().map(Layer::least_cells).sum();
    match 2 * (model.inputs + weights + model.outputs) {
        bytes if bytes > 4 * MOST_DATA_BYTES => Err(refuse(too_large(&format!("over {bytes}")))),
        _ => Ok(model),
    }
}

pub struct Converted {
    pub frame: String,
    pub report: String,
    pub disagrees: bool,
}

pub fn convert(
    frontend: &dyn Frontend,
    args: &Request,
    model: &Model,
    table: &Table,
) -> Outcome<Converted> {
    let refuse = |problem: String| Failure::in_file(&args.model, problem);
    let data = Calibration::new(frontend, args, model, table)?;
    let (frame, output_factor) = quantise::write(&model.simplified(), &data, &args.word);
    if frame.data_bytes() > MOST_DATA_BYTES {
        return Err(refuse(too_large(&frame.data_bytes().to_string())));
    }
    if frame.needs_name(&args.word) {
        let problem = format!("the frame itself uses the name `{}`; choose another", args.word);
        return Err(Failure::usage(problem));
    }
    let frame = preface::write(args, model, &data, output_factor) + &frame.into_text();
    let trial = trial::run(&frame, &args.word, model, &data, output_factor).map_err(refuse)?;
    if let Some(limit) = args.max_bytes.filter(|&limit| trial.bytes > limit) {
        let problem = format!("the frame takes {} bytes, and --max-bytes is {limit}", trial.bytes);
        return Err(refuse(problem));
    }
    let (inputs, outputs) = preface::scales(&data, output_factor);
    let report = format!("{trial}features: {inputs}\noutputs: {outputs}\n");
    Ok(Converted { frame, report, disagrees: trial.disagrees() })
}
