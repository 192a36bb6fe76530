//! A readable listing of an image.

use super::contents::{Contents, NameKind, Symbol};
use crate::Result;
use crate::rexa::format::image::{Parts, segment_bytes};
use crate::rexa::format::{Code, Decoder, Kind};
use crate::rexa::isa::{Operand, Reference, Word, op};
use alloc::collections::BTreeMap;
use alloc::{format, string::String, string::ToString, vec::Vec};

/// Verifies an image as a device does, and lists its names, data and code.
pub fn listing(image: &[u8]) -> Result<String> {
    let (contents, parts) = (Contents::of(image)?, Parts::of(image)?);
    let mut lines = Vec::from([format!(
        "REXA image: {} bytes of code; needs {} bytes of code segment",
        parts.code.bytes.len(),
        segment_bytes(image)?
    )]);
    let mut section = |title: &str, body: Vec<String>| {
        if !body.is_empty() {
            lines.extend([String::new(), format!("{title}:")]);
            lines.extend(body);
        }
    };
    section("names", contents.symbols.iter().map(|symbol| name_line(&contents, symbol)).collect());
    section("data", data_lines(&contents.data));
    section("code", code_lines(&parts.code, &contents.symbols));
    Ok(lines.join("\n") + "\n")
}

/// A name may hold any byte, and must not drive the terminal.
fn printable(name: &str) -> String {
    name.replace(char::is_control, "\u{FFFD}")
}

fn name_line(contents: &Contents, symbol: &Symbol) -> String {
    let (name, at) = (printable(&symbol.name), symbol.value);
    let meaning = match contents.kind_of(symbol) {
        Some(NameKind::Word) => format!("word at {at:04x}"),
        Some(NameKind::Variable) => format!("var at {at:04x}"),
        Some(NameKind::DoubleVariable) => format!("2var at {at:04x}"),
        Some(NameKind::Array { cells }) => format!("array of {cells} at {at:04x}"),
        Some(NameKind::Constant(value)) => format!("const {value}"),
        Some(NameKind::DoubleConstant(value)) => format!("const {value}l"),
        None if symbol.kind == Kind::IMPORT => return format!("  import {name}: link {at}"),
        None => return format!("  forget {name}"),
    };
    format!("  {} {name}: {meaning}", if symbol.is_exported { "export" } else { "private" })
}

/// Eight cells a line, without the lines that are all zero.
fn data_lines(data: &[u16]) -> Vec<String> {
    let rows = data.chunks(8).enumerate().filter(|(_, row)| row.iter().any(|&cell| cell != 0));
    let rows = rows.map(|(index, row)| {
        let cells: String = row.iter().map(|&cell| format!(" {:6}", cell as i16)).collect();
        format!("  {:04x} {cells}", 16 * index)
    });
    let size = (!data.is_empty()).then(|| format!("  {} bytes, zero unless shown", 2 * data.len()));
    size.into_iter().chain(rows).collect()
}

/// A line an instruction, with the parts of a phrase side by side.
fn code_lines(code: &Code, symbols: &[Symbol]) -> Vec<String> {
    let names: Names = symbols
        .iter()
        .map(|symbol| ((symbol.kind, symbol.value), printable(&symbol.name)))
        .collect();
    let (mut lines, mut decoder) = (Vec::new(), Decoder::at(0));
    while let Some(opcode) = code.bytes.get(decoder.pc) {
        let (start, mut parts) = (decoder.pc, Vec::new());
        while (parts.is_empty() || decoder.is_inside_phrase()) && decoder.advance(code).is_some() {
            parts.push(part_text(&decoder, code, &names));
        }
        lines.extend(names.get(&(Kind::WORD, start)).map(|name| format!("{name}:")));
        lines.push(format!("  {start:04x}  {opcode:02x}  {}", parts.join("  ")));
    }
    lines
}

type Names = BTreeMap<(Kind, usize), String>;

fn part_text(part: &Decoder, code: &Code, names: &Names) -> String {
    let named = |text: String, kind: Kind, value: usize| match names.get(&(kind, value)) {
        Some(name) => format!("{text} ({name})"),
        None => text,
    };
    let place = |kind: Kind, offset: usize| named(format!("{offset:04x}"), kind, offset);
    let (word, operand) = (Word::of(part.code).expect("the code has been verified"), part.operand);
    let text = match (word.code, word.operand, part.target()) {
        (op::ADDRESS, ..) if operand >= Reference::BIT => {
            format!("$ {}", place(Kind::WORD, operand - Reference::BIT))
        }
        (op::ADDRESS, ..) => place(Kind::DATA, operand),
        (op::CALL | op::NEAR_CALL, _, Some(target)) => place(Kind::WORD, target),
        (.., Some(target)) => format!("{target:04x}"),
        (_, Operand::None, _) => String::new(),
        (_, Operand::Variable, _) => place(Kind::DATA, 2 * operand),
        (_, Operand::Local, _) => (operand / 2).to_string(),
        (_, Operand::Link, _) => named(operand.to_string(), Kind::IMPORT, operand),
        (_, Operand::Text, _) => {
            format!("{:?}", String::from_utf8_lossy(&code.bytes[part.pc - operand..part.pc]))
        }
        _ => (operand as i16).to_string(),
    };
    // A word's spelling in source, or the mnemonic of what only the compiler emits.
    format!("{} {text}", word.names.first().unwrap_or(&word.mnemonic)).trim_end().into()
}
