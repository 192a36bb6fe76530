//! The meanings of the built-in words, from the word table.

use super::cells::{Cell, Control, Op, Part, Signature, Special, Use};
use super::comment::names_a_double;
use super::numbers::{Number, Signed};
use super::{Effect, Item, Room};
use crate::rexa::isa::{DIRECTIVES, INSTRUCTIONS};
use alloc::{collections::BTreeMap, vec::Vec};

/// The spellings and the effect of each word.
fn table() -> impl Iterator<Item = (&'static [&'static str], &'static str)> {
    INSTRUCTIONS.iter().chain(DIRECTIVES).map(|word| (word.names, word.effect))
}

pub fn meanings(signatures: &mut Vec<Signature>) -> BTreeMap<&'static str, Op> {
    let mut meanings = BTreeMap::new();
    for (names, effect) in table() {
        let meaning = names.iter().find_map(|name| by_name(name)).unwrap_or_else(|| {
            let Some((inputs, outputs)) = effect.split_once("--") else { return Op::Unknown };
            if effect.contains('[') {
                return Op::Unknown;
            }
            if let ("", Some(number)) = (inputs, Number::parse(outputs.trim())) {
                return Op::Number(number);
            }
            let signature = if names.iter().any(|name| is_shuffle(name)) {
                shuffle(inputs, outputs)
            } else {
                Signature::of(&Effect::new(items(inputs), items(outputs)))
            };
            let signed = names.iter().find_map(|name| Signed::of_word(name));
            // `vecmap` calls a word that it is given.
            let room = (!names.contains(&"vecmap")).then(Room::default);
            signatures.push(Signature { signed, room, ..signature });
            Op::Call(signatures.len() - 1)
        });
        meanings.extend(names.iter().map(|&name| (name, meaning)));
    }
    meanings
}

fn by_name(name: &str) -> Option<Op> {
    Some(match name {
        "if" => Op::Control(Control::If),
        "else" => Op::Control(Control::Else),
        "endif" => Op::Control(Control::EndIf),
        "case" => Op::Control(Control::Case),
        "of" => Op::Control(Control::Of),
        "endof" => Op::Control(Control::EndOf),
        "endcase" => Op::Control(Control::EndCase),
        "begin" => Op::Control(Control::Begin),
        "while" => Op::Control(Control::While),
        "until" => Op::Control(Control::Until),
        "again" | "repeat" => Op::Control(Control::Again),
        "do" => Op::Control(Control::Do),
        "loop" => Op::Control(Control::Loop),
        "+loop" => Op::Control(Control::PlusLoop),
        "leave" => Op::Control(Control::Leave),
        "return" => Op::Control(Control::Return),
        "read" => Op::Special(Special::Read),
        "write" => Op::Special(Special::Write),
        "execute" => Op::Special(Special::Execute),
        "pick" => Op::Special(Special::Pick),
        "depth" => Op::Special(Special::Depth),
        "?dup" => Op::Special(Special::DupUnlessZero),
        "throw" => Op::Special(Special::Throw),
        "end" | "error" => Op::Special(Special::Stop),
        ">r" => Op::Special(Special::ToLoopStack),
        "r>" => Op::Special(Special::FromLoopStack),
        "i" | "r@" => Op::Special(Special::CopyLoopStack),
        "s@" => Op::Special(Special::FetchText),
        "s!" => Op::Special(Special::StoreText),
        ".s" => Op::Special(Special::PrintText),
        "s\"" => Op::Text,
        // `throw` may bring any cells back to a `catch`, and `fdrop` may take a loop's counters.
        "catch" | "fdrop" => Op::Unknown,
        _ => return None,
    })
}

/// The table cannot tell these from a word like `2abs`, whose effect is `d -- d`.
fn is_shuffle(name: &str) -> bool {
    let single = name.strip_prefix(['2', '-']).unwrap_or(name);
    matches!(single, "dup" | "drop" | "swap" | "over" | "rot" | "nip" | "tuck")
}

fn items(names: &str) -> Vec<Item> {
    let item = |name| if names_a_double(name) { Item::Double } else { Item::Cell };
    names.split_whitespace().map(item).collect()
}

fn shuffle(inputs: &str, outputs: &str) -> Signature {
    fn cells(names: &str) -> impl Iterator<Item = (&str, Part)> {
        names.split_whitespace().flat_map(|name| {
            let parts: Vec<Part> = Part::of_items(&items(name)).collect();
            parts.into_iter().map(move |part| (name, part))
        })
    }
    let taken: Vec<_> = cells(inputs).collect();
    let source = |cell| taken.iter().rev().position(|&input| input == cell);
    let moved = |(_, part): &(&str, Part)| Use { part: Part::Unknown, may_be_half: part.is_half() };
    let outputs = cells(outputs).map(|cell| source(cell).map_or(Cell::UNKNOWN, Cell::Input));
    Signature {
        inputs: taken.iter().rev().map(moved).collect(),
        outputs: Some(outputs.collect()),
        ..Signature::default()
    }
}
