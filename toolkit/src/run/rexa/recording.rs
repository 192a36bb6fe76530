//! The columns of a table, as a converter's channels.

use crate::failure::Outcome;
use crate::frontend::Frontend;
use crate::table::Table;

/// The samples of each device. Without `wanted` columns and a `factor`, they are chosen from the data.
pub fn channels(
    frontend: &dyn Frontend,
    table: &Table,
    wanted: &[String],
    factor: Option<f64>,
) -> Outcome<Vec<Vec<i16>>> {
    let columns = match wanted {
        [] => signal_columns(frontend, table),
        wanted => table.find_all(wanted)?,
    };
    let signals: Vec<Vec<f64>> =
        columns.iter().map(|&column| table.column(column)).collect::<Outcome<_>>()?;
    let factor = factor.unwrap_or_else(|| choose_factor(frontend, &signals));
    let to_cells = |(&column, signal): (&usize, &Vec<f64>)| {
        let to_cell = |(row, value): (usize, &f64)| {
            i16::try_from((value * factor).round() as i64).map_err(|_| {
                let problem = format!(
                    "{value} times {factor} does not fit 16 bits; give a smaller --sample-scale"
                );
                table.failure_at(row, column, &problem)
            })
        };
        signal.iter().enumerate().map(to_cell).collect()
    };
    columns.iter().zip(&signals).map(to_cells).collect()
}

/// The numeric columns, less those that count rows or time.
fn signal_columns(frontend: &dyn Frontend, table: &Table) -> Vec<usize> {
    let numeric = table.numeric_columns();
    let mut signals = numeric.clone();
    signals.retain(|&column| !table.is_index(column));
    if signals.is_empty() {
        signals.extend(numeric.last());
    }
    if table.width() > 1 {
        for (device, &column) in signals.iter().enumerate() {
            frontend.note(&format!("note: device {device} is {}", table.describe(column)));
        }
    }
    signals
}

/// The least power of ten that makes every value whole, or else the greatest that fits.
fn choose_factor(frontend: &dyn Frontend, signals: &[Vec<f64>]) -> f64 {
    let values = || signals.iter().flatten();
    let is_whole = |value: f64| (value - value.round()).abs() <= 1e-9 * value.abs();
    let peak = values().fold(0.0, |peak, value| value.abs().max(peak));
    let mut factor = 1.0;
    while factor < 1e12
        && peak * factor * 10.0 <= f64::from(i16::MAX)
        && !values().all(|value| is_whole(value * factor))
    {
        factor *= 10.0;
    }
    if !values().copied().all(is_whole) {
        frontend.note(&format!(
            "note: a sample is the whole number nearest to its value times {factor}; --sample-scale changes that"
        ));
    }
    factor
}
