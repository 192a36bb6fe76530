//! `mote import`: from a trained ONNX model to a REXA frame.

use crate::files;
use crate::terminal::{Terminal, note, print};
use std::path::PathBuf;
use toolkit::failure::Outcome;
use toolkit::import::{self, Request, parse_word};
use toolkit::table::{Table, parse_factor};

#[derive(clap::Args)]
pub struct ImportArgs {
    /// The trained model
    #[arg(value_name = "MODEL.onnx")]
    model: PathBuf,
    /// Typical inputs, one a row; the scales are chosen from them
    #[arg(long, value_name = "DATA.csv")]
    calibrate: PathBuf,
    /// Where to write the frame
    #[arg(short, long, value_name = "OUT.fs")]
    output: PathBuf,
    /// The columns that hold the features, in the model's order: headers, numbers or ranges
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    columns: Vec<String>,
    /// The column with the true class or value [default: found by its header or its values]
    #[arg(long, value_name = "COLUMN")]
    label: Option<String>,
    /// The frame takes each feature times this: one factor, or one for each [default: chosen from the data]
    #[arg(long, value_name = "FACTORS", value_delimiter = ',', value_parser = parse_factor)]
    input_scale: Vec<f64>,
    /// The same for the outputs that it gives
    #[arg(long, value_name = "FACTORS", value_delimiter = ',', value_parser = parse_factor)]
    output_scale: Vec<f64>,
    /// The name of the exported word
    #[arg(long, value_name = "NAME", default_value = "forward", value_parser = parse_word)]
    word: String,
    /// Refuse a frame that takes more of the code segment than this
    #[arg(long, value_name = "BYTES")]
    max_bytes: Option<usize>,
}

pub fn import(args: ImportArgs) -> Outcome {
    let ImportArgs {
        model,
        calibrate,
        output,
        columns,
        label,
        input_scale,
        output_scale,
        word,
        max_bytes,
    } = args;
    files::check_name(&output, "a REXA frame", &["fs", "fth", "forth", "txt"])?;
    let request = Request { model, columns, label, input_scale, output_scale, word, max_bytes };
    let model = import::read_model(&Terminal, &request.model)?;
    let table = Table::read(&Terminal, &calibrate)?;
    let converted = import::convert(&Terminal, &request, &model, &table)?;
    files::write(&output, converted.frame.as_bytes())?;
    for warning in &converted.warnings {
        note(format!("warning: {warning}"));
    }
    print(converted.report.as_bytes())
}
