//! The words whose results each come from one element of each source.

use super::operands::Operands;
use super::target::saturate;
use super::view::Cells;
use super::work::Work;
use super::{functions, products, require};
use crate::Result;
use crate::rexa::error::{VECTOR_ARGUMENT, VECTOR_SIZE};
use core::{sync::atomic::Ordering::Relaxed, task::Poll};

#[derive(Clone, Copy)]
pub enum Operator {
    Copy,
    Add,
    Multiply,
    Sin,
    Sigmoid,
    Relu,
}

impl Operator {
    /// Those with one source ignore `second`.
    pub fn apply(self, x: i32, second: i32) -> i32 {
        match self {
            Self::Copy => x,
            Self::Add => x.saturating_add(second),
            Self::Multiply => products::product(x, second),
            Self::Sin => functions::sin(saturate(x)),
            Self::Sigmoid => functions::sigmoid(x),
            Self::Relu => saturate(x).max(0).into(),
        }
    }
}

/// A shorter second source repeats.
pub fn apply(operator: Operator, operands: &Operands, work: &mut Work) -> Result<Poll<()>> {
    let Operands { source, second, target } = operands;
    require(source.len() == target.len() && second.len() <= target.len(), VECTOR_SIZE)?;
    let range = work.next_elements(target.len());
    let (start, count) = (range.start, range.end - range.start);
    if let Some(source) = source.cells(start).get(..count)
        && let Some(second) = second.cells(start).get(..count)
        && let Some(results) = target.plain_cells(start).get(..count)
    {
        // A network's layer ends with a sum and often a sigmoid, so those have loops of their own.
        let cells = [source, second, results];
        match operator {
            Operator::Add => for_cells(cells, |x, y| saturate(x + y)),
            Operator::Sigmoid => for_cells(cells, |x, _| functions::sigmoid(x) as i16),
            _ => for_cells(cells, |x, y| saturate(operator.apply(x, y))),
        }
    } else {
        let mut in_second = start.checked_rem(second.len()).unwrap_or(0);
        for index in range {
            target.store(index, operator.apply(source.get(index), second.get(in_second)));
            in_second = if in_second + 1 == second.len() { 0 } else { in_second + 1 };
        }
    }
    Ok(work.reached(target.len()))
}

/// The three are equally long.
#[inline(always)]
fn for_cells([source, second, results]: [&Cells; 3], apply: impl Fn(i32, i32) -> i16) {
    let mut index = 0;
    while let Some(result) = results.get(index)
        && let Some(x) = source.get(index)
        && let Some(y) = second.get(index)
    {
        result.store(apply(x.load(Relaxed).into(), y.load(Relaxed).into()), Relaxed);
        index += 1;
    }
}

/// `vecload`: the source from `offset` on.
pub fn load(operands: &mut Operands, offset: usize, work: &mut Work) -> Result<Poll<()>> {
    let part = operands.source.part(offset, operands.target.len()).ok_or(VECTOR_SIZE)?;
    (operands.source, operands.second) = (part, part);
    apply(Operator::Copy, operands, work)
}

/// `vecreshape`: a negative `ratio` thins the source out, a positive one repeats each element.
pub fn reshape(operands: &Operands, ratio: i16, work: &mut Work) -> Result<Poll<()>> {
    let Operands { source, target, .. } = operands;
    let step = usize::from(ratio.unsigned_abs());
    require(step != 0, VECTOR_ARGUMENT)?;
    let fits = if ratio < 0 {
        // The last, incomplete group may be kept or left out.
        target.len() == source.len() / step || target.len() == source.len().div_ceil(step)
    } else {
        target.len() / step == source.len() && source.len() * step == target.len()
    };
    require(fits, VECTOR_SIZE)?;
    for index in work.next_elements(target.len()) {
        target.store(index, source.get(if ratio < 0 { index * step } else { index / step }));
    }
    Ok(work.reached(target.len()))
}
