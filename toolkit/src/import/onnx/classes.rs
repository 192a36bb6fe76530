//! The end of a classifier: probabilities, the top class and its label.

use super::proto::Node;
use super::reader::{Flow, Reader, Value, require_small};
use super::tensor::Tensor;
use crate::import::limits::Checked;
use crate::import::model::{Dense, Layer, Link, Pick};

impl Reader {
    /// The scores at the end of the chain.
    fn scores(&self) -> Value {
        Value::Flow(Flow { depth: self.model.layers.len(), shape: vec![1, self.model.outputs] })
    }

    /// Gives a binary classifier's one score a twin, so that it has a score for each class.
    fn mirror_score(&mut self) -> Checked<Value> {
        let mirror = Dense { rows: vec![vec![-1.0], vec![1.0]], bias: vec![0.0; 2] };
        self.append(Layer::Dense(mirror), vec![1, 2])
    }

    fn set_labels(&mut self, labels: Vec<String>) -> Checked<()> {
        if labels.len() != self.model.outputs {
            return Err(format!(
                "it has {} labels for {} scores",
                labels.len(),
                self.model.outputs
            ));
        }
        self.model.classes = Some(labels);
        Ok(())
    }
}

pub fn labels_of(node: &Node) -> Vec<String> {
    let numbers = node.ints("classlabels_ints").iter().chain(node.ints("classlabels_int64s"));
    numbers.map(i64::to_string).chain(node.texts("classlabels_strings")).collect()
}

/// What linear models and tree ensembles share, once their scores are computed.
pub fn finish_estimator(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let labels = labels_of(node);
    if labels.len() == 2 && reader.model.outputs == 1 {
        reader.mirror_score()?;
    }
    match node.text("post_transform", "NONE").as_str() {
        "NONE" => {}
        "SOFTMAX" => reader.model.link = Link::Softmax,
        "LOGISTIC" => drop(reader.append(Layer::SIGMOID, vec![1, reader.model.outputs])?),
        other => return Err(format!("post_transform {} is not supported", other.escape_debug())),
    }
    if node.operator.ends_with("Classifier") {
        reader.take_final_sigmoid();
        reader.set_labels(labels)?;
    }
    Ok(reader.scores())
}

/// The first input, if the node's axis runs over all of it.
fn whole_flow(reader: &Reader, node: &Node, default_axis: i64) -> Checked<Flow> {
    let flow = reader.flow(node)?;
    let axis = super::shapes::axis(node.int("axis", default_axis), flow.shape.len())?;
    if flow.shape[axis] != flow.len() || flow.len() < 2 {
        return Err(format!("axis {axis} of {:?} is not a list of class scores", flow.shape));
    }
    Ok(flow)
}

pub fn softmax(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let flow = whole_flow(reader, node, -1)?;
    if std::mem::replace(&mut reader.model.link, Link::Softmax) != Link::None {
        return Err("its input is already a list of probabilities".into());
    }
    Ok(Value::Flow(flow))
}

pub fn normalizer(reader: &mut Reader, node: &Node) -> Checked<Value> {
    reader.flow(node)?;
    reader.take_final_sigmoid();
    reader.model.link = match (node.text("norm", "MAX").as_str(), reader.model.link) {
        ("L1", Link::Softmax) => Link::Softmax,
        ("L1", Link::Logistic) => Link::LogisticShares,
        _ => return Err("only the L1 norm of a classifier's probabilities is supported".into()),
    };
    Ok(reader.scores())
}

pub fn arg_max(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let flow = whole_flow(reader, node, 0)?;
    if node.int("select_last_index", 0) != 0 {
        return Err("select_last_index is not supported".into());
    }
    reader.set_labels((0..flow.len()).map(|index| index.to_string()).collect())?;
    Ok(Value::Class)
}

/// `ArrayFeatureExtractor` and `Gather`.
pub fn select(reader: &mut Reader, node: &Node) -> Checked<Value> {
    match (reader.input(node, 0)?, reader.input(node, 1)?) {
        (Value::Constant(labels), Value::Class) => {
            let numbers = labels.values.iter().map(f64::to_string);
            reader.set_labels(numbers.chain(labels.texts.iter().cloned()).collect())?;
            Ok(Value::Class)
        }
        (Value::Constant(list), Value::Constant(indices)) if list.shape.len() == 1 => {
            let picked = positions(&indices, list.values.len())?;
            let values = picked.into_iter().map(|index| list.values[index]).collect();
            Ok(Value::Constant(Tensor { values, ..Tensor::clone(&indices) }.into()))
        }
        // A classifier keeps the scores of all its classes, even if the graph shows only one.
        (Value::Flow(_), Value::Constant(_)) if reader.model.classes.is_some() => {
            Ok(reader.scores())
        }
        (Value::Flow(flow), Value::Constant(indices))
            if flow.shape == [1, flow.len()]
                && (node.operator != "Gather" || [1, -1].contains(&node.int("axis", 0))) =>
        {
            reader.require_last(&flow)?;
            let picked = positions(&indices, flow.len())?;
            let shape = vec![1, picked.len()];
            reader.append(Layer::Pick(Pick { inputs: flow.len(), sources: picked }), shape)
        }
        _ => Err("only picking features or class labels is supported".into()),
    }
}

fn positions(indices: &Tensor, length: usize) -> Checked<Vec<usize>> {
    indices.values.iter().map(|&index| super::shapes::axis(index as i64, length)).collect()
}

pub fn concat(reader: &mut Reader, node: &Node) -> Checked<Value> {
    if let (Value::Complement(first), Ok(Value::Flow(second))) =
        (reader.input(node, 0)?, reader.input(node, 1))
        && node.inputs.len() == 2
        && first.depth == second.depth
        && second.len() == 1
        && reader.require_last(&second).is_ok()
        && reader.model.layers.pop_if(|layer| *layer == Layer::SIGMOID).is_some()
    {
        // One minus the sigmoid of a score is the sigmoid of its negative.
        reader.mirror_score()?;
        return reader.append(Layer::SIGMOID, vec![1, 2]);
    }
    if node.inputs.len() == 1 {
        return reader.input(node, 0);
    }
    let mut values = Vec::new();
    for index in 0..node.inputs.len() {
        let part = reader.constant(node, index).ok().filter(|part| part.shape.len() == 1);
        values.extend(&part.ok_or("joining the branches of a graph is not supported")?.values);
        require_small(&[values.len().max(1)])?;
    }
    Ok(Value::Constant(Tensor::list(values).into()))
}
