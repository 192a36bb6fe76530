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
    /// The frame takes each feature times this [default: chosen from the data]
    #[arg(long, value_name = "FACTOR", value_parser = parse_factor)]
    input_scale: Option<f64>,
    /// The name of the exported word
    #[arg(long, value_name = "NAME", default_value = "forward", value_parser = parse_word)]
    word: String,
    /// Refuse a frame that takes more of the code segment than this
    #[arg(long, value_name = "BYTES")]
    max_bytes: Option<usize>,
}

pub fn import(args: ImportArgs) -> Outcome {
    let ImportArgs { model, calibrate, output, columns, input_scale, word, max_bytes } = args;
    files::check_name(&output, "a REXA frame", &["fs", "fth", "forth", "txt"])?;
    let request = Request { model, columns, input_scale, word, max_bytes };
    let model = import::read_model(&Terminal, &request.model)?;
    let table = Table::read(&Terminal, &calibrate)?;
    let converted = import::convert(&Terminal, &request, &model, &table)?;
    files::write(&output, converted.frame.as_bytes())?;
    if converted.disagrees {
        note("warning: the frame agrees with the model on fewer than 99% of the rows");
    }
    print(converted.report.as_bytes())
}
