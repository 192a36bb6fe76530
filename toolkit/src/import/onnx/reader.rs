//! The model so far, and what each name in the graph stands for.

use super::proto::{Node, ValueInfo};
use super::tensor::{Tensor, element_count};
use crate::import::limits::Checked;
use crate::import::model::{Activation, Layer, Link, Model};
use std::{collections::HashMap, rc::Rc};

/// Far more than a node can hold. They bound the importer's own time and memory.
const MOST_ELEMENTS: usize = 1 << 18;
const MOST_OPERATIONS: usize = 1 << 24;

/// What a name in the graph stands for.
#[derive(Clone)]
pub enum Value {
    Constant(Rc<Tensor>),
    Flow(Flow),
    /// One minus a flow: half of the way a binary classifier gives two probabilities.
    Complement(Flow),
    /// The index or the label of the top class.
    Class,
}

/// What the input has become after `depth` layers.
#[derive(Clone)]
pub struct Flow {
    pub depth: usize,
    pub shape: Vec<usize>,
}

impl Flow {
    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }
}

pub struct Reader {
    pub model: Model,
    pub values: HashMap<String, Value>,
}

pub fn require_small(shape: &[usize]) -> Checked<()> {
    match element_count(shape) {
        Some(1..=MOST_ELEMENTS) => Ok(()),
        _ => Err(format!("a tensor has shape {shape:?}; the limit is 1 to {MOST_ELEMENTS} values")),
    }
}

impl Reader {
    pub fn input(&self, node: &Node, index: usize) -> Checked<Value> {
        let name = node.inputs.get(index).ok_or(format!("input {} is missing", index + 1))?;
        let value = self.values.get(name).cloned();
        value.ok_or_else(|| format!("nothing before it computes `{}`", name.escape_debug()))
    }

    pub fn constant(&self, node: &Node, index: usize) -> Checked<Rc<Tensor>> {
        match self.input(node, index)? {
            Value::Constant(tensor) if tensor.texts.is_empty() => Ok(tensor),
            _ => Err(format!("input {} must be constant numbers", index + 1)),
        }
    }

    pub fn optional_constant(&self, node: &Node, index: usize) -> Checked<Option<Rc<Tensor>>> {
        let is_given = node.inputs.get(index).is_some_and(|name| !name.is_empty());
        is_given.then(|| self.constant(node, index)).transpose()
    }

    /// The first input, which must be the end of the chain so far.
    pub fn flow(&self, node: &Node) -> Checked<Flow> {
        match self.input(node, 0)? {
            Value::Flow(flow) => self.require_last(&flow).map(|()| flow),
            _ => Err("its first input must be computed from the model's input".into()),
        }
    }

    pub fn require_last(&self, flow: &Flow) -> Checked<()> {
        if flow.depth == self.model.layers.len() {
            return Ok(());
        }
        Err("the graph branches here; only one chain of layers can be imported".into())
    }

    /// Adds a layer whose result has this shape.
    pub fn append(&mut self, layer: Layer, shape: Vec<usize>) -> Checked<Value> {
        if self.model.link != Link::None || self.model.classes.is_some() {
            return Err("nothing can be computed after a Softmax, ArgMax or classifier".into());
        }
        require_small(&shape)?;
        self.model.push(layer, shape.iter().product());
        if self.model.operations > MOST_OPERATIONS {
            return Err(format!(
                "the model is too large: up to here a row takes {} operations, and the limit is \
                 {MOST_OPERATIONS}",
                self.model.operations
            ));
        }
        Ok(Value::Flow(Flow { depth: self.model.layers.len(), shape }))
    }

    pub fn activate(&mut self, node: &Node, activation: Activation) -> Checked<Value> {
        let flow = self.flow(node)?;
        self.append(Layer::Activation(activation), flow.shape)
    }

    pub fn finish(mut self, outputs: &[ValueInfo]) -> Checked<Model> {
        let is_result = |output: &ValueInfo| match self.values.get(&output.name) {
            Some(Value::Flow(flow)) => self.require_last(flow).is_ok(),
            value => matches!(value, Some(Value::Class)),
        };
        if self.model.layers.is_empty() || !outputs.iter().any(is_result) {
            return Err("the model's output is not computed by a chain of layers".into());
        }
        if self.model.outputs > 1 {
            self.take_final_sigmoid();
        }
        Ok(self.model)
    }

    /// Makes a final sigmoid the link, so that the class is chosen before it flattens the scores.
    pub fn take_final_sigmoid(&mut self) -> bool {
        let is_sigmoid =
            |layer: &mut Layer| matches!(layer, Layer::Activation(Activation::Sigmoid));
        let taken = self.model.link == Link::None && self.model.layers.pop_if(is_sigmoid).is_some();
        if taken {
            self.model.link = Link::Logistic;
        }
        taken
    }
}
