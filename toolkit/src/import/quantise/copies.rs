//! Layers that only move cells, and so keep their units.

use super::{Quantiser, Signal, Unit};
use crate::import::fixed::MISSING;
use crate::import::model::{Impute, Pick};

impl Quantiser {
    pub(super) fn join(&mut self, parts: &[Signal]) -> Signal {
        let units: Vec<Unit> = parts.iter().flat_map(|part| part.units.clone()).collect();
        let (array, mut start) = (self.frame.buffer(&self.name("values"), units.len()), 0);
        for part in parts {
            let from = &part.array;
            self.frame.code(match part.len() {
                1 => format!("{from} @  {start} {array} write"),
                len => format!("{len} 0 do  i {from} read  i {start} + {array} write  loop"),
            });
            start += part.len();
        }
        Signal { array, units, is_shared: false, is_raw: parts.iter().any(|part| part.is_raw) }
    }

    pub(super) fn pick(&mut self, input: &Signal, Pick { sources, fill, .. }: &Pick) -> Signal {
        let (from, array) = (&input.array, self.frame.buffer(&self.name("values"), sources.len()));
        let is_run = |&first: &usize| (first..).map(Some).zip(sources).all(|(a, b)| a == *b);
        if let Some(first) = sources[0].filter(is_run) {
            self.frame.code(format_args!("{from} {first} {array} vecload"));
        } else {
            let indices = Vec::from_iter(sources.iter().map(|at| at.map_or(-1, |at| at as i16)));
            let order = self.frame.array(&self.name("order"), &indices);
            let fetch = match sources.contains(&None) {
                true => format!("dup 0< if drop 0 else {from} read endif"),
                false => format!("{from} read"),
            };
            let count = sources.len();
            self.frame
                .code(format_args!("{count} 0 do  i {order} read  {fetch}  i {array} write  loop"));
        }
        // The fill is a zero cell, in a unit that begins at its value.
        let filled = Unit { zero: *fill, ..input.units[0] };
        let units =
            sources.iter().map(|source| source.map_or(filled, |at| input.units[at])).collect();
        Signal { array, units, is_shared: false, is_raw: input.is_raw }
    }

    pub(super) fn impute(&mut self, input: Signal, Impute { marker, fills }: &Impute) -> Signal {
        let (from, array) = (&input.array, self.place_for(&input));
        let cells =
            Vec::from_iter(input.units.iter().zip(fills).map(|(unit, &fill)| unit.cell(fill)));
        let fills = self.frame.array(&self.name("fills"), &cells);
        let marker = if marker.is_nan() {
            MISSING.to_string()
        } else {
            let cells = Vec::from_iter(input.units.iter().map(|unit| unit.cell(*marker)));
            format!("i {} read", self.frame.array(&self.name("markers"), &cells))
        };
        self.frame.begin_loop(input.len());
        self.frame.code(format_args!(
            "i {from} read  dup {marker} = if drop i {fills} read endif  i {array} write"
        ));
        self.frame.end_loop();
        Signal { array, is_shared: false, ..input }
    }
}
