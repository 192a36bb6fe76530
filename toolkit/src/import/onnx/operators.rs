//! The operators that can be imported, and the attributes that each may have.
//!
//! Any other attribute is refused, since ignoring it could change the results.

use super::proto::Node;
use super::reader::{Reader, Value};
use super::{
    activations, arithmetic, classes, dense, quantised, rearranging, recurrent, reductions, shapes,
    trees, windows,
};
use crate::import::limits::Checked;
use std::collections::BTreeSet;

/// Gives the node's first output, and names any others itself.
type Read = fn(&mut Reader, &Node) -> Checked<Value>;

const WINDOW: &str = "auto_pad dilations kernel_shape pads strides";
const NODES: &str = "base_values nodes_falsenodeids nodes_featureids nodes_hitrates \
    nodes_missing_value_tracks_true nodes_modes nodes_nodeids nodes_treeids nodes_truenodeids \
    nodes_values post_transform";

/// Operators, their attributes, and how they are read.
#[rustfmt::skip]
const TABLE: &[(&str, &[&str], Read)] = &[
    ("Gemm", &["alpha beta transA transB"], dense::product),
    ("MatMul", &[], dense::product),
    ("LinearClassifier", &["classlabels_ints classlabels_strings coefficients intercepts multi_class post_transform"], dense::linear_model),
    ("LinearRegressor", &["coefficients intercepts post_transform targets"], dense::linear_model),
    ("Scaler", &["offset scale"], dense::scaler),
    ("BatchNormalization", &["epsilon momentum training_mode"], dense::batch_normalization),
    ("Imputer", &["imputed_value_floats imputed_value_int64s replaced_value_float replaced_value_int64"], dense::imputer),
    ("Add Sub Mul Div Pow Sum Mean Max Min", &[], arithmetic::operate),
    ("Equal Less LessOrEqual Greater GreaterOrEqual PRelu", &[], arithmetic::operate),
    ("Relu Sigmoid Tanh Softplus Softsign HardSwish Erf", &[], activations::function),
    ("Abs Neg Exp Log Sqrt Reciprocal Not", &[], activations::function),
    ("LeakyRelu Elu", &["alpha"], activations::function),
    ("Selu", &["alpha gamma"], activations::function),
    ("HardSigmoid", &["alpha beta"], activations::function),
    ("Gelu", &["approximate"], activations::function),
    ("Binarizer", &["threshold"], activations::function),
    ("Clip", &["max min"], activations::clip),
    ("Cast", &["saturate to"], activations::cast),
    ("LabelEncoder", &["default_float default_int64 keys_floats keys_int64s values_floats values_int64s"], activations::label_encoder),
    ("OneHotEncoder", &["cats_int64s zeros"], activations::one_hot),
    ("QuantizeLinear", &["axis output_dtype saturate"], quantised::quantise),
    ("DequantizeLinear", &["axis"], quantised::dequantise),
    ("Conv", &[WINDOW, "group"], windows::convolution),
    ("MaxPool", &[WINDOW, "ceil_mode storage_order"], windows::pool),
    ("AveragePool", &[WINDOW, "ceil_mode count_include_pad"], windows::pool),
    ("GlobalMaxPool GlobalAveragePool", &[], reductions::reduce),
    ("ReduceMean ReduceSum ReduceMax ReduceMin", &["axes keepdims noop_with_empty_axes"], reductions::reduce),
    ("GRU", &["activations direction hidden_size layout linear_before_reset"], recurrent::gated_unit),
    ("TreeEnsembleClassifier", &[NODES, "class_ids class_nodeids class_treeids class_weights classlabels_int64s classlabels_strings"], trees::ensemble),
    ("TreeEnsembleRegressor", &[NODES, "aggregate_function n_targets target_ids target_nodeids target_treeids target_weights"], trees::ensemble),
    ("Softmax LogSoftmax", &["axis"], classes::softmax),
    ("Normalizer", &["norm"], classes::normalizer),
    ("LpNormalization", &["axis p"], classes::normalizer),
    ("ArgMax", &["axis keepdims select_last_index"], classes::arg_max),
    ("ZipMap", &["classlabels_int64s classlabels_strings"], shapes::identity),
    ("Identity", &[], shapes::identity),
    ("Dropout", &["ratio seed"], shapes::identity),
    ("Constant", &["value value_float value_floats value_int value_ints"], shapes::constant),
    ("ConstantOfShape", &["value"], shapes::constant_of_shape),
    ("Shape", &["end start"], shapes::shape),
    ("Reshape", &["allowzero"], shapes::reshape),
    ("Flatten", &["axis"], shapes::reshape),
    ("Squeeze Unsqueeze", &["axes"], shapes::reshape),
    ("Transpose", &["perm"], rearranging::transpose),
    ("Gather", &["axis"], rearranging::gather),
    ("ArrayFeatureExtractor", &[], rearranging::gather),
    ("Slice", &["axes ends starts"], rearranging::slice),
    ("Split", &["axis num_outputs split"], rearranging::split),
    ("Concat", &["axis"], rearranging::concat),
    ("Pad", &["mode pads value"], rearranging::pad),
    ("Expand", &[], rearranging::expand),
];

/// Each operator with its attributes.
pub fn operators() -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    TABLE.iter().flat_map(|(names, attributes, _)| {
        let attributes: Vec<&str> = attributes.iter().flat_map(|list| list.split(' ')).collect();
        names.split(' ').map(move |name| (name, attributes.clone()))
    })
}

fn find(node: &Node) -> Option<(&'static [&'static str], Read)> {
    ["", "ai.onnx", "ai.onnx.ml"].contains(&node.domain.as_str()).then_some(())?;
    let row = TABLE.iter().find(|row| row.0.split(' ').any(|name| name == node.operator))?;
    Some((row.1, row.2))
}

/// Names every unsupported operator at once.
pub fn refuse_unsupported(nodes: &[Node]) -> Checked<()> {
    let unsupported = nodes.iter().filter(|node| find(node).is_none());
    let names: BTreeSet<String> =
        unsupported.map(|node| node.operator.escape_debug().to_string()).collect();
    if names.is_empty() {
        return Ok(());
    }
    Err(format!(
        "unsupported operator{}: {}. Dense and convolutional networks, GRUs, linear models, trees \
         and forests can be imported, in floats or quantised in the QDQ form",
        if names.len() > 1 { "s" } else { "" },
        Vec::from_iter(names).join(", ")
    ))
}

pub fn run(reader: &mut Reader, node: &Node) -> Checked<()> {
    let (known, read) = find(node).ok_or("it is not supported")?;
    for attribute in &node.attributes {
        // Trees may hold a list of floats as a tensor of doubles.
        let name = attribute.name.trim_end_matches("_as_tensor");
        if !known.iter().flat_map(|list| list.split(' ')).any(|known| known == name) {
            return Err(format!("the attribute `{}` is not supported", name.escape_debug()));
        }
    }
    let value = read(reader, node)?;
    reader.name_output(node, 0, value)
}
