//! The rows that scales are chosen from and judged on, and how features and outputs become cells.

use super::columns::Columns;
use super::fixed::{self, LARGEST_CELL, MISSING, cell};
use super::model::{Layer, Model, Verdict};
use super::request::Request;
use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use crate::table::Table;

/// Of a longer table this many are used, evenly spread.
const MOST_ROWS: usize = 10_000;
/// A feature or an output shares the others' factor if that leaves it this many different cells.
const ENOUGH_LEVELS: f64 = 1000.0;
/// More features than this are taken for one signal, with one range.
const MOST_RANGES: usize = 128;
/// A range reaches this share of its width beyond the table's values.
const FEATURE_MARGIN: f64 = 0.1;
const OUTPUT_MARGIN: f64 = 0.25;

/// A feature or an output.
pub struct Quantity {
    /// Its header, or nothing.
    pub name: String,
    /// Its value times this is its cell.
    pub factor: f64,
    /// The least and the greatest value that the table gives it.
    pub low: f64,
    pub high: f64,
    margin: f64,
    pub may_be_missing: bool,
    /// Every value of the table is a whole number of cells.
    pub is_exact: bool,
}

pub struct Row {
    /// In the table.
    pub index: usize,
    pub features: Vec<f64>,
    /// It has no part in choosing the scales and thresholds inside the frame.
    pub is_held_out: bool,
}

pub struct Calibration {
    pub rows: Vec<Row>,
    pub features: Vec<Quantity>,
    pub outputs: Vec<Quantity>,
    pub shares_one_range: bool,
    pub gives_chances: bool,
}

impl Quantity {
    fn new(values: &[f64], factor: f64, margin: f64) -> Self {
        let ((low, high), is_exact) = (extremes(values), is_exact(values, factor));
        Self { name: String::new(), factor, low, high, margin, may_be_missing: false, is_exact }
    }

    /// The cells that count as inside. A saturated one never does, unless the table has it.
    pub fn cell_range(&self) -> (i16, i16) {
        let (low, high) = (cell(self.low * self.factor), cell(self.high * self.factor));
        let margin = cell(self.margin * (self.high - self.low) * self.factor).max(1);
        let (lowest, highest) = (low.min(1 - i16::MAX), high.max(i16::MAX - 1));
        (low.saturating_sub(margin).max(lowest), high.saturating_add(margin).min(highest))
    }
}

impl Calibration {
    pub fn new(
        frontend: &dyn Frontend,
        args: &Request,
        model: &Model,
        table: &Table,
        columns: &Columns,
    ) -> Outcome<Self> {
        let values = read_features(frontend, model, table, &columns.features)?;
        let is_signal = model.has(|layer| matches!(layer, Layer::Convolution(_) | Layer::Pool(_)));
        let factors = given_factors(&args.input_scale, model.features, "features")?
            .unwrap_or_else(|| feature_factors(&values, model, is_signal));
        let mut features = Vec::new();
        for (at, (values, &column)) in values.iter().zip(&columns.features).enumerate() {
            let factor = factors[at];
            let overflows =
                |value: &f64| (value * factor - f64::from(cell(value * factor))).abs() > 0.5;
            if let Some(row) = values.iter().position(overflows) {
                let problem = format!("{} times {factor} does not fit 16 bits", values[row]);
                return Err(table.failure_at(row, column, &problem));
            }
            features.push(Quantity {
                name: table.name(column).unwrap_or_default().into(),
                may_be_missing: values.iter().any(|value| value.is_nan()) || imputes(model, at),
                ..Quantity::new(values, factor, FEATURE_MARGIN)
            });
        }
        let are_alike = features.iter().all(|it| it.factor == factors[0] && !it.may_be_missing);
        let shares_one_range = are_alike && features.len() > MOST_RANGES;
        if shares_one_range {
            let (low, high) = extremes(&values.concat());
            features.iter_mut().for_each(|feature| (feature.low, feature.high) = (low, high));
        }

        let rows = choose_rows(&values, model);
        let mut outputs = vec![Vec::new(); model.len(model.outputs)];
        for row in &rows {
            for (all, output) in outputs.iter_mut().zip(model.outputs(&row.features)) {
                if !output.is_finite() {
                    let problem = format!("the model gives {output} for this row");
                    return Err(table.failure_at(row.index, columns.features[0], &problem));
                }
                all.push(output);
            }
        }
        let factors = given_factors(&args.output_scale, outputs.len(), "outputs")?
            .unwrap_or_else(|| output_factors(&outputs, model));
        let output =
            |(values, factor): (&Vec<f64>, f64)| Quantity::new(values, factor, OUTPUT_MARGIN);
        let gives_chances = model.holds_chances(model.outputs) || are_shares(&outputs, model);
        let outputs = outputs.iter().zip(factors).map(output).collect();
        Ok(Self { rows, features, outputs, shares_one_range, gives_chances })
    }

