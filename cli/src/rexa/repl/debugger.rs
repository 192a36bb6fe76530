//! Breakpoints and single steps. While a script is paused, the prompt takes these commands.

use crate::rexa::prompt::{Input, Prompt, split_command};
use crate::terminal::{note, print};
use motekit::rexa::{FrameId, Position, tool};
use toolkit::failure::{Failure, Outcome};
use toolkit::run::rexa::Machine;

const COMMANDS: &str =
    "paused: step (s, Enter), continue (c), print NAME (p), break PLACE, delete [PLACE], abort";

#[derive(Default)]
pub struct Debugger {
    pub is_stepping: bool,
    /// As they were typed, so that one follows its word when that is defined anew.
    breakpoints: Vec<String>,
    resolved: Vec<(FrameId, u32)>,
}

impl Debugger {
    /// Without a place, lists the breakpoints.
    pub fn add_breakpoint(&mut self, machine: &Machine, place: &str) -> Outcome {
        if place.is_empty() {
            let lines: String = self.breakpoints.iter().map(|place| format!("{place}\n")).collect();
            return print(lines.as_bytes());
        }
        if resolve(machine, place).is_none() {
            let why = "is neither a defined word nor FILE:LINE of an included file's code";
            return Err(Failure::input(format!("`{place}` {why}")));
        }
        self.breakpoints.retain(|other| other != place);
        self.breakpoints.push(place.into());
        Ok(())
    }

    /// Without a place, deletes all.
    pub fn delete_breakpoint(&mut self, place: &str) -> Outcome {
        if !place.is_empty() && !self.breakpoints.iter().any(|other| other == place) {
            return Err(Failure::input(format!("there is no breakpoint at `{place}`")));
        }
        self.breakpoints.retain(|other| !place.is_empty() && other != place);
        Ok(())
    }

    /// Finds the breakpoints in the present frames, and says whether a run needs watching.
    pub fn arm(&mut self, machine: &Machine) -> bool {
        let places = self.breakpoints.iter().filter_map(|place| resolve(machine, place));
        self.resolved = places.collect();
        self.is_stepping || !self.resolved.is_empty()
    }

    pub fn watch(&mut self, machine: &mut Machine, prompt: &mut Prompt, at: Position) -> Outcome {
        if !self.is_stepping && !self.resolved.contains(&(at.frame, at.offset)) {
            return Ok(());
        }
        if !self.is_stepping {
            note(COMMANDS);
        }
        note(machine.describe(at));
        loop {
            let Input::Text(line) = prompt.read_line("paused> ")? else {
                return Err(Failure::Reported);
            };
            let obeyed = match split_command(line.trim_start_matches('#')) {
                (command @ ("" | "s" | "step" | "c" | "continue"), "") => {
                    self.is_stepping = !command.starts_with('c');
                    self.arm(machine);
                    return Ok(());
                }
                ("abort" | "quit", "") => return Err(Failure::Reported),
                ("p" | "print", name) => print_data(machine, name),
                ("break", place) => self.add_breakpoint(machine, place),
                ("delete", place) => self.delete_breakpoint(place),
                _ => Err(Failure::input(COMMANDS)),
            };
            if let Err(failure) = obeyed {
                crate::terminal::report(failure);
            }
        }
    }
}

fn resolve(machine: &Machine, place: &str) -> Option<(FrameId, u32)> {
    tool::entry_of(&machine.vm, place).or_else(|| {
        let (file, line) = place.rsplit_once(':')?;
        // In the newest frame of that file.
        let (line, scripts) = (line.parse().ok()?, machine.frames.scripts.iter());
        scripts.filter_map(|(&frame, script)| Some((frame, script.offset_of(file, line)?))).max()
    })
}

fn print_data(machine: &mut Machine, name: &str) -> Outcome {
    let cells = machine.vm.exported_data(name.as_bytes());
    let cells =
        cells.map_err(|_| Failure::input(format!("no variable or array is named `{name}`")))?;
    let cells: String = cells.iter().map(|cell| format!(" {cell}")).collect();
    print(format!("{name} ={cells}\n").as_bytes())
}
