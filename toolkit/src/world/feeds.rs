//! Values that stand in for a sensor or a function of the firmware.

use crate::failure::Outcome;
use crate::frontend::Frontend;
use crate::table::Table;
use motekit::relog::{self, Value};
use std::{path::Path, path::PathBuf, rc::Rc};

/// `NAME=20,120` or `NAME=FILE[:COLUMN]`.
#[derive(Clone)]
pub struct Feed<Name> {
    pub name: Name,
    values: Values,
}

#[derive(Clone)]
enum Values {
    Listed(Vec<Value>),
    InFile { path: PathBuf, column: Option<String> },
}

impl<Name> Feed<Name> {
    pub fn parse(
        text: &str,
        is_file: fn(&Path) -> bool,
        name: impl FnOnce(&str) -> Result<Name, String>,
    ) -> Result<Self, String> {
        let (written, values) = text.split_once('=').ok_or("expected NAME=VALUE,VALUE,...")?;
        let number = |text: &str| {
            relog::parse_value(text)
                .map_err(|error| format!("`{text}` is no file and no number: {}", error.message))
        };
        let in_file = |path: &str, column: Option<&str>| {
            let column = column.map(String::from);
            is_file(Path::new(path)).then(|| Values::InFile { path: path.into(), column })
        };
        let in_column = || values.rsplit_once(':').and_then(|(path, it)| in_file(path, Some(it)));
        let values = match values.split(',').map(number).collect() {
            Ok(listed) => Values::Listed(listed),
            Err(error) => in_file(values, None).or_else(in_column).ok_or(error)?,
        };
        Ok(Self { name: name(written.trim())?, values })
    }

    /// At least one.
    pub fn values(&self, frontend: &dyn Frontend) -> Outcome<Vec<Value>> {
        match &self.values {
            Values::Listed(values) => Ok(values.clone()),
            Values::InFile { path, column } => {
                recorded(&Table::read(frontend, path)?, column.as_deref())
            }
        }
    }
}

/// Integers if the whole column is, so that a division means the same in every row.
fn recorded(table: &Table, wanted: Option<&str>) -> Outcome<Vec<Value>> {
    let column = wanted.map_or_else(|| only_column(table), |wanted| table.find(wanted))?;
    let numbers = table.column(column)?;
    let are_whole = numbers.iter().all(|number| number.fract() == 0.0);
    let value = |(row, &number): (usize, &f64)| match (number as i32, number as f32) {
        (whole, _) if are_whole && f64::from(whole) == number => Ok(Value::int(whole)),
        (_, float) if !are_whole && float.is_finite() => Ok(Value::float(float)),
        _ => Err(table.failure_at(row, column, "the number does not fit in 32 bits")),
    };
    numbers.iter().enumerate().map(value).collect()
}

fn only_column(table: &Table) -> Outcome<usize> {
    let mut columns = table.numeric_columns();
    if columns.len() > 1 && table.is_index(columns[0]) {
        columns.remove(0);
    }
    if let [column] = columns[..] {
        return Ok(column);
    }
    let choices: Vec<String> = columns.iter().map(|&column| table.describe(column)).collect();
    Err(table.failure(format!("say which column with FILE:COLUMN: {}", choices.join(", "))))
}

/// Gives its values in turn and repeats the last.
#[derive(Clone)]
pub struct Playback {
    values: Rc<[Value]>,
    next: usize,
}

impl Playback {
    pub fn new(values: Vec<Value>) -> Self {
        Self { values: values.into(), next: 0 }
    }

    pub fn take(&mut self) -> Value {
        let value = self.values[self.next];
        self.next = (self.next + 1).min(self.values.len() - 1);
        value
    }
}
