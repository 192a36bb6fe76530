//! What the user asks of the importer.

use std::path::PathBuf;

/// Leaves room for `-outputs` in a name of 31 bytes.
const LONGEST_WORD: usize = 23;

#[derive(Default)]
pub struct Request {
    pub model: PathBuf,
    /// The columns that hold the features: headers, numbers or ranges. Empty to have them found.
    pub columns: Vec<String>,
    /// The column with the true class or value. `None` to have it found.
    pub label: Option<String>,
    /// The frame takes each feature times this: one factor, or one for each. Empty to have them
    /// chosen from the data.
    pub input_scale: Vec<f64>,
    /// The same for the outputs that it gives.
    pub output_scale: Vec<f64>,
    /// The name of the exported word, from [`parse_word`].
    pub word: String,
    /// The most that the frame may take of the code segment.
    pub max_bytes: Option<usize>,
}

pub fn parse_word(text: &str) -> Result<String, String> {
    let is_name = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
        && text.len() <= LONGEST_WORD;
    let rule = format!("it must be a letter, then letters, digits, - or _, {LONGEST_WORD} at most");
    if is_name { Ok(text.into()) } else { Err(rule) }
}
