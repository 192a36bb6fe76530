//! The comment at the top of a frame, which says how to call it.

use super::calibration::Calibration;
use super::frame::Frame;
use super::model::{Link, Model};
use super::request::Request;

pub fn write(args: &Request, model: &Model, data: &Calibration, output_factor: f64) -> String {
    let (word, mut frame) = (&args.word, Frame::default());
    let file = args.model.file_name().unwrap_or_default().to_string_lossy();
    let (inputs, outputs) = scales(data, output_factor);
    frame.comment(format_args!("Written by `mote import` from {file}."));
    frame.comment("");
    frame.comment(match (model.outputs, &model.classes) {
        (1, _) => format!("{word} ( features -- value ) gives the model's output."),
        (_, None) => format!("{word} ( features -- class ) gives the index of the top output."),
        (_, Some(_)) => format!("{word} ( features -- class ) gives the top class."),
    });
    let what = if model.link == Link::None { "outputs" } else { "probabilities" };
    frame.comment(format_args!(
        "{word}-outputs ( array -- ) then fills an array of {} with the {what}.",
        model.outputs
    ));
    frame.comment("");
    frame.comment(format_args!("Features: an array of {}, {inputs}.", model.inputs));
    if data.common_factor().is_none() || data.names.iter().any(|name| !name.is_empty()) {
        for (index, (name, factor)) in data.names.iter().zip(&data.factors).enumerate() {
            frame.comment(format_args!("{index:5}  times {factor:<6} {name}"));
        }
    }
    frame.comment(format_args!("Outputs: {outputs}."));
    if let Some(labels) = &model.classes {
        let numbered = model.class_numbers().into_iter().zip(labels);
        for (number, label) in numbered.filter(|(number, label)| number.to_string() != **label) {
            frame.comment(format_args!("Class {number} is {label}"));
        }
    }
    frame.line("");
    frame.into_text()
}

/// How the features and the outputs are scaled, in words.
pub fn scales(data: &Calibration, output_factor: f64) -> (String, String) {
    let inputs = match data.common_factor() {
        Some(factor) => format!("each times {factor}"),
        None => "each times its own factor, listed at the top of the frame".into(),
    };
    (inputs, format!("each times {output_factor}"))
}
