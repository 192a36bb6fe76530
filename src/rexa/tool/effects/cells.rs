//! What can be known about a token, a cell and a word without running them.

use super::numbers::{Number, Signed};
use super::{Effect, Item, Room};
use alloc::vec::Vec;

/// The meaning of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Number(Number),
    /// Arithmetic on the two numbers before it, and its result.
    Folded(Number),
    Data(Shape),
    /// Counts in `Checker::signatures`, as `Reference` does.
    Call(usize),
    Reference(usize),
    /// A reference to something whose effect is not known.
    Opaque,
    /// The word that is being defined.
    Recurse,
    /// Pushes a string that takes an unknown number of cells.
    Text,
    Locals,
    Local(usize),
    To(usize),
    Control(Control),
    Special(Special),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    If,
    Else,
    EndIf,
    Case,
    Of,
    EndOf,
    EndCase,
    Begin,
    While,
    Until,
    Again,
    Do,
    Loop,
    PlusLoop,
    Leave,
    Return,
}

/// The words whose effect the table does not tell, or not all that matters here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Special {
    Read,
    Write,
    Execute,
    Pick,
    Depth,
    DupUnlessZero,
    Throw,
    Stop,
    BindHandler,
    ToLoopStack,
    FromLoopStack,
    CopyLoopStack,
    FetchText,
    StoreText,
    PrintText,
}

/// What `read` and `write` need to know of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shape {
    pub is_array: bool,
    pub holds_doubles: bool,
}

/// Whether a cell is a number of its own or half of a double.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    #[default]
    Unknown,
    Whole,
    Low,
    High,
}

impl Part {
    pub fn is_half(self) -> bool {
        matches!(self, Self::Low | Self::High)
    }

    /// Of a cell that is `self` on one path and `other` on another. Any two cells can be a double.
    pub fn or(self, other: Self) -> Self {
        match (self.is_half(), other.is_half()) {
            _ if self == other => self,
            (true, false) => self,
            (false, true) => other,
            _ => Self::Unknown,
        }
    }

    pub fn of_items(items: &[Item]) -> impl Iterator<Item = Self> {
        items
            .iter()
            .flat_map(|item| match item {
                Item::Cell => &[Self::Whole][..],
                Item::Double => &[Self::Low, Self::High],
                Item::Any => &[Self::Unknown],
            })
            .copied()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell {
    Value(Part),
    /// An input of the word, unchanged; 0 was on top.
    Input(usize),
    /// Of a double, this is the high half.
    Number(Number),
    Data(Shape),
    Reference(usize),
    /// Stands for all the cells of a string.
    Text,
    /// On the loop stack: the limit or the index of a `do`.
    Counter,
}

impl Cell {
    pub const UNKNOWN: Self = Self::Value(Part::Unknown);
    pub const WHOLE: Self = Self::Value(Part::Whole);

    /// `uses` is how each input has been used, from the top.
    pub fn part(self, uses: &[Use]) -> Part {
        match self {
            Self::Value(part) => part,
            Self::Input(index) => uses.get(index).map_or(Part::Unknown, |input| input.part),
            Self::Number(number) if number.is_double => Part::High,
            _ => Part::Whole,
        }
    }
}

/// How a word uses one of its input cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Use {
    pub part: Part,
    /// It went where a double could go, as into `2dup`.
    pub may_be_half: bool,
}

impl Use {
    pub fn of(part: Part) -> Self {
        Self { part, may_be_half: part != Part::Whole }
    }
}

/// An effect, cell by cell.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    /// From the top, as `Cell::Input` counts.
    pub inputs: Vec<Use>,
    /// Deepest first. `None` if the word does not return.
    pub outputs: Option<Vec<Cell>>,
    pub signed: Option<Signed>,
    pub room: Option<Room>,
}

impl Signature {
    pub fn of(effect: &Effect) -> Self {
        let mut inputs: Vec<Use> = Part::of_items(&effect.inputs).map(Use::of).collect();
        inputs.reverse();
        let outputs = Part::of_items(&effect.outputs).map(Cell::Value).collect();
        let room = Some(Room::default());
        Self { inputs, outputs: effect.returns.then_some(outputs), signed: None, room }
    }

    pub fn effect(&self) -> Effect {
        let outputs = self.outputs.iter().flatten().map(|cell| cell.part(&self.inputs));
        Effect {
            inputs: items(self.inputs.iter().rev().map(|input| input.part)),
            outputs: items(outputs),
            returns: self.outputs.is_some(),
        }
    }
}

/// A half without its other half is a cell like any other.
fn items(parts: impl Iterator<Item = Part>) -> Vec<Item> {
    let (mut parts, mut items) = (parts.peekable(), Vec::new());
    while let Some(part) = parts.next() {
        items.push(match part {
            Part::Low if parts.next_if_eq(&Part::High).is_some() => Item::Double,
            Part::Unknown => Item::Any,
            _ => Item::Cell,
        });
    }
    items
}
