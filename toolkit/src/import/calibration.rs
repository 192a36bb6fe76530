//! The rows that scales are chosen from, and how their features become cells.

use super::fixed::{self, LARGEST_CELL, cell};
use super::model::{Layer, Model};
use super::request::Request;
use crate::failure::Outcome;
use crate::frontend::Frontend;
use crate::table::Table;

/// Of a longer table this many are used, evenly spread.
const MOST_ROWS: usize = 10_000;
/// A feature shares the others' factor if that leaves it this many different cells.
const ENOUGH_LEVELS: f64 = 1000.0;
const LABEL_NAMES: [&str; 7] = ["label", "labels", "class", "target", "y", "category", "species"];

pub struct Calibration {
    pub rows: Vec<Vec<f64>>,
    /// Each feature's header, or nothing.
    pub names: Vec<String>,
    /// A feature times its factor is the cell that the frame takes.
    pub factors: Vec<f64>,
}

impl Calibration {
    pub fn new(
        frontend: &dyn Frontend,
        args: &Request,
        model: &Model,
        table: &Table,
    ) -> Outcome<Self> {
        let chosen = match &args.columns[..] {
            [] => feature_columns(frontend, table, model),
            wanted => table.find_all(wanted)?,
        };
        if chosen.len() != model.inputs {
            return Err(table.failure(format!(
                "the model takes {} features, but {} columns of numbers were found; say which \
                 are the features with --columns",
                model.inputs,
                chosen.len()
            )));
        }
        let columns = chosen.iter().map(|&column| table.column(column));
        let columns: Vec<Vec<f64>> = columns.collect::<Outcome<_>>()?;
        let factors = match args.input_scale {
            Some(factor) => vec![factor; model.inputs],
            None => choose_factors(&columns, model),
        };
        for (at, values) in columns.iter().enumerate() {
            let overflows = |value: &f64| {
                (value * factors[at] - f64::from(cell(value * factors[at]))).abs() > 0.5
            };
            if let Some(row) = values.iter().position(overflows) {
                let problem = format!("{} times {} does not fit 16 bits", values[row], factors[at]);
                return Err(table.failure_at(row, chosen[at], &problem));
            }
        }
        let count = columns[0].len();
        let used = count.min(MOST_ROWS).min(affordable_rows(model));
        let row = |index| columns.iter().map(|column| column[index * count / used]).collect();
        let name = |&column: &usize| table.name(column).unwrap_or_default().to_owned();
        Ok(Self {
            rows: (0..used).map(row).collect(),
            names: chosen.iter().map(name).collect(),
            factors,
        })
    }

    pub fn cells(&self, row: &[f64]) -> Vec<i16> {
        row.iter().zip(&self.factors).map(|(value, factor)| cell(value * factor)).collect()
    }

    /// The factor, if all features have the same.
    pub fn common_factor(&self) -> Option<f64> {
        Some(self.factors[0]).filter(|first| self.factors.iter().all(|factor| factor == first))
    }
}

/// The numeric columns, less a row number and a label when there are too many.
fn feature_columns(frontend: &dyn Frontend, table: &Table, model: &Model) -> Vec<usize> {
    let numeric = table.numeric_columns();
    let classes = model.class_numbers();
    let is_named_label = |column: usize| {
        table.name(column).is_some_and(|name| LABEL_NAMES.contains(&name.to_lowercase().as_str()))
    };
    let holds_classes = |column: usize| {
        let is_class = |value: &f64| classes.iter().any(|&class| f64::from(class) == *value);
        Some(&column) == numeric.last()
            && table.column(column).is_ok_and(|values| values.iter().all(is_class))
    };
    let is_index = |column: usize| table.is_index(column);
    let mut features = numeric.clone();
    let mut leave_out = |is_extra: &dyn Fn(usize) -> bool, role: &str| {
        let found = features.iter().position(|&column| is_extra(column));
        let found = found.filter(|_| features.len() > model.inputs);
        let left_out = found.map(|at| table.describe(features.remove(at)));
        left_out
            .inspect(|column| frontend.note(&format!("note: {column} is taken for {role}")))
            .is_some()
    };
    leave_out(&is_index, "a row number or a time");
    if !leave_out(&is_named_label, "the label") {
        leave_out(&holds_classes, "the label");
    }
    features
}

/// Fewer rows of a large model keep the importer within seconds and 128 MiB of values.
fn affordable_rows(model: &Model) -> usize {
    ((1 << 30) / model.operations.max(1)).min((1 << 24) / model.widest)
}

/// Whole numbers, such as a converter's counts, go in as they are. Others get a power of ten.
fn choose_factors(columns: &[Vec<f64>], model: &Model) -> Vec<f64> {
    let peak = fixed::peak(columns.iter().flatten());
    if peak <= LARGEST_CELL && columns.iter().flatten().all(|value| value.fract() == 0.0) {
        return vec![1.0; columns.len()];
    }
    let common = fixed::decimal_factor(peak);
    let is_window = |layer: &Layer| matches!(layer, Layer::Convolution(_) | Layer::Pool(_));
    let is_one_signal = model.layers.iter().any(is_window);
    let factor = |column: &Vec<f64>| {
        let highest = column.iter().copied().fold(f64::MIN, f64::max);
        let spread = highest - column.iter().copied().fold(f64::MAX, f64::min);
        let is_exact = |value: &f64| (value * common - (value * common).round()).abs() < 1e-6;
        let loses_nothing = common >= ENOUGH_LEVELS && column.iter().all(is_exact);
        match is_one_signal || loses_nothing || spread == 0.0 || spread * common >= ENOUGH_LEVELS {
            true => common,
            false => fixed::decimal_factor(fixed::peak(column)),
        }
    };
    columns.iter().map(factor).collect()
}
