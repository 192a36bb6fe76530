//! Constants: weights, shapes and class labels.

use super::proto::{Node, TensorProto, lossy};
use crate::import::limits::{Checked, too_large};
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

pub const FLOAT: i32 = 1;
const INT32: i32 = 6;
const INT64: i32 = 7;
const STRING: i32 = 8;
const BOOL: i32 = 9;
pub const DOUBLE: i32 = 11;

const LARGEST_EXTERNAL_BYTES: usize = 16 << 20;

#[derive(Clone, Default)]
pub struct Tensor {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
    /// Instead of values, in a tensor of strings.
    pub texts: Vec<String>,
}

impl Tensor {
    pub fn list(values: Vec<f64>) -> Self {
        Self { shape: vec![values.len()], values, texts: Vec::new() }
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
            BOOL => from_raw(&proto.raw, |[byte]| byte.into()),
            STRING => Vec::new(),
            other => {
                return Err(format!(
                    "the tensor `{name}` has element type {other}; export the model with 32-bit \
                     floats, without quantising it"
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
        require_finite(&values, &proto.name)?;
        Ok(Self { shape, values, texts })
    }

    /// One value for each element of `shape`, by NumPy's rule.
    pub fn broadcast(&self, shape: &[usize]) -> Checked<Vec<f64>> {
        let mut sizes = self.shape.iter().rev().copied();
        let own: Vec<usize> = shape.iter().map(|_| sizes.next().unwrap_or(1)).collect();
        let axes = || own.iter().copied().zip(shape.iter().rev().copied());
        let fits = axes().all(|(own, size)| own == 1 || own == size) && sizes.all(|size| size == 1);
        if !fits || self.values.is_empty() {
            return Err(format!("a constant of shape {:?} does not fit {shape:?}", self.shape));
        }
        let value_at = |mut index: usize| {
            let (mut offset, mut stride) = (0, 1);
            for (own, size) in axes() {
                offset += index % size % own * stride;
                index /= size;
                stride *= own;
            }
            self.values[offset]
        };
        Ok((0..shape.iter().product()).map(value_at).collect())
    }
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
    let values: Vec<f64> = listed.map(|&value| value.into()).collect();
    require_finite(&values, name).map(|()| values)
}

fn require_finite(values: &[f64], name: &str) -> Checked<()> {
    match values.iter().find(|value| !value.is_finite()) {
        Some(value) => Err(format!("`{}` holds the value {value}", name.escape_debug())),
        None => Ok(()),
    }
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
