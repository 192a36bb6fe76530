//! One small pass for each rule that spans definitions.

mod aliases;
mod coverage;
mod cycles;
mod equations;
mod guards;
mod io;
mod repeats;
mod serials;
mod triggers;
mod usage;
mod widths;

pub use io::against_io;

use super::model::{Device, Presence};
use crate::text::Diagnostic;
use alloc::{format, string::String, vec::Vec};

/// What every pass is given.
struct Review<'a> {
    device: &'a Device,
    presence: Presence<'a>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub fn all(device: &Device, diagnostics: &mut Vec<Diagnostic>) {
    let passes = [
        widths::masks_fit_registers,
        widths::registers_fit_ports,
        widths::variables_fit_types,
        equations::patterns_are_distinct,
        equations::types_have_the_directions_of_variables,
        coverage::only_dots_are_mapped,
        coverage::no_bit_is_mapped_twice,
        coverage::every_dot_is_mapped,
        guards::unused_is_conditional,
        guards::registers_are_present,
        triggers::triggers_are_not_fired_by_neighbours,
        triggers::setters_lose_nothing_by_reading,
        serials::serializations_name_their_registers,
        repeats::repeated_registers_need_no_memory,
        aliases::registers_on_one_port_differ,
        cycles::actions_end,
        usage::internals_are_mentioned,
        usage::tested_variables_get_values,
        usage::unset_variables_have_a_value,
    ];
    let mut review = Review { device, presence: Presence::new(device), diagnostics };
    for pass in passes {
        pass(&mut review);
    }
}

/// Such as "bit 3" or "bits 7, 5..2".
fn describe_bits(mut bits: u64) -> String {
    let noun = if bits.count_ones() == 1 { "bit" } else { "bits" };
    let mut runs = Vec::new();
    while let Some(high) = bits.checked_ilog2() {
        let low = high + 1 - (bits << (63 - high)).leading_ones();
        runs.push(if low == high { format!("{high}") } else { format!("{high}..{low}") });
        bits &= super::model::ones(low);
    }
    format!("{noun} {}", runs.join(", "))
}
