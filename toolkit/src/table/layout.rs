//! Finds the delimiter, the rows, and where the data begins.

use super::number::{self, Mark};
use motekit::text;

/// In the order of preference. A comma comes late because it may be a decimal mark.
const DELIMITERS: [u8; 5] = *b"\t;|, ";
/// The delimiter is chosen from this many lines.
const LINES_SAMPLED: usize = 200;

pub struct Row {
    pub line: u64,
    cells: csv::StringRecord,
    /// A stray quote has made the lines after it part of a cell.
    pub swallows_rows: bool,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim_matches(text::is_space)
    }

    /// Without the empty cells that spreadsheets leave at the end.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |at| at + 1)
    }

    pub fn is_number(&self, column: usize) -> bool {
        number::is_quantity(self.cell(column))
    }

    fn numbers(&self) -> usize {
        (0..self.cells.len()).filter(|&column| self.is_number(column)).count()
    }
}

/// The rows that are neither empty nor comments.
pub fn split(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    // Text cannot fail to be read, and rows of any length are allowed.
    let records = builder.from_reader(text.as_bytes()).into_records().flatten();
    records.filter_map(move |mut cells| {
        // The reader counts the empty lines that it skipped as part of the record.
        let start = cells.position()?;
        let skipped = text.as_bytes()[start.byte() as usize..].iter().take_while(|&&c| c == b'\n');
        let line = start.line() + skipped.count() as u64;
        if delimiter == b' ' {
            cells = cells.iter().filter(|cell| !cell.is_empty()).collect();
        }
        let swallows_rows = cells.iter().any(|cell| {
            // A note may have several lines, but they do not look like rows.
            let is_like_a_row = |line: &str| {
                line.starts_with(|c: char| c.is_ascii_digit() || c == '-')
                    || line.contains(char::from(delimiter))
                        && line.split(char::from(delimiter)).any(number::is_number)
            };
            cell.lines().skip(1).any(is_like_a_row)
        });
        let row = Row { line, cells, swallows_rows };
        let is_comment =
            row.cell(0).starts_with('#') && row.cell(0) != "#" && !number::is_failure(row.cell(0));
        (swallows_rows || row.width() > 0 && !is_comment && !row.cell(0).starts_with("sep="))
            .then_some(row)
    })
}

pub fn choose_delimiter(text: &str) -> u8 {
    let sample = |delimiter| split(text, delimiter).take(LINES_SAMPLED).collect::<Vec<Row>>();
    let separates_numbers = |&delimiter: &u8| {
        let rows = sample(delimiter);
        let data = &rows[first_data_row(&rows).unwrap_or(rows.len())..];
        let divided = data.iter().filter(|row| row.cells.len() > 1 && row.numbers() > 0).count();
        2 * divided > data.len() && (delimiter != b',' || !has_decimal_commas(&rows, data))
    };
    // A single column has no delimiter, and a tab leaves it whole.
    DELIMITERS.into_iter().find(separates_numbers).unwrap_or(b'\t')
}

/// Whether rows like `1,5` are one column. They are when a header or a whole number stands
/// alone on its line, or when a second part begins with a zero.
fn has_decimal_commas(rows: &[Row], data: &[Row]) -> bool {
    let is_one_number = |row: &Row| {
        let parts: Vec<&str> = row.cells.iter().collect();
        parts.len() <= 2
            && !parts[0].contains('.')
            && number::parse(&parts.join("."), Some(Mark::Point)).is_ok()
    };
    let header = rows[..rows.len() - data.len()].last();
    let shows_it =
        |row: &Row| row.cells.len() == 1 || matches!(row.cell(1).as_bytes(), [b'0', _, ..]);
    data.iter().all(is_one_number)
        && header.map_or_else(|| data.iter().any(shows_it), |header| header.cells.len() == 1)
}

/// Skips titles, notes and headers. A note may hold a number, as in `rate,100`, so the data
/// begins with the first row that has numbers wherever most rows have them.
pub fn first_data_row(rows: &[Row]) -> Option<usize> {
    let sample: Vec<&Row> =
        rows.iter().filter(|row| row.numbers() > 0).take(LINES_SAMPLED).collect();
    let width = most_common(sample.iter().map(|row| row.width()))?;
    let is_usual = |&column: &usize| {
        2 * sample.iter().filter(|row| row.is_number(column)).count() > sample.len()
    };
    let numeric: Vec<usize> = (0..width).filter(is_usual).collect();
    let numbers_in = |row: &Row| numeric.iter().filter(|&&column| row.is_number(column)).count();
    let full =
        rows.iter().position(|row| !numeric.is_empty() && numbers_in(row) == numeric.len())?;
    // A first row with a gap or a typing error is data too: it must be reported, not dropped.
    let is_damaged = |row: &Row| match numeric[..] {
        [only] => number::is_failure(row.cell(only)),
        _ => {
            row.is_number(numeric[0])
                || number::is_failure(row.cell(numeric[0]))
                || numbers_in(row) > 1
                || row.cell(numeric[0]).is_empty() && numbers_in(row) > 0
        }
    };
    let mut first = full - rows[..full].iter().rev().take_while(|row| is_damaged(row)).count();
    // So is any row with a number, once the header has been seen.
    let partly = rows[..first].iter().rev().take_while(|row| numbers_in(row) > 0).count();
    if rows[..first - partly].last().is_some_and(|header| header.width() >= width) {
        first -= partly;
    }
    Some(first + usize::from(first + 1 < rows.len() && numbers_its_columns(&rows[first])))
}

/// What was skipped or split by a rule that may not fit this file.
pub fn doubt(above: &[Row], data: &[Row], delimiter: u8) -> Option<String> {
    let is_split_number = |row: &Row| {
        row.width() == 2
            && number::parse(&format!("{}.{}", row.cell(0), row.cell(1)), Some(Mark::Point)).is_ok()
    };
    Some(match above {
        [] if delimiter == b',' && data.iter().all(is_split_number) => {
            "it is read as two columns; if its commas are decimal marks, give it a header".into()
        }
        [.., last] if numbers_its_columns(last) => {
            format!("line {} counts up from 0, so it is taken for a header", last.line)
        }
        [.., header, last] if header.width() >= last.width() => {
            format!("line {} has no number, so it is taken for a heading", last.line)
        }
        _ => return None,
    })
}

/// pandas heads the columns of an unnamed table `0,1,2`.
fn numbers_its_columns(row: &Row) -> bool {
    let has_index = usize::from(row.cell(0).is_empty());
    let counts_up = (has_index..row.width()).all(|at| row.cell(at) == (at - has_index).to_string());
    counts_up && (has_index == 1 || row.width() > 3)
}

/// The larger one when two are equally common.
pub fn most_common(widths: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts = std::collections::BTreeMap::new();
    widths.for_each(|width| *counts.entry(width).or_insert(0_usize) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(width, _)| width)
}
