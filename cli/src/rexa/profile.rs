//! `--profile`: a table of what each word has cost.

use super::machine::Machine;
use crate::terminal::note;
use motekit::rexa::Vm;
use motekit::rexa::profile::{self, Detail, Entry, Subject};
use std::cmp::Reverse;
use toolkit::failure::{Failure, Outcome};

/// More words than the address space has room for.
const ENTRIES: usize = 8192;

pub fn start(vm: &mut Vm<'static>) -> Outcome {
    let memory = vec![0_u64; profile::memory_size(&vm.config(), ENTRIES).div_ceil(8)].leak();
    vm.start_profile(bytemuck::cast_slice_mut(memory), Detail::Words).map_err(Failure::input)
}

/// On standard error, the costliest first.
pub fn report(machine: &Machine) {
    let vm = &machine.board.vm;
    let mut entries: Vec<&Entry> = vm.profile().iter().collect();
    entries.sort_by_key(|entry| Reverse(entry.instructions));
    let all: u64 = entries.iter().map(|entry| entry.instructions).sum();
    note("     calls  instructions   share   own steps   all steps  word");
    for &Entry { subject, calls, instructions, own_steps, total_steps, .. } in entries {
        let name = vm.name_of(subject).map(|name| name.escape_ascii().to_string());
        match subject {
            Subject::Word { frame, offset } => {
                let share = 100.0 * instructions as f64 / all.max(1) as f64;
                let script = machine.script(frame);
                let title = script.map(|script| script.title(offset.into(), name.as_deref()));
                let title = title.or(name).unwrap_or_else(|| format!("frame {frame}"));
                note(format_args!(
                    "{calls:10} {instructions:13} {share:6.1}% {own_steps:11} {total_steps:11}  {title}"
                ));
            }
            Subject::Host { .. } => {
                note(format_args!("{calls:10} {:46} {} (host)", "", name.unwrap_or_default()));
            }
            Subject::Task { .. } => {}
        }
    }
    let marks = vm.high_water();
    note(format_args!(
        "deepest stacks, in cells: data {}, loop {}, return {}",
        marks.data_cells, marks.loop_cells, marks.return_cells
    ));
    if vm.profile_is_short() {
        note(format_args!(
            "only {ENTRIES} words are listed; the others count with their top level"
        ));
    }
}
