//! Reads the names and data of an image.

use crate::Result;
use crate::rexa::format::{Cells, Kind, Symbols, flag, image::Parts};
use crate::rexa::isa::{ARRAY_HEAD_CELLS, ARRAY_MARK};
use crate::rexa::{Options, error};
use alloc::{string::String, vec, vec::Vec};

/// What an image needs from outside, and what it offers; each in the order of the source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interface {
    /// An earlier frame or the host must have each of these names, as whatever kind.
    pub imports: Vec<String>,
    pub exports: Vec<Export>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Export {
    pub name: String,
    pub kind: NameKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    Word,
    Variable,
    DoubleVariable,
    Array { cells: usize },
    Constant(i16),
    DoubleConstant(i32),
}

/// Verifies an image as a device does, and lists its imports and exports.
pub fn interface(image: &[u8]) -> Result<Interface> {
    let contents = Contents::of(image)?;
    let mut interface = Interface::default();
    for symbol in &contents.symbols {
        let name = symbol.name.clone();
        if symbol.kind == Kind::IMPORT {
            interface.imports.push(name);
        } else if let Some(kind) = contents.kind_of(symbol).filter(|_| symbol.is_exported) {
            interface.exports.retain(|earlier| earlier.name != name);
            interface.exports.push(Export { name, kind });
        }
    }
    Ok(interface)
}

pub(super) struct Symbol {
    pub name: String,
    pub kind: Kind,
    pub is_exported: bool,
    pub value: usize,
    pub extra: usize,
}

/// A verified image.
pub(super) struct Contents {
    /// Oldest first.
    pub symbols: Vec<Symbol>,
    pub data: Vec<u16>,
}

impl Contents {
    pub fn of(image: &[u8]) -> Result<Self> {
        // Imports are bound last, so an image that only lacks them is sound.
        let mut memory = Vec::new();
        match super::build::scratch_vm(&mut memory).load(image, Options::NONE) {
            Ok(_) | Err(error::IMPORT_MISSING) => {}
            Err(error) => return Err(error),
        }
        let parts = Parts::of(image)?;
        let (layout, mut cells) = (parts.layout, vec![0; parts.layout.symbols_end]);
        parts.unpack(&mut Cells(&mut cells));
        let (mut rest, mut symbols) =
            (Symbols::between(layout.code_end, layout.symbols_end), Vec::new());
        while let Some(symbol) = rest.next(&cells) {
            symbols.push(Symbol {
                name: String::from_utf8_lossy(symbol.name(&cells)).into(),
                kind: symbol.kind(),
                is_exported: symbol.has(flag::EXPORTED),
                value: symbol.value,
                extra: symbol.extra,
            });
        }
        symbols.reverse();
        Ok(Self { symbols, data: bytemuck::cast_slice(&cells[..layout.data_end]).into() })
    }

    /// `None` for a symbol that defines nothing.
    pub fn kind_of(&self, symbol: &Symbol) -> Option<NameKind> {
        let (first, cells) = (symbol.value / 2, symbol.extra / 2);
        let head = first.checked_sub(ARRAY_HEAD_CELLS).and_then(|head| self.data.get(head..first));
        let is_array = head == Some(&[cells as u16, ARRAY_MARK as u16]);
        Some(match symbol.kind {
            Kind::WORD => NameKind::Word,
            Kind::DATA if cells == 1 && !is_array => NameKind::Variable,
            Kind::DATA if cells == 2 && !is_array => NameKind::DoubleVariable,
            Kind::DATA => NameKind::Array { cells },
            Kind::CONSTANT => NameKind::Constant(symbol.value as i16),
            Kind::DOUBLE => NameKind::DoubleConstant((symbol.extra << 16 | symbol.value) as i32),
            _ => return None,
        })
    }
}
