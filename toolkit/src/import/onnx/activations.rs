//! Operators that apply one function to every element.
//!
//! Several in a row become one curve, so that nothing is rounded between them.

use super::proto::Node;
use super::reader::{Flow, Reader, Value, require_small};
use super::tensor::{self, Tensor, floats};
use crate::import::limits::Checked;
use crate::import::model::{Activation, Curve, Id, Layer, Step};
use std::{collections::HashMap, f64::consts::PI};

/// Bounds the time that one element takes.
pub const MOST_FUSED: usize = 1000;

impl Reader {
    pub fn activate(&mut self, value: &Value, activation: Activation) -> Checked<Value> {
        if let Value::Constant(tensor) = value {
            let values = tensor.values.iter().map(|&x| activation.apply(x)).collect();
            return Ok(Tensor { values, ..Tensor::clone(tensor) }.into());
        }
        let Flow { id, shape, .. } = self.flow(value)?;
        let (input, activation) = match self.activation_behind(id) {
            Some((input, Activation::Curve(curve))) if curve.cost < MOST_FUSED => {
                (input, Activation::Curve(curve.clone().then(activation.as_curve())))
            }
            _ => (id, activation),
        };
        self.append(Layer::Activation(activation), &[input], shape).map(Value::Flow)
    }

    pub fn map(
        &mut self,
        value: &Value,
        function: impl Fn(f64) -> f64 + 'static,
    ) -> Checked<Value> {
        self.activate(value, Activation::Curve(Curve::new(function)))
    }

    /// If a value is a function of an earlier one: that value, and the function.
    pub fn activation_behind(&self, id: Id) -> Option<(Id, &Activation)> {
        match self.model.step(id)? {
            Step { layer: Layer::Activation(activation), inputs, .. } => {
                Some((inputs[0], activation))
            }
            _ => None,
        }
    }
}

pub fn function(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let value = &reader.input(node, 0)?;
    let setting = |name: &str, default: f32| node.float(name, default);
    match node.operator.as_str() {
        "Relu" => reader.activate(value, Activation::Relu),
        "Sigmoid" => reader.activate(value, Activation::Sigmoid),
        "Tanh" => reader.activate(value, Activation::Tanh),
        "Neg" => super::arithmetic::negate(reader, value),
        "Abs" => reader.map(value, f64::abs),
        "Exp" => reader.map(value, f64::exp),
        "Log" => reader.map(value, f64::ln),
        "Sqrt" => reader.map(value, f64::sqrt),
        "Reciprocal" => reader.map(value, f64::recip),
        "Erf" => reader.map(value, libm::erf),
        "Not" => reader.map(value, |x| f64::from(x == 0.0)),
        "Softplus" => reader.map(value, |x| x.max(0.0) + (-x.abs()).exp().ln_1p()),
        "Softsign" => reader.map(value, |x| x / (1.0 + x.abs())),
        "HardSwish" => reader.map(value, |x| x * (x / 6.0 + 0.5).clamp(0.0, 1.0)),
        "HardSigmoid" => {
            let (slope, middle) = (setting("alpha", 0.2), setting("beta", 0.5));
            reader.map(value, move |x| (slope * x + middle).clamp(0.0, 1.0))
        }
        "LeakyRelu" => {
            let slope = setting("alpha", 0.01);
            reader.map(value, move |x| if x < 0.0 { slope * x } else { x })
        }
        "Elu" | "Selu" => {
            let (alpha, gain) = match node.operator.as_str() {
                "Elu" => (setting("alpha", 1.0), 1.0),
                _ => (setting("alpha", 1.673_263_2), setting("gamma", 1.050_701)),
            };
            reader.map(value, move |x| gain * if x < 0.0 { alpha * x.exp_m1() } else { x })
        }
        "Gelu" if node.text("approximate", "none") == "tanh" => reader.map(value, |x| {
            x / 2.0 * (1.0 + ((2.0 / PI).sqrt() * (x + 0.044_715 * x.powi(3))).tanh())
        }),
        "Gelu" => reader.map(value, |x| x / 2.0 * (1.0 + libm::erf(x / 2_f64.sqrt()))),
        _ => {
            let threshold = setting("threshold", 0.0);
            reader.map(value, move |x| f64::from(x > threshold))
        }
    }
}

pub fn clip(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let limit = |name: &str, index: usize, default: f32| -> Checked<f64> {
        let given =
            reader.optional_constant(node, index)?.and_then(|it| it.values.first().copied());
        Ok(given.unwrap_or(node.float(name, default)))
    };
    let (low, high) = (limit("min", 1, f32::MIN)?, limit("max", 2, f32::MAX)?);
    reader.map(&reader.input(node, 0)?, move |x| x.max(low).min(high))
}

pub fn cast(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let (value, to) = (reader.input(node, 0)?, node.int("to", 0) as i32);
    let is_text = matches!(&value, Value::Constant(tensor) if !tensor.texts.is_empty());
    let cast = match to {
        _ if matches!(value, Value::Class { .. }) => return Ok(value),
        tensor::STRING if is_text => return Ok(value),
        _ if is_text => return Err("a cast of text to numbers is not supported".into()),
        tensor::FLOAT | tensor::DOUBLE => value,
        tensor::BOOL => reader.map(&value, |x| f64::from(x != 0.0))?,
        tensor::INT32 | tensor::INT64 if value.is_integer() => value,
        tensor::INT32 | tensor::INT64 => reader.map(&value, f64::trunc)?,
        _ => return Err("only casts to float, double, int32, int64 and bool are supported".into()),
    };
    Ok(cast.with_integers(tensor::is_integer(to)))
}

pub fn label_encoder(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let list = |side: &str| -> Checked<Vec<f64>> {
        let whole = node.ints(&format!("{side}_int64s")).iter().map(|&number| number as f64);
        Ok(whole.chain(floats(node, &format!("{side}_floats"))?).collect())
    };
    let is_integer = node.attribute("values_int64s").is_some();
    let default = match is_integer {
        true => node.int("default_int64", -1) as f64,
        false => node.float("default_float", 0.0),
    };
    // Adding zero turns minus zero into zero.
    let bits = |key: f64| (key + 0.0).to_bits();
    let table: HashMap<u64, f64> =
        list("keys")?.into_iter().map(bits).zip(list("values")?).collect();
    let encode = move |x| table.get(&bits(x)).copied().unwrap_or(default);
    Ok(reader.map(&reader.input(node, 0)?, encode)?.with_integers(is_integer))
}

/// A value that is no category gives zeros.
pub fn one_hot(reader: &mut Reader, node: &Node) -> Checked<Value> {
    let (value, categories) = (reader.input(node, 0)?, node.ints("cats_int64s"));
    let shape = [value.shape(), &[categories.len()]].concat();
    require_small(&shape)?;
    let flag =
        |&category: &i64| reader.map(&value, move |x| f64::from(x.trunc() == category as f64));
    let flags: Vec<Value> = categories.iter().map(flag).collect::<Checked<_>>()?;
    let by_category = reader.join(&flags)?.with_shape(vec![categories.len(), value.len()]);
    Ok(reader.permute(&by_category, &[1, 0])?.with_shape(shape))
}
