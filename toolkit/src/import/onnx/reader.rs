//! The model so far, and what each name in the graph stands for.

use super::proto::Node;
use super::tensor::{Tensor, element_count};
use crate::import::limits::{Checked, too_large};
use crate::import::model::{FEATURES, Id, Layer, Model, Pick, Scale, Step, Verdict};
use std::{collections::HashMap, rc::Rc};

/// Far more than a node can hold. They bound the importer's own time and memory.
const MOST_ELEMENTS: usize = 1 << 18;
const MOST_OPERATIONS: usize = 1 << 24;
const MOST_CONSTANT_VALUES: usize = 1 << 22;

/// What a name in the graph stands for.
#[derive(Clone)]
pub enum Value {
    Constant(Rc<Tensor>),
    Flow(Flow),
    /// The label of the top one of some scores.
    Class {
        scores: Id,
        labels: Rc<[String]>,
    },
}

/// A value of the model, seen as a tensor.
#[derive(Clone)]
pub struct Flow {
    pub id: Id,
    pub shape: Vec<usize>,
    pub is_integer: bool,
}

impl Value {
    pub fn shape(&self) -> &[usize] {
        match self {
            Self::Constant(tensor) => &tensor.shape,
            Self::Flow(flow) => &flow.shape,
            Self::Class { .. } => &[1],
        }
    }

    pub fn len(&self) -> usize {
        self.shape().iter().product()
    }

    pub fn is_integer(&self) -> bool {
        match self {
            Self::Constant(tensor) => tensor.is_integer,
            Self::Flow(flow) => flow.is_integer,
            Self::Class { .. } => true,
        }
    }

    pub fn with_shape(self, shape: Vec<usize>) -> Self {
        match self {
            Self::Constant(tensor) => Tensor { shape, ..Rc::unwrap_or_clone(tensor) }.into(),
            Self::Flow(flow) => Self::Flow(Flow { shape, ..flow }),
            class => class,
        }
    }

    pub fn with_integers(self, is_integer: bool) -> Self {
        match self {
            Self::Constant(tensor) => Tensor { is_integer, ..Rc::unwrap_or_clone(tensor) }.into(),
            Self::Flow(flow) => Self::Flow(Flow { is_integer, ..flow }),
            class => class,
        }
    }
}

impl From<Tensor> for Value {
    fn from(tensor: Tensor) -> Self {
        Self::Constant(tensor.into())
    }
}

pub struct Reader {
    pub model: Model,
    /// Of the standard operators.
    pub version: i64,
    /// Each logarithm of a softmax, and that softmax.
    pub softmax_of_log: HashMap<Id, Id>,
    values: HashMap<String, Value>,
    operations: usize,
    constant_values: usize,
}

pub fn require_small(shape: &[usize]) -> Checked<()> {
    match element_count(shape) {
        Some(1..=MOST_ELEMENTS) => Ok(()),
        _ => Err(format!("a tensor has shape {shape:?}; the limit is 1 to {MOST_ELEMENTS} values")),
    }
}

impl Reader {
    pub fn new(features: usize, version: i64) -> Self {
        let verdict = Verdict::Outputs { are_quantities: false };
        Self {
            model: Model {
                features,
                feature_names: None,
                steps: Vec::new(),
                outputs: FEATURES,
                verdict,
            },
            version,
            softmax_of_log: HashMap::new(),
            values: HashMap::new(),
            operations: 0,
            constant_values: 0,
        }
    }

    pub fn name(&mut self, name: &str, value: Value) -> Checked<()> {
        if let Value::Constant(tensor) = &value {
            let texts: usize = tensor.texts.iter().map(|text| 1 + text.len()).sum();
            self.constant_values += tensor.values.len() + texts;
        }
        if self.constant_values > MOST_CONSTANT_VALUES {
            return Err(too_large(&format!("over {}", 2 * self.constant_values)));
        }
        self.values.insert(name.into(), value);
        Ok(())
    }

    pub fn name_output(&mut self, node: &Node, index: usize, value: Value) -> Checked<()> {
        match node.outputs.get(index).filter(|name| !name.is_empty()) {
            Some(name) => self.name(name, value),
            None => Ok(()),
        }
    }

    pub fn named(&self, name: &str) -> Checked<Value> {
        let value = self.values.get(name).cloned();
        value.ok_or_else(|| format!("nothing that is supported computes `{}`", name.escape_debug()))
    }

