//! Values that stand in for a sensor or a function of the firmware.

use super::notation::Parsed;
use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use crate::table::Table;
use motekit::relog::{self, Sensor, Value};
use motekit::text::closest;
use std::{path::Path, rc::Rc};

/// `NAME=20,120` or `NAME=FILE[:COLUMN]`. It gives its values in turn and repeats the last.
#[derive(Clone)]
pub struct Feed<Name> {
    pub name: Name,
    /// At least one.
    pub values: Rc<[Value]>,
    next: usize,
}

impl Feed<Sensor> {
    pub fn of_sensor(frontend: &dyn Frontend, text: &str) -> Outcome<Self> {
        Self::read(frontend, "--sense", text, |name| {
            Sensor::named(name).ok_or_else(|| match closest(name, Sensor::NAMES) {
                Some(near) => format!("unknown sensor `{name}`; did you mean `{near}`?"),
                None => format!("unknown sensor `{name}`; use one of {}", Sensor::NAMES.join(", ")),
            })
        })
    }
}

impl Feed<String> {
    /// The name is kept without the underscore that ReLog puts before it.
    pub fn of_function(frontend: &dyn Frontend, text: &str) -> Outcome<Self> {
        Self::read(frontend, "--returns", text, |name| {
            Ok(name.strip_prefix('_').unwrap_or(name).into())
        })
    }
}

impl<Name> Feed<Name> {
    fn read(
        frontend: &dyn Frontend,
        flag: &str,
        text: &str,
        name: fn(&str) -> Parsed<Name>,
    ) -> Outcome<Self> {
        let wrong = |why: &str| Failure::usage(format!("{flag}: {why}"));
        let (written, given) =
            text.split_once('=').ok_or(wrong("expected NAME=VALUE,VALUE,..."))?;
        let name = name(written.trim()).map_err(|why| wrong(&why))?;
        let number = |text: &str| {
            relog::parse_value(text).map_err(|error| {
                wrong(&format!("`{text}` is no file and no number: {}", error.message))
            })
        };
        let values = given.split(',').map(number).collect::<Outcome<_>>().or_else(|no_number| {
            let in_column = given.rsplit_once(':').map(|(path, column)| (path, Some(column)));
            let mut readings = [(given, None)].into_iter().chain(in_column);
            let (path, column) =
                readings.find(|it| frontend.exists(Path::new(it.0))).ok_or(no_number)?;
            recorded(&Table::read(frontend, Path::new(path))?, column)
        })?;
        Ok(Self { name, values: values.into(), next: 0 })
    }

    pub fn take(&mut self) -> Value {
        let value = self.values[self.next];
        self.next = (self.next + 1).min(self.values.len() - 1);
        value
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
    let columns = table.numeric_columns();
    let mut values = columns.clone();
    // A column of times is no stand-in for one whose values are missing.
    let index = values.iter().position(|&it| table.name(1).is_some() && table.is_index(it));
    if let Some(place) = index {
        values.remove(place);
    }
    if let [column] = values[..] {
        return Ok(column);
    }
    let choices: Vec<String> = columns.iter().map(|&column| table.describe(column)).collect();
    Err(table.failure(format!("say which column with FILE:COLUMN: {}", choices.join(", "))))
}
