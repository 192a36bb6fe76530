//! Lays out a REXA frame: arrays, words and comments.

use std::collections::HashMap;
use std::fmt::{Display, Write};

const LINE_WIDTH: usize = 100;

#[derive(Default)]
pub struct Frame {
    text: String,
    /// The lines of the word being written. Arrays that it needs are declared meanwhile.
    body: Vec<String>,
    indent: usize,
    /// How often each name has been given out.
    names: HashMap<String, usize>,
    cells: usize,
}

impl Frame {
    /// The size of all arrays.
    pub fn data_bytes(&self) -> usize {
        2 * self.cells
    }

    pub fn into_text(self) -> String {
        self.text
    }

    /// Whether the code mentions `word` besides defining and exporting it.
    pub fn needs_name(&self, word: &str) -> bool {
        let code = self.text.lines().filter_map(|line| line.split(['\\', '(']).next());
        code.flat_map(str::split_whitespace).filter(|&name| name == word).count() > 2
    }

    /// A name that nothing in the frame has yet.
    fn fresh_name(&mut self, wanted: &str) -> String {
        let uses = self.names.entry(wanted.to_owned()).or_default();
        *uses += 1;
        if *uses == 1 { wanted.to_owned() } else { format!("{wanted}.{uses}") }
    }

    pub fn line(&mut self, line: impl Display) {
        let _ = writeln!(self.text, "{line}");
    }

    /// Whatever `text` holds, it stays one comment.
    pub fn comment(&mut self, text: impl Display) {
        let is_break = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
        self.line(format!("\\ {}", text.to_string().replace(is_break, " ")).trim_end());
    }

    pub fn section(&mut self, title: impl Display) {
        self.line("");
        self.comment(title);
    }

    pub fn buffer(&mut self, name: &str, length: usize) -> String {
        let name = self.fresh_name(name);
        self.cells += length;
        self.line(format_args!("array {name} {length}"));
        name
    }

    pub fn array(&mut self, name: &str, values: &[i16]) -> String {
        self.table(name, [values])
    }

    /// An array with each row on lines of its own.
    pub fn table(&mut self, name: &str, rows: impl IntoIterator<Item: AsRef<[i16]>>) -> String {
        let name = self.fresh_name(name);
        let mut lines: Vec<String> = Vec::new();
        for row in rows {
            self.cells += row.as_ref().len();
            let mut line = String::new();
            for value in row.as_ref() {
                if line.len() > LINE_WIDTH - " -32768".len() - 1 {
                    lines.push(std::mem::replace(&mut line, "  ".into()));
                }
                let _ = write!(line, " {value}");
            }
            lines.push(line);
        }
        match &lines[..] {
            [line] if name.len() + line.len() < LINE_WIDTH - "array  { }".len() => {
                self.line(format_args!("array {name} {{{line} }}"));
            }
            _ => self.line(format_args!("array {name} {{\n {}\n}}", lines.join("\n "))),
        }
        name
    }

    /// For `vecadd` and `vecmul`, which repeat a shorter second array.
    pub fn repeating(&mut self, name: &str, values: &[i16]) -> String {
        let is_same = values.iter().all(|&value| value == values[0]);
        self.array(name, if is_same { &values[..1] } else { values })
    }

    /// A scale argument: a plain number where that will do, or else an array.
    pub fn scale(&mut self, name: &str, factors: &[i16]) -> String {
        if factors.iter().all(|factor| factor.unsigned_abs() == 1) {
            "0".into()
        } else if factors.iter().all(|&factor| factor < 0 && factor == factors[0]) {
            factors[0].to_string()
        } else {
            self.array(name, factors)
        }
    }

    pub fn code(&mut self, line: impl Display) {
        self.body.push(format!("{}{line}", "  ".repeat(self.indent + 1)));
    }

    pub fn begin_loop(&mut self, count: usize) {
        self.code(format_args!("{count} 0 do"));
        self.indent += 1;
    }

    pub fn end_loop(&mut self) {
        self.indent -= 1;
        self.code("loop");
    }

    /// Makes the code so far a word. `None` if there is none.
    pub fn define(&mut self, name: &str, effect: &str) -> Option<String> {
        let body = Some(std::mem::take(&mut self.body)).filter(|body| !body.is_empty())?;
        let name = self.fresh_name(name);
        self.line(format_args!(": {name} ( {effect} )\n{}\n;", body.join("\n")));
        Some(name)
    }
}