    pub fn input(&self, node: &Node, index: usize) -> Checked<Value> {
        self.named(node.inputs.get(index).ok_or(format!("input {} is missing", index + 1))?)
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

    /// Early versions give as an attribute the whole numbers that later ones give as an input.
    pub fn numbers(&self, node: &Node, attribute: &str, index: usize) -> Checked<Vec<i64>> {
        Ok(match self.optional_constant(node, index)? {
            Some(tensor) => tensor.values.iter().map(|&number| number as i64).collect(),
            None => node.ints(attribute).to_vec(),
        })
    }

    /// A constant becomes a step that takes nothing from the features.
    pub fn flow(&mut self, value: &Value) -> Checked<Flow> {
        match value {
            Value::Flow(flow) => Ok(flow.clone()),
            Value::Constant(tensor) if tensor.texts.is_empty() => {
                let (inputs, len) = (self.model.features, tensor.values.len());
                let zeros = Layer::Pick(Pick { inputs, sources: vec![None; len], fill: 0.0 });
                let zeros = self.append(zeros, &[FEATURES], tensor.shape.clone())?;
                let offset = tensor.values.iter().map(|value| -value).collect();
                let scale = Layer::Scale(Scale { offset, factor: vec![1.0; len] });
                self.append(scale, &[zeros.id], zeros.shape)
            }
            _ => Err("nothing can be computed from a class label or from text".into()),
        }
    }

    pub fn first_flow(&mut self, node: &Node) -> Checked<Flow> {
        self.flow(&self.input(node, 0)?)
    }

    /// Adds a step whose result has this shape.
    pub fn append(&mut self, layer: Layer, inputs: &[Id], shape: Vec<usize>) -> Checked<Flow> {
        require_small(&shape)?;
        let len = shape.iter().product();
        self.operations = self.operations.saturating_add(layer.operations(len));
        if self.operations > MOST_OPERATIONS {
            return Err(format!(
                "the model is too large: up to here a row takes {} operations, and the limit is \
                 {MOST_OPERATIONS}",
                self.operations
            ));
        }
        self.model.steps.push(Step { layer, inputs: inputs.to_vec(), len });
        Ok(Flow { id: self.model.steps.len(), shape, is_integer: false })
    }

    /// `(x - offset) * factor` for each element.
    pub fn scale(&mut self, value: &Value, offset: Vec<f64>, factor: Vec<f64>) -> Checked<Value> {
        if !offset.iter().chain(&factor).all(|number| number.is_finite()) {
            return Err("it divides by zero, or has a number that is not finite".into());
        }
        if let Value::Constant(tensor) = value {
            let terms = tensor.values.iter().zip(offset).zip(factor);
            let values = terms.map(|((x, offset), factor)| (x - offset) * factor).collect();
            return Ok(Tensor::shaped(tensor.shape.clone(), values).into());
        }
        let flow = self.flow(value)?;
        self.append(Layer::Scale(Scale { offset, factor }), &[flow.id], flow.shape).map(Value::Flow)
    }

    pub fn times(&mut self, value: &Value, factor: f64) -> Checked<Value> {
        self.scale(value, vec![0.0; value.len()], vec![factor; value.len()])
    }

    /// The elements of `value` with these indices.
    pub fn pick(
        &mut self,
        value: &Value,
        sources: Vec<usize>,
        shape: Vec<usize>,
    ) -> Checked<Value> {
        self.pick_or_fill(value, sources.into_iter().map(Some).collect(), 0.0, shape)
    }

    pub fn pick_or_fill(
        &mut self,
        value: &Value,
        mut sources: Vec<Option<usize>>,
        fill: f64,
        shape: Vec<usize>,
    ) -> Checked<Value> {
        if let Value::Constant(tensor) = value {
            return Ok(tensor.picked(&sources, fill, shape).into());
        }
        let mut id = self.flow(value)?.id;
        if let Some((earlier_id, earlier)) = self.as_copies(id) {
            sources.iter_mut().flatten().for_each(|source| *source = earlier[*source]);
            id = earlier_id;
        }
        let inputs = self.model.len(id);
        if !sources.iter().copied().eq((0..inputs).map(Some)) {
            id = self.append(Layer::Pick(Pick { inputs, sources, fill }), &[id], shape.clone())?.id;
        }
        Ok(Value::Flow(Flow { id, shape, is_integer: value.is_integer() }))
    }

    /// If a value only copies elements of an earlier one: that value, and their indices.
    pub fn as_copies(&self, id: Id) -> Option<(Id, Vec<usize>)> {
        let Step { layer: Layer::Pick(pick), inputs, .. } = self.model.step(id)? else {
            return None;
        };
        Some((inputs[0], pick.sources.iter().copied().collect::<Option<_>>()?))
    }

    /// The elements of all parts in one list.
    pub fn join(&mut self, parts: &[Value]) -> Checked<Value> {
        let len = parts.iter().map(Value::len).sum::<usize>();
        require_small(&[len.max(1)])?;
        let numbers = |part: &Value| match part {
            Value::Constant(tensor) if tensor.texts.is_empty() => Some(tensor.values.clone()),
            _ => None,
        };
        if let Some(lists) = parts.iter().map(numbers).collect::<Option<Vec<_>>>() {
            let is_integer = parts.iter().all(Value::is_integer);
            return Ok(Tensor { is_integer, ..Tensor::list(lists.concat()) }.into());
        }
        let filled = parts.iter().filter(|part| part.len() > 0);
        let ids: Vec<Id> = filled.map(|part| Ok(self.flow(part)?.id)).collect::<Checked<_>>()?;
        let origin =
            |&id: &Id| self.as_copies(id).unwrap_or((id, (0..self.model.len(id)).collect()));
        let (origins, indices): (Vec<Id>, Vec<Vec<usize>>) = ids.iter().map(origin).unzip();
        if origins.iter().all(|&id| id == origins[0]) {
            let shape = vec![self.model.len(origins[0])];
            let whole = Value::Flow(Flow { id: origins[0], shape, is_integer: false });
            return self.pick(&whole, indices.concat(), vec![len]);
        }
        self.append(Layer::Join, &ids, vec![len]).map(Value::Flow)
    }
}
