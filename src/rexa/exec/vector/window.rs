//! A window that slides over a row-major image, to convolve or to pool: `vecconv`.
//!
//! `vecfold` and `dotprod` are cases of it. Their input is the window, and it slides over the
//! weights a whole row at a time.

use super::operands::Operands;
use super::reduce::Reduction;
use super::work::{MOST_TAPS, Work};
use super::{products, require};
use crate::Result;
use crate::rexa::error::{VECTOR_ARGUMENT, VECTOR_OVERLAP, VECTOR_SIZE};
use core::task::Poll;

/// A product is the cheapest element there is: this many take about as long as any other step.
const PRODUCTS_PER_STEP: usize = 32;
const LARGEST_WINDOW: usize = MOST_TAPS * PRODUCTS_PER_STEP;

/// The numbers that a script gives.
pub struct Layout {
    /// `256 * op + height` when `kernel_width` is negative, which asks for pooling.
    pub kernel: i16,
    pub width: i16,
    pub kernel_width: i16,
    pub stride: i16,
    pub pad: i16,
}

/// The image and the window along one direction.
#[derive(Clone, Copy)]
struct Axis {
    size: usize,
    window: usize,
    pad: usize,
}

impl Axis {
    /// How many places the window takes.
    fn places(&self, stride: usize) -> usize {
        let room = (self.size + 2 * self.pad).checked_sub(self.window);
        room.and_then(|room| room.checked_div(stride)).map_or(0, |moves| moves + 1)
    }
}

/// `vecfold`. The source is the matrix, and the second source the input.
pub fn fold(operands: &Operands, work: &mut Work) -> Result<Poll<()>> {
    require_rows(operands, operands.target.len())?;
    Windows::of_rows(operands).slide(work)
}

pub fn dot(operands: &Operands, work: &mut Work) -> Result<Poll<i32>> {
    require_rows(operands, 1)?;
    work.element = 0;
    Ok(Windows::of_rows(operands).next(work))
}

#[inline(always)]
fn require_rows(Operands { source, second, .. }: &Operands, rows: usize) -> Result<()> {
    let fits = second.len() as u64 * rows as u64 == source.len() as u64;
    require(fits && second.len() <= LARGEST_WINDOW, VECTOR_SIZE)
}

/// Every place of a window on the source. Unless it pools, the second source has its weights.
pub struct Windows<'a> {
    operands: &'a Operands<'a>,
    pool: Option<Reduction>,
    down: Axis,
    across: Axis,
    stride: usize,
    /// How many results a row has.
    places_across: usize,
}

impl<'a> Windows<'a> {
    #[inline(always)]
    fn of_rows(operands: &'a Operands) -> Self {
        let (size, window) = (operands.source.len(), operands.second.len());
        let (down, across) = (Axis { size: 1, window: 1, pad: 0 }, Axis { size, window, pad: 0 });
        let places_across = operands.target.len();
        Self { operands, pool: None, down, across, stride: window, places_across }
    }

    pub fn over(operands: &'a Operands, layout: &Layout) -> Result<Self> {
        let &Layout { kernel, width, kernel_width, stride, pad } = layout;
        require(width > 0 && kernel_width != 0 && stride > 0 && pad >= 0, VECTOR_ARGUMENT)?;
        let (stride, pad) = (stride as usize, pad as usize);
        let across = Axis { size: width as usize, window: kernel_width.unsigned_abs().into(), pad };
        let (pool, window) = match kernel_width {
            ..0 => (Some(Reduction::numbered(kernel >> 8)?), (kernel as u8).into()),
            _ => (None, whole_rows(operands.second.len(), across.window)?),
        };
        require((1..=LARGEST_WINDOW).contains(&(window * across.window)), VECTOR_ARGUMENT)?;
        let mut down = Axis { size: whole_rows(operands.source.len(), across.size)?, window, pad };
        let places_across = across.places(stride);
        let places_down = whole_rows(operands.target.len(), places_across)?;
        if (down.size, down.window, places_down) == (1, 1, 1) {
            // A signal is padded at its two ends only.
            down.pad = 0;
        }
        require(down.places(stride) == places_down, VECTOR_SIZE)?;
        Ok(Self { operands, pool, down, across, stride, places_across })
    }

    pub fn slide(&self, work: &mut Work) -> Result<Poll<()>> {
        let Operands { source, second, target } = self.operands;
        require(target.is_apart_from(source) && target.is_apart_from(second), VECTOR_OVERLAP)?;
        let is_signal = self.pool.is_none() && self.down.size == 1 && self.down.pad == 0;
        while work.element < target.len() {
            if is_signal && work.tap == 0 && self.store_run(work) {
                continue;
            }
            let Poll::Ready(value) = self.next(work) else { return Ok(Poll::Pending) };
            target.store(work.element, value);
            work.begin(work.element + 1);
        }
        Ok(Poll::Ready(()))
    }

    /// Along a signal of cells, stores the results that are clear of the padding and within the
    /// budget, in one tight loop. False if it has done nothing.
    fn store_run(&self, work: &mut Work) -> bool {
        let Operands { source, second, target } = self.operands;
        let weights = second.cells(0);
        let signal = source.cells((work.element * self.stride).wrapping_sub(self.across.pad));
        let steps = weights.len().div_ceil(PRODUCTS_PER_STEP);
        let affordable = work.budget.checked_div(steps).unwrap_or(0);
        let stored =
            products::store_dots(weights, signal, self.stride, target, work.element, affordable);
        work.element += stored;
        work.budget -= stored * steps;
        stored > 0
    }

    /// Goes on with the result that `work` has come to.
    fn next(&self, work: &mut Work) -> Poll<i32> {
        let Self { down, across, stride, .. } = self;
        let Operands { source: image, second: weights, .. } = self.operands;
        let area = down.window * across.window;
        let all_steps = area.div_ceil(PRODUCTS_PER_STEP);
        let steps = work.next_taps(all_steps);
        let mut tap = steps.start * PRODUCTS_PER_STEP;
        let end = area.min(steps.end * PRODUCTS_PER_STEP);
        let place = row_and_column(work.element, self.places_across);
        let (mut row, mut column) = row_and_column(tap, across.window);
        while tap < end {
            // In the padding these wrap around, and so lie outside the image.
            let y = (place.0 * stride + row).wrapping_sub(down.pad);
            let x = (place.1 * stride + column).wrapping_sub(across.pad);
            let pixel = (y < down.size && x < across.size).then(|| y * across.size + x);
            let mut count = 1;
            match (self.pool, pixel) {
                (None, Some(pixel)) => {
                    count = (end - tap).min(across.window - column).min(across.size - x);
                    work.sum += products::dot((weights, tap), (image, pixel), count);
                }
                (None, None) => {}
                (Some(reduction), _) => {
                    let next = pixel.map_or(0, |pixel| image.get(pixel));
                    reduction.merge(&mut work.sum, next, tap == 0);
                }
            }
            (tap, column) = (tap + count, column + count);
            if column == across.window {
                (row, column) = (row + 1, 0);
            }
        }
        if work.tap < all_steps {
            return Poll::Pending;
        }
        Poll::Ready(self.pool.unwrap_or(Reduction::Sum).finish(work.sum, area))
    }
}

fn row_and_column(index: usize, width: usize) -> (usize, usize) {
    let row = index.checked_div(width).unwrap_or(0);
    (row, index - row * width)
}

fn whole_rows(length: usize, width: usize) -> Result<usize> {
    let (rows, left_over) = row_and_column(length, width);
    require(rows > 0 && left_over == 0, VECTOR_SIZE).map(|()| rows)
}
