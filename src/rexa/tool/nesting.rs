//! What a text leaves open.

use super::tokens::{Token, tokens};
use alloc::vec::Vec;

/// The innermost block that `source` leaves open, and its closing word.
pub(super) fn open_block(source: &str) -> Option<(Token<'_>, &'static str)> {
    let (mut open, mut is_argument) = (Vec::new(), false);
    for token in tokens(source).filter(|token| !token.is_comment()) {
        if core::mem::take(&mut is_argument) {
            continue;
        }
        is_argument = matches!(token.word, ":" | ":*" | "var" | "const" | "array" | "$" | "to");
        match token.word {
            ":" | ":*" => open.push((token, "`;`")),
            "if" => open.push((token, "`endif`")),
            "do" => open.push((token, "`loop` or `+loop`")),
            "case" => open.push((token, "`endcase`")),
            "of" => open.push((token, "`endof`")),
            "begin" => open.push((token, "`until`, `again` or `repeat`")),
            ";" | "endif" | "then" | "loop" | "+loop" | "until" | "again" | "repeat" | "endof"
            | "endcase" => {
                open.pop();
            }
            _ => {}
        }
    }
    // A definition that is refused at its name has not been opened.
    if is_argument {
        open.pop();
    }
    open.pop()
}

pub(super) fn has_open_locals(source: &str) -> bool {
    tokens(source).map(|token| token.word).filter(|word| matches!(*word, "{:" | ":}")).last()
        == Some("{:")
}

/// Whether a block, an array, a string or a comment is open, so that a prompt should read on.
pub fn is_open(source: &str) -> bool {
    let is_cut_short = tokens(source).last().is_some_and(|last| match last.text {
        Some(text) => !text.ends_with('"'),
        None => last.word.starts_with('(') && !last.word.ends_with(')'),
    });
    let brace = tokens(source).map(|token| token.word).filter(|word| matches!(*word, "{" | "}"));
    is_cut_short || brace.last() == Some("{") || open_block(source).is_some()
}
