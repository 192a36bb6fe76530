//! Tables of numbers as spreadsheets save them.
//!
//! The delimiter, the decimal mark, a header and any title above it are found from the text.

use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use motekit::text;
use std::path::{Path, PathBuf};

mod layout;
mod number;

use layout::{Row, choose_delimiter, first_data_row, most_common, split};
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
}

impl Table {
    pub fn read(frontend: &dyn Frontend, path: &Path) -> Outcome<Self> {
        let bytes = frontend.read(path)?;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return Err(Failure::in_file(path, "this is a workbook; save the sheet as CSV"));
        }
        Self::parse(path, &text::decode(&bytes))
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
        Ok(Self { path: path.to_owned(), names, rows, width, decimal_mark })
    }

    /// The columns that hold numbers, as opposed to labels, dates or nothing.
    pub fn numeric_columns(&self) -> Vec<usize> {
        let is_numeric = |&column: &usize| {
            let filled = self.rows.iter().filter(|row| !row.cell(column).is_empty()).count();
            2 * self.rows.iter().filter(|row| row.is_number(column)).count() > filled
        };
        (0..self.width).filter(is_numeric).collect()
    }

    /// The header of a column, if the table has a header.
    pub fn name(&self, column: usize) -> Option<&str> {
        self.names.get(column).map(String::as_str)
    }

    /// Whether a column only counts rows or time.
    pub fn is_index(&self, column: usize) -> bool {
        const COUNTS: [&str; 10] =
            ["", "#", "id", "index", "idx", "row", "n", "no", "sample", "unnamed"];
        const TIMES: [&str; 8] = ["t", "time", "timestamp", "s", "sec", "seconds", "ms", "us"];
        let is_named_so = self.name(column).is_some_and(|name| {
            let word = name.split([' ', '_', '(', '[', ':', '.', '/']).next().unwrap_or_default();
            COUNTS.iter().chain(&TIMES).any(|known| known.eq_ignore_ascii_case(word))
        });
        is_named_so && self.column(column).is_ok_and(|values| values.is_sorted())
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
