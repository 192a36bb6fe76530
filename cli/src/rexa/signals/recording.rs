//! `--samples`: the columns of a table, as a converter's channels.

use crate::terminal::{Terminal, note};
use std::path::PathBuf;
use toolkit::failure::Outcome;
use toolkit::table::{Table, parse_factor};

#[derive(clap::Args)]
pub struct SampleOptions {
    /// Recorded signals for `adc`, a column for each device
    #[arg(long, value_name = "FILE.csv")]
    pub samples: Option<PathBuf>,
    /// The columns that are devices 0, 1, ...: headers, numbers or ranges
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "samples")]
    channels: Vec<String>,
    /// A sample is the recorded value times this [default: 1 for whole numbers]
    #[arg(long, value_name = "FACTOR", value_parser = parse_factor, requires = "samples")]
    sample_scale: Option<f64>,
    /// The size of `samples`, in units of 1024 as `adc` takes it [default: 1]
    #[arg(long, value_name = "KS", value_parser = clap::value_parser!(u8).range(1..64))]
    pub ring: Option<u8>,
}

impl SampleOptions {
    pub const NONE: Self =
        Self { samples: None, channels: Vec::new(), sample_scale: None, ring: None };
}

/// The samples of each device. Without `--samples` there are no devices.
pub fn read(options: &SampleOptions) -> Outcome<Vec<Vec<i16>>> {
    let Some(path) = &options.samples else { return Ok(Vec::new()) };
    let table = Table::read(&Terminal, path)?;
    let columns = match &options.channels[..] {
        [] => signal_columns(&table),
        wanted => table.find_all(wanted)?,
    };
    let signals: Vec<Vec<f64>> =
        columns.iter().map(|&column| table.column(column)).collect::<Outcome<_>>()?;
    let factor = options.sample_scale.unwrap_or_else(|| choose_factor(&signals));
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
fn signal_columns(table: &Table) -> Vec<usize> {
    let numeric = table.numeric_columns();
    let mut signals = numeric.clone();
    signals.retain(|&column| !table.is_index(column));
    if signals.is_empty() {
        signals.extend(numeric.last());
    }
    if numeric.len() > 1 {
        for (device, &column) in signals.iter().enumerate() {
            note(format_args!("note: device {device} is {}", table.describe(column)));
        }
    }
    signals
}

/// The least power of ten that makes every value whole, or else the greatest that fits.
fn choose_factor(signals: &[Vec<f64>]) -> f64 {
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
        note(format_args!(
            "note: a sample is its value times {factor}; --sample-scale changes that"
        ));
    }
    factor
}
