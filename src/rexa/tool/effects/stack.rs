//! The stacks on one path through a word.

use super::cells::{Cell, Use};
use alloc::vec::Vec;

#[derive(Clone, Debug, Default)]
pub struct Stack {
    /// Deepest first. Below them lie the inputs that this path has not reached.
    pub cells: Vec<Cell>,
    /// The inputs that it has reached.
    pub reached: usize,
    /// What the word has put on the loop stack.
    pub aside: Vec<Cell>,
}

impl Stack {
    /// Compared with the start of the word.
    pub fn depth(&self) -> isize {
        self.cells.len() as isize - self.reached as isize
    }

    /// Makes at least `inputs` of the word's inputs part of `cells`.
    pub fn reach(&mut self, inputs: usize) {
        self.cells.splice(..0, (self.reached..inputs).rev().map(Cell::Input));
        self.reached = self.reached.max(inputs);
    }

    pub fn holds_text(&self) -> bool {
        self.cells.contains(&Cell::Text)
    }

    pub fn all_cells(&self) -> impl Iterator<Item = Cell> {
        self.cells.iter().chain(&self.aside).copied()
    }

    /// What holds on both paths, which are equally deep. `None` if they cannot be laid side by side.
    pub fn joined(&mut self, other: &mut Self, uses: &[Use]) -> Option<Self> {
        self.reach(other.reached);
        other.reach(self.reached);
        let join = |ours: &[Cell], theirs: &[Cell]| {
            let cells = ours.iter().zip(theirs).map(|pair| match pair {
                (one, other) if one == other => Some(*one),
                (Cell::Text | Cell::Counter, _) | (_, Cell::Text | Cell::Counter) => None,
                (one, other) => Some(Cell::Value(one.part(uses).or(other.part(uses)))),
            });
            cells.collect::<Option<Vec<Cell>>>().filter(|_| ours.len() == theirs.len())
        };
        let (cells, aside) = (join(&self.cells, &other.cells)?, join(&self.aside, &other.aside)?);
        Some(Self { cells, reached: self.reached, aside })
    }
}
