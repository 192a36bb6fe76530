//! The end of a classifier: probabilities, the top class and its label.

use super::proto::Node;
use super::reader::{Flow, Reader, Value};
use super::shapes::axis;
use crate::import::limits::Checked;
use crate::import::model::{Activation, Dense, Layer, Verdict};

/// From this version on, a softmax runs along one axis and not over all from there on.
const SINGLE_AXIS_SOFTMAX: i64 = 13;

pub fn labels_of(node: &Node) -> Vec<String> {
    let numbers = node.ints("classlabels_ints").iter().chain(node.ints("classlabels_int64s"));
    numbers.map(i64::to_string).chain(node.texts("classlabels_strings")).collect()
}

/// What linear models and tree ensembles share, once their scores are computed.
pub fn finish_estimator(reader: &mut Reader, node: &Node, mut scores: Flow) -> Checked<Value> {
    let labels = labels_of(node);
    if labels.len() == 2 && scores.shape == [1, 1] {
        // A binary classifier's one score gets a twin, so that there is one for each class.
        let mirror = Dense { rows: vec![vec![-1.0], vec![1.0]], bias: vec![0.0; 2] };
        scores = reader.append(Layer::Dense(mirror), &[scores.id], vec![1, 2])?;
    }
    let Flow { id, shape, .. } = scores.clone();
    let outputs = match node.text("post_transform", "NONE").as_str() {
        "NONE" => scores,
        "SOFTMAX" => reader.append(Layer::Softmax, &[id], shape)?,
        "LOGISTIC" => reader.append(Layer::Activation(Activation::Sigmoid), &[id], shape)?,
        other => return Err(format!("post_transform {} is not supported", other.escape_debug())),
    };
    if node.operator.ends_with("Regressor") {
        reader.model.verdict = Verdict::Outputs { are_quantities: true };
        return Ok(Value::Flow(outputs));
    }
    if labels.len() != outputs.shape[1] {
        return Err(format!("it has {} labels for {} scores", labels.len(), outputs.shape[1]));
    }
    let class = Value::Class { scores: outputs.id, labels: labels.into() };
    reader.name_output(node, 1, Value::Flow(outputs))?;
    Ok(class)
}

pub fn softmax(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let value = Value::Flow(reader.first_flow(node)?);
    let (shape, is_old) = (value.shape().to_vec(), reader.version < SINGLE_AXIS_SOFTMAX);
    let along = axis(node.int("axis", if is_old { 1 } else { -1 }), shape.len())?;
    let outer: usize = shape[..along].iter().product();
    let count = if is_old { value.len() / outer } else { shape[along] };
    let inner = value.len() / outer / count;
    let lists = reader.permute(&value.with_shape(vec![outer, count, inner]), &[0, 2, 1])?;
    let lists = lists.with_shape(vec![outer * inner, count]);
    let mut each = Vec::new();
    for list in 0..outer * inner {
        let scores =
            reader.pick(&lists, (list * count..(list + 1) * count).collect(), vec![count])?;
        let id = reader.flow(&scores)?.id;
        each.push(Value::Flow(reader.append(Layer::Softmax, &[id], vec![count])?));
    }
    let lists = reader.join(&each)?.with_shape(vec![outer, inner, count]);
    let chances = reader.permute(&lists, &[0, 2, 1])?.with_shape(shape);
    if node.operator == "Softmax" {
        return Ok(chances);
    }
    let logarithms = reader.map(&chances, f64::ln)?;
    let (of_log, of_chances) = (reader.flow(&logarithms)?.id, reader.flow(&chances)?.id);
    reader.softmax_of_log.insert(of_log, of_chances);
    Ok(logarithms)
}

/// The first input, if this axis runs over all of it.
fn whole_list(reader: &mut Reader, node: &Node, default_axis: i64) -> Checked<Flow> {
    let flow = reader.first_flow(node)?;
    let along = axis(node.int("axis", default_axis), flow.shape.len())?;
    if flow.shape[along] != reader.model.len(flow.id) {
        return Err(format!("axis {along} of {:?} is not a list of class scores", flow.shape));
    }
    Ok(flow)
}

/// `Normalizer` and `LpNormalization`.
pub fn normalizer(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let flow = whole_list(reader, node, -1)?;
    let is_sum = node.text("norm", "MAX") == "L1" || node.int("p", 2) == 1;
    if !is_sum || !reader.model.holds_chances(flow.id) {
        return Err("only the L1 norm of a classifier's probabilities is supported".into());
    }
    if reader.model.step(flow.id).is_some_and(|step| matches!(step.layer, Layer::Softmax)) {
        return Ok(Value::Flow(flow));
    }
    reader.append(Layer::Shares, &[flow.id], flow.shape).map(Value::Flow)
}

pub fn arg_max(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let id = whole_list(reader, node, 0)?.id;
    if node.int("select_last_index", 0) != 0 {
        return Err("select_last_index is not supported".into());
    }
    let labels = (0..reader.model.len(id)).map(|index| index.to_string()).collect();
    Ok(Value::Class { scores: reader.softmax_of_log.get(&id).copied().unwrap_or(id), labels })
}
