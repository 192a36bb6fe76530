//! The table's label column: how right a model is, and whether its columns are in the right order.

use super::calibration::Row;
use super::columns::Columns;
use super::model::{Model, Verdict};
use crate::table::Table;

/// The search for a better order looks at no more rows and does no more operations than this.
const SEARCHED_ROWS: usize = 200;
const SEARCH_OPERATIONS: usize = 1 << 25;
/// Fewer rows can favour another order by chance.
const FEWEST_ROWS: usize = 20;

pub struct Labels {
    pub column: usize,
    /// For each row of the table, what the forward word should give. NaN if it is unknown.
    wanted: Vec<f64>,
    pub are_classes: bool,
}

/// What the forward word gives for the class that a cell names.
fn class_number(model: &Model, numbers: &[i16], cell: &str) -> Option<f64> {
    let number = |text: &str| match text.to_lowercase().as_str() {
        "true" => Some(1.0),
        "false" => Some(0.0),
        text => text.replace(',', ".").parse::<f64>().ok(),
    };
    let is_it = |label: &String| {
        label.trim() == cell || number(label).is_some_and(|it| Some(it) == number(cell))
    };
    let count = model.len(model.outputs);
    match model.verdict {
        Verdict::Class { ref labels, .. } => {
            labels.iter().position(is_it).map(|at| numbers[at].into())
        }
        Verdict::Label(_) => number(cell).filter(|number| number.fract() == 0.0),
        Verdict::Outputs { are_quantities } if are_quantities || model.gives_one_quantity() => None,
        Verdict::Outputs { .. } => {
            number(cell).filter(|it| it.fract() == 0.0 && (0.0..count.max(2) as f64).contains(it))
        }
    }
}

pub fn holds_classes(model: &Model, table: &Table, column: usize) -> bool {
    let numbers = model.class_numbers();
    let is_class = |cell: &&str| class_number(model, &numbers, cell).is_some();
    let (classes, others): (Vec<&str>, Vec<&str>) = table.texts(column).partition(is_class);
    // A few misspelt names leave it the labels. Numbers could be a feature's, so all must be classes.
    let are_names = classes.iter().all(|cell| cell.starts_with(char::is_alphabetic));
    !table.is_index(column) && (others.is_empty() || are_names && others.len() < classes.len())
}

impl Labels {
    /// `None` if the column says nothing about what this model gives.
    pub fn read(model: &Model, table: &Table, column: usize) -> Option<Self> {
        let (are_classes, numbers) = (!model.gives_one_quantity(), model.class_numbers());
        let class = |cell| class_number(model, &numbers, cell).unwrap_or(f64::NAN);
        let wanted: Vec<f64> = match are_classes {
            true => table.texts(column).map(class).collect(),
            false => table.column_with_gaps(column).ok()?,
        };
        wanted.iter().any(|it| !it.is_nan()).then_some(Self { column, wanted, are_classes })
    }

    /// The share of wrong classes, or the mean of the squared errors, over the rows with a label.
    pub fn loss<'a>(&self, answers: impl Iterator<Item = (&'a Row, f64)>) -> f64 {
        let known =
            answers.map(|(row, answer)| answer - self.wanted[row.index]).filter(|it| !it.is_nan());
        let loss =
            |error: f64| if self.are_classes { f64::from(error != 0.0) } else { error * error };
        let (sum, count) =
            known.fold((0.0, 0), |(sum, count), error| (sum + loss(error), count + 1));
        sum / f64::from(count.max(1))
    }

    /// The loss of the best answer that ignores the features.
    pub fn loss_of_guessing(&self, rows: &[Row]) -> f64 {
        let known = rows.iter().map(|row| self.wanted[row.index]).filter(|it| !it.is_nan());
        let mut known: Vec<f64> = known.collect();
        known.sort_by(f64::total_cmp);
        let guess = match self.are_classes {
            true => {
                known.chunk_by(f64::eq).max_by_key(|same| same.len()).map_or(0.0, |same| same[0])
            }
            false => known.iter().sum::<f64>() / known.len().max(1) as f64,
        };
        self.loss(rows.iter().map(|row| (row, guess)))
    }

    /// Says so if the columns fit their labels far better in another order.
    pub fn doubt_order(
        &self,
        model: &Model,
        table: &Table,
        columns: &Columns,
        rows: &[Row],
    ) -> Option<String> {
        if rows.len() < FEWEST_ROWS {
            return None;
        }
        // Not every n-th row, since the classes may take turns.
        let sample = rows.iter().filter(|row| rows.len() <= SEARCHED_ROWS || row.is_held_out);
        let sample: Vec<&Row> = sample.step_by(rows.len().div_ceil(4 * SEARCHED_ROWS)).collect();
        let loss_in = |order: &[usize]| {
            let reordered = |row: &Row| Vec::from_iter(order.iter().map(|&at| row.features[at]));
            self.loss(
                sample.iter().map(|&row| (row, model.answer(&model.evaluate(&reordered(row))))),
            )
        };
        let mut order: Vec<usize> = (0..model.features).collect();
        let (given, worthwhile) = (loss_in(&order), self.loss_of_guessing(rows) / 5.0);
        let mut tries = SEARCH_OPERATIONS / (sample.len() * (model.operations() + model.features));
        let mut best = given;
        while best > worthwhile && tries > 0 {
            let candidates = neighbours(&order).take(tries).inspect(|_| tries -= 1);
            let judged = candidates.map(|candidate| (loss_in(&candidate), candidate));
            match judged.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some(better) if better.0 < best => (best, order) = better,
                _ => break,
            }
        }
        if best >= given / 2.0 || given - best <= worthwhile || best > 2.5 * worthwhile {
            return None;
        }
        let numbers =
            Vec::from_iter(order.iter().map(|&at| (columns.features[at] + 1).to_string()));
        Some(format!(
            "the columns seem to be in another order than the model's features. Against {}, the \
             model has {} as they are, and {} with --columns {}",
            table.describe(self.column),
            self.describe(given),
            self.describe(best),
            numbers.join(",")
        ))
    }

    pub fn describe(&self, loss: f64) -> String {
        match self.are_classes {
            true => format!("{:.1}% right", (1000.0 * (1.0 - loss) + 1e-6).floor() / 10.0),
            false => format!("an RMS error of {}", super::fixed::three_digits(loss.sqrt())),
        }
    }
}

/// The orders that one slip gives: all reversed, one moved to the other end, or two swapped.
fn neighbours(order: &[usize]) -> impl Iterator<Item = Vec<usize>> + use<> {
    let (order, len) = (order.to_vec(), order.len());
    let whole = [
        order.iter().rev().copied().collect(),
        [&order[1..], &order[..1]].concat(),
        [&order[len - 1..], &order[..len - 1]].concat(),
    ];
    let pairs = (1..len).flat_map(move |gap| (gap..len).map(move |at| (at - gap, at)));
    whole.into_iter().chain(pairs.map(move |(first, second)| {
        let mut swapped = order.clone();
        swapped.swap(first, second);
        swapped
    }))
}
