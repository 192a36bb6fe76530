//! Tables of numbers as spreadsheets save them.
//!
//! The delimiter, the decimal mark, a header and any title above it are found from the text.

use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use motekit::text;
use std::path::{Path, PathBuf};

mod layout;
mod number;

use layout::{Row, choose_delimiter, doubt, first_data_row, most_common, split};
use number::Mark;
pub use number::parse_factor;

const MOST_ROWS: usize = 2_000_000;
const LONGEST_LINE: usize = 1 << 20;
const MOST_COLUMNS: usize = 20_000;
const MOST_CELLS: usize = 32_000_000;

pub struct Table {
    path: PathBuf,
    /// Empty without a header.
    names: Vec<String>,
    rows: Vec<Row>,
    width: usize,
    /// `None` when the file does not show what the comma in `1,234` means.
    decimal_mark: Option<Mark>,
    /// What the file could also have meant.
    doubt: Option<String>,
}

impl Table {
    pub fn read(frontend: &dyn Frontend, path: &Path) -> Outcome<Self> {
        let bytes = frontend.read(path)?;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return Err(Failure::in_file(path, "this is a workbook; save the sheet as CSV"));
        }
        let table = Self::parse(path, &text::decode(&bytes))?;
        if let Some(doubt) = &table.doubt {
            frontend.note(&format!("note: {}: {doubt}", path.display()));
        }
        Ok(table)
    }

    pub fn parse(path: &Path, text: &str) -> Outcome<Self> {
        // Counting takes no memory, so it comes before the cells are made.
        if let Some(index) = text.lines().position(|line| line.len() > LONGEST_LINE) {
            return Err(Failure::in_file(path, format!("line {} is longer than 1 MiB", index + 1)));
        }
        let delimiter = choose_delimiter(&text[..text.floor_char_boundary(2 * LONGEST_LINE)]);
        let ends = |end: u8| text.bytes().filter(|&byte| byte == end).count();
        if ends(b'\n') > 2 * MOST_ROWS || ends(delimiter) > MOST_CELLS {
            let problem = format!("the limits are {MOST_ROWS} rows and {MOST_CELLS} cells");
            return Err(Failure::in_file(path, problem));
        }
        let mut rows: Vec<Row> = split(text, delimiter).take(MOST_ROWS + 1).collect();
        if rows.len() > MOST_ROWS {
            return Err(Failure::in_file(path, format!("the limit is {MOST_ROWS} rows")));
        }
        if let Some(row) = rows.iter().find(|row| row.swallows_rows) {
            let problem = format!("line {} opens a quote and does not close it", row.line);
            return Err(Failure::in_file(path, problem));
        }
        let columns = rows.iter().map(Row::width).max().unwrap_or(0);
        if columns > MOST_COLUMNS {
            let problem = format!("it has {columns} columns, and the limit is {MOST_COLUMNS}");
            return Err(Failure::in_file(path, problem));
        }
        let first = first_data_row(&rows)
            .ok_or_else(|| Failure::in_file(path, "there is no row of numbers"))?;
        let above: Vec<Row> = rows.drain(..first).collect();
        let usual_width = most_common(rows.iter().map(Row::width)).unwrap_or(0);
        // Under the names there may be a row of units, and above them a title.
        let header = above.iter().find(|row| row.width() >= usual_width.max(2)).or(above.last());
        let names: Vec<String> = header
            .filter(|row| row.width() >= usual_width)
            .map(|row| (0..row.width()).map(|column| row.cell(column).to_owned()).collect())
            .unwrap_or_default();
        let width = usual_width.max(names.len());
        if width * rows.len() > MOST_CELLS {
            let problem = format!(
                "it has {} rows of {width} columns; the limit is {MOST_CELLS} cells",
                rows.len()
            );
            return Err(Failure::in_file(path, problem));
        }
        if let Some(row) = rows.iter().find(|row| (width..row.width()).any(|at| row.is_number(at)))
        {
            let problem = format!(
                "line {} has {} columns, but the table has {width}; if its commas are decimal \
                 marks, save it with semicolons between the columns",
                row.line,
                row.width()
            );
            return Err(Failure::in_file(path, problem));
        }
        let cells = rows.iter().flat_map(|row| (0..width).map(|column| row.cell(column)));
        let decimal_mark = number::decimal_mark(cells, delimiter == b';');
        let doubt = doubt(&above, &rows, delimiter);
        Ok(Self { path: path.to_owned(), names, rows, width, decimal_mark, doubt })
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The columns that are meant to hold numbers, as opposed to labels, dates or nothing.
    ///
    /// One number, quantity or error value is enough. Reading such a column then names the cell
    /// that is wrong, where skipping it would put the next column in its place.
    pub fn numeric_columns(&self) -> Vec<usize> {
        let is_numeric = |&column: &usize| self.texts(column).any(number::is_meant_as_number);
        let numeric: Vec<usize> = (0..self.width).filter(is_numeric).collect();
        let has_lost_its_numbers = |column: usize| {
            Some(&column) < numeric.last()
                && self.name(column).is_some_and(|name| !name.is_empty())
                && self.texts(column).all(str::is_empty)
        };
        (0..self.width)
            .filter(|&at| numeric.binary_search(&at).is_ok() || has_lost_its_numbers(at))
            .collect()
    }

    /// The cells of a column as they are written.
    pub fn texts(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.cell(column))
    }

    /// The header of a column, if the table has a header.
    pub fn name(&self, column: usize) -> Option<&str> {
        self.names.get(column).map(String::as_str)
    }

    /// Whether a column only counts rows or time. Its whole header must say so: `T (C)` is no time.
    pub fn is_index(&self, column: usize) -> bool {
        const COUNTS: &str = "# id index idx row unnamed no nr number";
        const TIMES: &str = "time timestamp date uptime elapsed epoch zeit millis micros s sec \
                             secs seconds ms us µs min minutes h hours";
        let Some(name) = self.name(column).map(str::to_lowercase) else { return false };
        let words = Vec::from_iter(
            name.split([' ', '_', '(', ')', '[', ']', ':', '.', '/'])
                .filter(|word| !word.is_empty()),
        );
        let is_in = |list: &str, word: &str| list.split(' ').any(|known| known == word);
        let rises = || self.column(column).is_ok_and(|values| values.is_sorted());
        match words[..] {
            // Rows keep these when they are shuffled.
            ["id" | "index" | "idx"] | ["unnamed", ..] => true,
            [] | ["sample" | "n"] | [.., "id"] => rises(),
            ["t" | "sample", ref rest @ ..] | ref rest => {
                !rest.is_empty()
                    && rest.iter().all(|word| is_in(COUNTS, word) || is_in(TIMES, word))
                    && rises()
            }
        }
    }

    /// The column with this header, or this number counting from 1.
    pub fn find(&self, wanted: &str) -> Outcome<usize> {
        let named = self.names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        let numbered =
            || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < self.width);
        named.or_else(numbered).ok_or_else(|| {
            let hint = match text::closest(wanted, self.names.iter().map(String::as_str)) {
                Some(name) => format!("did you mean `{name}`?"),
                None => format!("the columns are 1 to {}", self.width),
            };
            self.failure(format!("there is no column `{wanted}`; {hint}"))
        })
    }

    /// As [`Self::find`] for each of `wanted`, which may also be ranges such as `2-5`.
    pub fn find_all(&self, wanted: &[String]) -> Outcome<Vec<usize>> {
        let mut columns = Vec::new();
        for name in wanted.iter().map(|name| name.trim()) {
            match (self.find(name), name.split_once('-')) {
                (Err(_), Some((first, last))) if self.find(first).is_ok() => {
                    columns.extend(self.find(first)?..=self.find(last)?);
                }
                (found, _) => columns.push(found?),
            }
        }
        Ok(columns)
    }

    /// Every value of a column. A cell that is no number is an error.
    pub fn column(&self, column: usize) -> Outcome<Vec<f64>> {
        let values = self.rows.iter().enumerate().map(|(index, row)| {
            number::parse(row.cell(column), self.decimal_mark)
                .map_err(|problem| self.failure_at(index, column, &problem))
        });
        values.collect()
    }

    /// As [`Self::column`], with NaN for a cell that is empty or says that it has no value.
    pub fn column_with_gaps(&self, column: usize) -> Outcome<Vec<f64>> {
        let value = |(index, cell): (usize, &str)| match number::parse(cell, self.decimal_mark) {
            Err(_) if cell.is_empty() || number::is_missing(cell) => Ok(f64::NAN),
            value => value.map_err(|problem| self.failure_at(index, column, &problem)),
        };
        self.texts(column).enumerate().map(value).collect()
    }

    /// As [`Self::column`], where a cell may end in `%`. The others are multiplied by `unit`.
    pub fn shares(&self, column: usize, unit: Option<f64>) -> Outcome<Vec<f64>> {
        let values = self.rows.iter().enumerate().map(|(index, row)| {
            let (cell, unit) = match row.cell(column).strip_suffix('%') {
                Some(cell) => (cell.trim_end_matches(text::is_space), 0.01),
                None => (row.cell(column), unit.unwrap_or(1.0)),
            };
            // No share has thousands, so either mark is a decimal one.
            let value = number::parse(&cell.replace(',', "."), Some(Mark::Point));
            value
                .map(|value| value * unit)
                .map_err(|problem| self.failure_at(index, column, &problem))
        });
        values.collect()
    }

    /// A column for a message: its number, and its header if it has one.
    pub fn describe(&self, column: usize) -> String {
        match self.name(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("column {} ({})", column + 1, name.escape_debug()),
            None => format!("column {}", column + 1),
        }
    }

    pub fn failure(&self, problem: impl std::fmt::Display) -> Failure {
        Failure::in_file(&self.path, problem)
    }

    /// About one cell; `row` counts the rows of data from 0.
    pub fn failure_at(&self, row: usize, column: usize, problem: &str) -> Failure {
        self.failure(format!("line {}, {}: {problem}", self.rows[row].line, self.describe(column)))
    }
}

#[cfg(test)]
mod tests;