    /// The rows that the frame's inner scales come from. One more shows which features may be missing.
    pub fn fitting_rows(&self) -> Vec<Vec<f64>> {
        let fitting = self.rows.iter().filter(|row| !row.is_held_out);
        let mut rows: Vec<Vec<f64>> = fitting.map(|row| row.features.clone()).collect();
        if self.features.iter().any(|feature| feature.may_be_missing) {
            let gap =
                |(it, &value): (&Quantity, &f64)| if it.may_be_missing { f64::NAN } else { value };
            rows.push(self.features.iter().zip(&rows[0]).map(gap).collect());
        }
        rows
    }

    pub fn cells(&self, row: &Row) -> Vec<i16> {
        let cell = |(value, feature): (&f64, &Quantity)| match value.is_nan() {
            true => MISSING,
            false => cell(value * feature.factor),
        };
        row.features.iter().zip(&self.features).map(cell).collect()
    }

    pub fn output_factors(&self) -> Vec<f64> {
        self.outputs.iter().map(|output| output.factor).collect()
    }
}

/// The factor, if all have the same.
pub fn common_factor(quantities: &[Quantity]) -> Option<f64> {
    Some(quantities[0].factor).filter(|&first| quantities.iter().all(|it| it.factor == first))
}

/// An empty cell is a missing value if the model has a rule for that, and otherwise an error.
fn read_features(
    frontend: &dyn Frontend,
    model: &Model,
    table: &Table,
    columns: &[usize],
) -> Outcome<Vec<Vec<f64>>> {
    let read = |(at, &column): (usize, &usize)| match table.column(column) {
        Err(_) if takes_missing(model, at) => table.column_with_gaps(column).inspect(|_| {
            let column = table.describe(column);
            frontend.note(&format!("note: the gaps in {column} are taken for missing values"));
        }),
        values => values,
    };
    columns.iter().enumerate().map(read).collect()
}

fn takes_missing(model: &Model, feature: usize) -> bool {
    let mut row = vec![0.0; model.features];
    row[feature] = f64::NAN;
    model.outputs(&row).iter().all(|output| !output.is_nan())
}

fn imputes(model: &Model, feature: usize) -> bool {
    let fills_gaps =
        |layer: &Layer| matches!(layer, Layer::Impute(impute) if impute.marker.is_nan());
    model.features <= MOST_RANGES && model.has(fills_gaps) && takes_missing(model, feature)
}

/// Fewer rows of a large model keep the importer within seconds and 128 MiB of values.
fn choose_rows(columns: &[Vec<f64>], model: &Model) -> Vec<Row> {
    let values = model.features + model.steps.iter().map(|step| step.len).sum::<usize>();
    let affordable = ((1 << 30) / model.operations().max(1)).min((1 << 24) / values);
    let count = columns[0].len();
    let used = count.min(MOST_ROWS).min(affordable.max(1));
    let row = |serial: usize| {
        let index = serial * count / used;
        // A quarter, with no period that a table's order of classes could share.
        let is_held_out = (serial as f64 * 0.618_033_988_75).fract() >= 0.75;
        Row { index, features: columns.iter().map(|column| column[index]).collect(), is_held_out }
    };
    (0..used).map(row).collect()
}

