//! Devil's names and comments, from whatever a vendor wrote.

use motekit::devil::is_name;
use std::collections::{HashMap, hash_map::Entry};

const LONGEST_NAME: usize = 200;
const LINE_WIDTH: usize = 110;

/// The runs of letters and digits in `parts`, with `_` between them.
pub fn joined(parts: &[&str]) -> String {
    let pieces = parts.iter().flat_map(|part| part.split(|c: char| !c.is_ascii_alphanumeric()));
    pieces.filter(|piece| !piece.is_empty()).collect::<Vec<_>>().join("_")
}

/// The same, changed if Devil does not take it for a name.
pub fn name(parts: &[&str]) -> String {
    let mut name = joined(parts);
    name.truncate(LONGEST_NAME);
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name.insert(0, 'x');
    }
    if is_name(&name) { name } else { name + "_" }
}

/// Hands out each name once. A taken one gets `_2`, then `_3`.
#[derive(Default)]
pub struct Names(HashMap<String, usize>);

impl Names {
    pub fn claim(&mut self, parts: &[&str]) -> String {
        let wanted = name(parts);
        let mut name = wanted.clone();
        loop {
            if let Entry::Vacant(free) = self.0.entry(name.clone()) {
                free.insert(1);
                return name;
            }
            let claims = self.0.entry(wanted.clone()).or_default();
            *claims += 1;
            name = format!("{wanted}_{claims}");
        }
    }
}

/// Lines of Devil.
#[derive(Default)]
pub struct Text(pub String);

impl Text {
    pub fn line(&mut self, depth: usize, line: &str) {
        self.0.extend(std::iter::repeat_n("    ", depth));
        self.0 += line;
        self.0.push('\n');
    }

    /// Nothing if `comment` is blank. Vendors write `\n` for a line break.
    pub fn comment(&mut self, depth: usize, comment: &str) {
        let is_space = |c: char| c.is_whitespace() || c.is_control();
        for paragraph in comment.split("\\n") {
            let mut line = String::from("//");
            for word in paragraph.split(is_space).filter(|word| !word.is_empty()) {
                if line.len() > 2 && 4 * depth + line.len() + word.len() >= LINE_WIDTH {
                    self.line(depth, &line);
                    line.truncate(2);
                }
                line.extend([" ", word]);
            }
            if line.len() > 2 {
                self.line(depth, &line);
            }
        }
    }
}
