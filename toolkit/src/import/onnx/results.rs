//! Decides what the graph's outputs mean: a class, and a list of numbers.

use super::proto::ValueInfo;
use super::reader::{Flow, Reader, Value};
use crate::import::limits::Checked;
use crate::import::model::{Id, Model, Verdict};

/// skl2onnx gives this name to the output of every regressor.
const REGRESSION_OUTPUT: &str = "variable";

pub fn finish(mut reader: Reader, outputs: &[ValueInfo]) -> Checked<Model> {
    let named = outputs.iter().map(|output| reader.named(&output.name));
    let mut values: Vec<Value> = named.collect::<Checked<_>>()?;
    let is_label = |value: &Value| match value {
        Value::Constant(tensor) if !tensor.texts.is_empty() => value.len() == 1,
        _ => value.is_integer() && value.len() == 1,
    };
    let class_at = values.iter().position(|value| matches!(value, Value::Class { .. }));
    let label_at = || values.iter().position(is_label).filter(|_| values.len() > 1);
    let label = class_at.or_else(label_at).map(|at| values.remove(at));

    // A cell has too few digits for the logarithm of a small chance, so the chance is given.
    for value in &mut values {
        if let Value::Flow(Flow { id, .. }) = value {
            *id = reader.softmax_of_log.get(id).copied().unwrap_or(*id);
        }
    }
    let numbers = match (&label, &values[..]) {
        (Some(Value::Class { scores, .. }), []) => *scores,
        (_, []) => return Err("the model has no output".into()),
        (_, [only]) => reader.flow(only)?.id,
        _ => reader.join(&values).and_then(|joined| reader.flow(&joined))?.id,
    };
    reader.model.outputs = numbers;
    reader.model.verdict = match label {
        Some(Value::Class { scores, labels }) => {
            reader.model.outputs = all_classes(&reader, numbers, scores);
            Verdict::Class { scores: reader.model.scores_behind(scores), labels: labels.to_vec() }
        }
        Some(Value::Constant(only)) => {
            let scores = reader.flow(&Value::Constant(super::Tensor::list(vec![1.0]).into()))?.id;
            Verdict::Class { scores, labels: only.labels() }
        }
        Some(Value::Flow(flow)) => Verdict::Label(flow.id),
        None => {
            let is_named_so = outputs.iter().any(|output| output.name == REGRESSION_OUTPUT);
            let has_regressor =
                matches!(reader.model.verdict, Verdict::Outputs { are_quantities: true });
            let are_chances = reader.model.holds_chances(numbers);
            Verdict::Outputs { are_quantities: (is_named_so || has_regressor) && !are_chances }
        }
    };
    reader.model.prune();
    Ok(reader.model)
}

/// A classifier keeps the scores of all its classes, even if the graph shows only one.
fn all_classes(reader: &Reader, shown: Id, scores: Id) -> Id {
    if reader.as_copies(shown).is_some_and(|(origin, _)| origin == scores) { scores } else { shown }
}