fn given_factors(given: &[f64], count: usize, what: &str) -> Outcome<Option<Vec<f64>>> {
    match *given {
        [] => Ok(None),
        [factor] => Ok(Some(vec![factor; count])),
        _ if given.len() == count => Ok(Some(given.to_vec())),
        _ => Err(Failure::usage(format!("{} scales are given for {count} {what}", given.len()))),
    }
}

/// Whole numbers, such as a converter's counts, go in as they are. Others get a power of ten.
fn feature_factors(columns: &[Vec<f64>], model: &Model, is_signal: bool) -> Vec<f64> {
    // What stands in for a missing value has digits that the table does not show.
    let is_filled = model.has(|layer| matches!(layer, Layer::Impute(_)));
    let peak = fixed::peak(columns.iter().flatten());
    if peak <= LARGEST_CELL && !is_filled && columns.iter().all(|column| is_exact(column, 1.0)) {
        return vec![1.0; columns.len()];
    }
    let common = fixed::decimal_factor(peak);
    let has_trees = model.has(|layer| matches!(layer, Layer::Forest(_)));
    let factor = |column: &Vec<f64>| {
        let ((low, high), peak) = (extremes(column), fixed::peak(column));
        let (own, is_exact_in_common) = (fixed::decimal_factor(peak), is_exact(column, common));
        // A threshold is exact only if no digit is lost, which is worth some of the headroom.
        let tight = fixed::power_of_ten_below(LARGEST_CELL / (1.0 + FEATURE_MARGIN) / peak);
        if has_trees && !is_exact_in_common {
            return if !is_exact(column, own) && is_exact(column, tight) { tight } else { own };
        }
        let loses_nothing = is_exact_in_common && (has_trees || common >= ENOUGH_LEVELS);
        let has_levels = low == high || (high - low) * common >= ENOUGH_LEVELS;
        if is_signal || loses_nothing || has_levels { common } else { own }
    };
    columns.iter().map(factor).collect()
}

fn output_factors(outputs: &[Vec<f64>], model: &Model) -> Vec<f64> {
    if model.holds_chances(model.outputs) {
        return vec![1000.0; outputs.len()];
    } else if are_shares(outputs, model) {
        return vec![10_000.0; outputs.len()];
    }
    let common = fixed::decimal_factor(fixed::peak(outputs.iter().flatten()));
    let factor = |values: &Vec<f64>| match fixed::peak(values) {
        _ if matches!(model.verdict, Verdict::Class { .. }) => common,
        peak if peak == 0.0 || peak * common >= ENOUGH_LEVELS / 2.0 => common,
        peak => fixed::decimal_factor(peak),
    };
    outputs.iter().map(factor).collect()
}

/// Whether a classifier's outputs add up to one in every row, as the votes of a forest do.
fn are_shares(outputs: &[Vec<f64>], model: &Model) -> bool {
    let total = |row: usize| outputs.iter().map(|values| values[row].abs()).sum::<f64>();
    !model.labels().is_empty() && (0..outputs[0].len()).all(|row| (total(row) - 1.0).abs() < 1e-3)
}

/// Missing values aside. Single precision may have left a trace in the last digits.
fn is_exact(values: &[f64], factor: f64) -> bool {
    let is_whole = |cells: f64| (cells - cells.round()).abs() <= 2e-7 * cells.abs();
    values.iter().all(|value| value.is_nan() || is_whole(value * factor))
}

fn extremes(values: &[f64]) -> (f64, f64) {
    let present = || values.iter().copied().filter(|value| !value.is_nan());
    (present().reduce(f64::min).unwrap_or(0.0), present().reduce(f64::max).unwrap_or(0.0))
}
