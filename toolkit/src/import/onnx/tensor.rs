//! Constants: weights, shapes and class labels.

use super::proto::{Node, TensorProto, lossy};
use crate::import::limits::{Checked, too_large};
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

pub const FLOAT: i32 = 1;
pub const UINT8: i32 = 2;
pub const INT8: i32 = 3;
pub const INT32: i32 = 6;
pub const INT64: i32 = 7;
pub const STRING: i32 = 8;
pub const BOOL: i32 = 9;
pub const DOUBLE: i32 = 11;

const LARGEST_EXTERNAL_BYTES: usize = 16 << 20;

pub fn is_integer(element_type: i32) -> bool {
    [UINT8, INT8, INT32, INT64, BOOL].contains(&element_type)
}

#[derive(Clone, Default)]
pub struct Tensor {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
    /// Instead of values, in a tensor of strings.
    pub texts: Vec<String>,
    pub is_integer: bool,
    /// As the file has it, or 0 for a tensor that was computed.
    pub element_type: i32,
}

impl Tensor {
    pub fn shaped(shape: Vec<usize>, values: Vec<f64>) -> Self {
        Self { shape, values, ..Self::default() }
    }

    pub fn list(values: Vec<f64>) -> Self {
        Self::shaped(vec![values.len()], values)
    }

    pub fn labels(&self) -> Vec<String> {
        self.values.iter().map(f64::to_string).chain(self.texts.iter().cloned()).collect()
    }

    pub fn picked(&self, sources: &[Option<usize>], fill: f64, shape: Vec<usize>) -> Self {
        let mut picked = Self { shape, values: Vec::new(), texts: Vec::new(), ..*self };
        for source in sources {
            match self.texts.is_empty() {
                true => picked.values.push(source.map_or(fill, |at| self.values[at])),
                false => {
                    picked.texts.push(source.map_or(String::new(), |at| self.texts[at].clone()))
                }
            }
        }
        picked
    }

    pub fn decode(proto: &TensorProto) -> Checked<Self> {
        fn from_raw<const N: usize>(raw: &[u8], value: fn([u8; N]) -> f64) -> Vec<f64> {
            raw.as_chunks().0.iter().copied().map(value).collect()
        }
        let name = proto.name.escape_debug();
        let mut values = match proto.data_type {
            FLOAT => from_raw(&proto.raw, |bytes| f32::from_le_bytes(bytes).into()),
            DOUBLE => from_raw(&proto.raw, f64::from_le_bytes),
            INT32 => from_raw(&proto.raw, |bytes| i32::from_le_bytes(bytes).into()),
            INT64 => from_raw(&proto.raw, |bytes| i64::from_le_bytes(bytes) as f64),
            BOOL | UINT8 => from_raw(&proto.raw, |[byte]| byte.into()),
            INT8 => from_raw(&proto.raw, |bytes| i8::from_le_bytes(bytes).into()),
            STRING => Vec::new(),
            other => {
                return Err(format!(
                    "the tensor `{name}` has element type {other}; export the model with 32-bit \
                     floats or 8-bit integers"
                ));
            }
        };
        values.extend(proto.floats.iter().map(|&value| f64::from(value)));
        values.extend(&proto.doubles);
        values.extend(proto.int32s.iter().map(|&value| f64::from(value)));
        values.extend(proto.int64s.iter().map(|&value| value as f64));
        let texts: Vec<String> = proto.strings.iter().map(|text| lossy(text)).collect();
        let shape: Vec<usize> = proto.dims.iter().map(|&size| size as usize).collect();
        let held = if proto.data_type == STRING { texts.len() } else { values.len() };
        if element_count(&shape) != Some(held) {
            return Err(format!(
                "the tensor `{name}` has shape {:?} but {held} values",
                proto.dims
            ));
        }
        let (element_type, is_integer) = (proto.data_type, is_integer(proto.data_type));
        Ok(Self { shape, values, texts, is_integer, element_type })
    }
}

/// The shape that two have in common, by NumPy's rule.
pub fn broadcast_shape(left: &[usize], right: &[usize]) -> Checked<Vec<usize>> {
    let rank = left.len().max(right.len());
    let size =
        |shape: &[usize], at: usize| (at + shape.len()).checked_sub(rank).map_or(1, |at| shape[at]);
    let common = |at| match (size(left, at), size(right, at)) {
        (1, size) | (size, 1) => Ok(size),
        (size, other) if size == other => Ok(size),
        _ => Err(format!("the shapes {left:?} and {right:?} do not fit each other")),
    };
    (0..rank).map(common).collect()
}

pub fn element_count(shape: &[usize]) -> Option<usize> {
    shape.iter().try_fold(1_usize, |count, &size| count.checked_mul(size))
}

/// An attribute that lists floats, or its twin that holds them as a tensor of doubles.
pub fn floats(node: &Node, name: &str) -> Checked<Vec<f64>> {
    let twin = node.attribute(&format!("{name}_as_tensor"));
    if let Some(tensor) = twin.and_then(|attribute| attribute.tensor.as_ref()) {
        return Ok(Tensor::decode(tensor)?.values);
    }
    let listed = node.attribute(name).into_iter().flat_map(|attribute| &attribute.floats);
    Ok(listed.map(|&value| value.into()).collect())
}

/// Reads a file in the model's folder.
pub type ReadBeside<'a> = dyn Fn(&Path) -> Option<Vec<u8>> + 'a;

/// Fetches weights that the exporter wrote beside the model. `files` keeps what has been read.
pub fn load_external(
    proto: &mut TensorProto,
    read_beside: &ReadBeside,
    files: &mut HashMap<PathBuf, Vec<u8>>,
) -> Checked<()> {
    let entry = |key: &str| proto.external.iter().find(|entry| entry.key == key);
    let Some(location) = entry("location").map(|entry| Path::new(&entry.value)) else {
        return Ok(());
    };
    let problem = |cause: &str| format!("its weights are in {location:?}, which {cause}");
    if !location.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
        return Err(problem("is outside the model's folder"));
    }
    if !files.contains_key(location) {
        if files.values().map(Vec::len).sum::<usize>() > LARGEST_EXTERNAL_BYTES {
            return Err(too_large(&format!("over {}", LARGEST_EXTERNAL_BYTES / 4)));
        }
        let bytes = read_beside(location).ok_or_else(|| problem("cannot be read"))?;
        files.insert(location.into(), bytes);
    }
    let number = |key: &str| entry(key).and_then(|entry| entry.value.parse::<usize>().ok());
    let rest = files[location].get(number("offset").unwrap_or(0)..).unwrap_or_default();
    let raw = rest.get(..number("length").unwrap_or(rest.len()));
    let raw = raw.ok_or_else(|| problem("is too short"))?;
    if raw.len() > LARGEST_EXTERNAL_BYTES {
        return Err(too_large(&format!("over {}", raw.len() / 4)));
    }
    proto.raw = raw.into();
    Ok(())
}
