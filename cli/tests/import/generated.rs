//! A generated model in a scratch folder.

use crate::common::{Folder, Run};
use crate::models::ROOT;
use std::fs;

/// A scratch folder with a copy of one case's files.
pub fn case(name: &str) -> Folder {
    let folder = Folder::new();
    for file in fs::read_dir(ROOT.join(name)).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), folder.path(file.file_name().to_str().unwrap())).unwrap();
    }
    folder
}

pub fn import(folder: &Folder, flags: &[&str]) -> Run {
    let command = ["import", "model.onnx", "--calibrate", "train.csv", "-o", "model.fs"];
    folder.mote(&[&command, flags].concat())
}

pub fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}
