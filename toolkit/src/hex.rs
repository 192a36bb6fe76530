//! Bytes as people type them.

use motekit::text::{describe_char, is_space};

/// In lower case.
pub use hex::encode as format;

/// Takes either letter case, and groups split by spaces, colons, commas or dashes, each with
/// or without `0x`.
pub fn parse(text: &str) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(text.len() / 2);
    parse_into(text, &mut bytes).map(|()| bytes)
}

/// As [`parse`], appending to `bytes`.
pub fn parse_into(text: &str, bytes: &mut Vec<u8>) -> Result<(), String> {
    for group in text.split(|c| matches!(c, ':' | ',' | '-') || is_space(c)) {
        let digits = group.strip_prefix("0x").or(group.strip_prefix("0X")).unwrap_or(group);
        if let Some(stray) = digits.chars().find(|c| !c.is_ascii_hexdigit()) {
            return Err(format!("{} is not a hex digit", describe_char(stray)));
        }
        let start = bytes.len();
        bytes.resize(start + digits.len() / 2, 0);
        hex::decode_to_slice(digits, &mut bytes[start..]).map_err(|_| {
            format!("`{group:.80}` has an odd number of hex digits; a byte takes two")
        })?;
    }
    Ok(())
}

#[test]
fn takes_the_usual_spellings_and_names_the_rest() {
    for text in ["01aB", "01 ab", "0x01, 0XAB", "01:AB\r\n", "0x01ab"] {
        assert_eq!(parse(text).unwrap(), [0x01, 0xAB]);
    }
    assert!(parse("1 ab").unwrap_err().contains("odd number"));
    assert!(parse("0g").unwrap_err().contains("`g`"));
}
