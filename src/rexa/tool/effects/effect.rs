//! A stack effect in cells and doubles, and the room that it takes.

use alloc::vec::Vec;
use core::fmt;

/// One value on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    /// A cell that is made or used as a number of its own.
    Cell,
    /// Two cells that are made or used as a double.
    Double,
    /// A cell of which nothing more is known, such as one that is only moved. It may be half of a
    /// double.
    Any,
}

impl Item {
    pub fn cells(self) -> usize {
        if self == Self::Double { 2 } else { 1 }
    }
}

/// What a word takes and leaves, each deepest first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Effect {
    pub inputs: Vec<Item>,
    pub outputs: Vec<Item>,
    /// False, and there are no outputs, if every path loops for ever, throws or ends the task.
    pub returns: bool,
}

impl Effect {
    pub fn new(inputs: impl Into<Vec<Item>>, outputs: impl Into<Vec<Item>>) -> Self {
        Self { inputs: inputs.into(), outputs: outputs.into(), returns: true }
    }

    /// For a function of which only the numbers of cells are known.
    pub fn of_cells(takes: usize, gives: usize) -> Self {
        Self::new([Item::Any].repeat(takes), [Item::Any].repeat(gives))
    }

    pub fn cells_in(&self) -> usize {
        self.inputs.iter().map(|item| item.cells()).sum()
    }

    pub fn cells_out(&self) -> usize {
        self.outputs.iter().map(|item| item.cells()).sum()
    }
}

/// As a stack comment, with `n` for a cell, `d` for a double and `x` for any cell.
impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |item: &Item| match item {
            Item::Cell => " n",
            Item::Double => " d",
            Item::Any => " x",
        };
        let inputs = ["("].into_iter().chain(self.inputs.iter().map(name));
        let outputs = [" --"].into_iter().chain(self.outputs.iter().map(name));
        let end = if self.returns { " )" } else { " does not return )" };
        inputs.chain(outputs).chain([end]).try_for_each(|piece| f.write_str(piece))
    }
}

/// The most that a word needs of each stack, with all that it calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Room {
    /// Beyond its inputs.
    pub data_cells: usize,
    /// For `do` and `>r`.
    pub loop_cells: usize,
    pub local_cells: usize,
    /// How deeply calls of scripts' words nest, the word itself included.
    pub calls: usize,
}
