//! Guesses at what the author meant.

use alloc::{collections::BinaryHeap, format, string::String};

/// Names `c` for a diagnostic. For typography pasted from a PDF it says what to type instead.
pub fn describe_char(c: char) -> String {
    let (name, plain) = match c {
        '‘' | '’' | '‚' | '′' | '´' => ("a typographic quote", "'"),
        '“' | '”' | '„' | '″' | '«' | '»' => ("a typographic quote", "\""),
        '−' | '–' | '—' | '‐' | '‑' => ("a typographic minus or dash", "-"),
        '→' | '⟶' => ("an arrow", "->"),
        '←' | '⟵' => ("an arrow", "<-"),
        '⇒' => ("an arrow", "=>"),
        '⇐' | '≤' => ("a typographic sign", "<="),
        '⇔' => ("an arrow", "<=>"),
        '≥' => ("a typographic sign", ">="),
        '≠' => ("a typographic sign", "!="),
        '×' | '∗' => ("a multiplication sign", "*"),
        '…' => ("an ellipsis", "..."),
        char::REPLACEMENT_CHARACTER => {
            return "text that is not UTF-8 (save the file as UTF-8)".into();
        }
        '\0' => return "U+0000 (the file may be UTF-16 or UTF-32; save it as UTF-8)".into(),
        _ if c.is_ascii_graphic() => return format!("`{c}`"),
        _ if c.is_control() || super::is_space(c) => return format!("U+{:04X}", u32::from(c)),
        _ => return format!("`{c}` (U+{:04X})", u32::from(c)),
    };
    format!("`{c}` (U+{:04X}, {name}; type `{plain}`)", u32::from(c))
}

/// The candidate that `name` is most likely a misspelling of. Letter case costs nothing.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 64;
    if name.len() > LONGEST_COMPARED {
        return None;
    }
    let name = name.to_ascii_lowercase();
    let allowed = (name.len() / 3).clamp(usize::from(name.len() > 2), 3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (edits(&name, &candidate.to_ascii_lowercase()), candidate))
        .filter(|(edits, _)| *edits <= allowed)
        .min_by_key(|(edits, _)| *edits)
        .map(|(_, candidate)| candidate)
}

/// Letters in the wrong order are one slip of the fingers, though they take two edits.
fn edits(a: &str, b: &str) -> usize {
    let letters = |word: &str| word.bytes().collect::<BinaryHeap<u8>>().into_sorted_vec();
    let edits = textdistance::str::levenshtein(a, b);
    edits - usize::from(edits > 0 && letters(a) == letters(b))
}

#[test]
fn suggests_only_near_names() {
    let names = ["byte", "bytelength", "swap"];
    assert_eq!(closest("bytelenght", names), Some("bytelength"));
    assert_eq!(closest("SWAP", names), Some("swap"));
    assert_eq!(closest("sawp", names), Some("swap"));
    assert_eq!(closest("colour", names), None);
}
