//! The scripts behind a VM's frames, and what went wrong in them at run time.

use super::script::Script;
use crate::frontend::Frontend;
use motekit::rexa::isa::{DIRECTIVES, INSTRUCTIONS, directive};
use motekit::rexa::{Config, Fault, FrameId, error};
use motekit::text::Diagnostic;
use std::collections::HashMap;

pub struct Frames<'a> {
    pub frontend: &'a dyn Frontend,
    pub scripts: HashMap<FrameId, Script>,
    /// ` on node 3`, or nothing.
    pub on_node: String,
    /// Where a frame without a script is from.
    pub elsewhere: &'static str,
}

impl Frames<'_> {
    /// The source of an instruction, if that is known.
    pub fn word(&self, frame: FrameId, offset: u32) -> &str {
        self.scripts.get(&frame).map_or("", |script| script.word(offset))
    }

    /// Shows an error at an instruction.
    pub fn report(&self, frame: FrameId, offset: u32, message: &str, help: Option<String>) {
        let message = format!("{message}{}", self.on_node);
        let place = match self.scripts.get(&frame) {
            Some(Script::Text { source, map, .. }) => {
                let error = Diagnostic::error(map.span_at(offset).unwrap_or_default(), message);
                return self.frontend.show(
                    &source.path,
                    &source.text,
                    &[Diagnostic { help, ..error }],
                );
            }
            Some(image) => image.place(offset),
            None => format!("frame {frame}{}, at offset {offset:04x}", self.elsewhere),
        };
        let help = help.map(|help| format!("\n  = help: {help}")).unwrap_or_default();
        self.frontend.note(&format!("error: {message}\n --> {place}{help}"));
    }

    pub fn report_fault(&self, fault: Fault, config: Config) {
        let (message, help) = explain(fault, self.word(fault.frame, fault.offset), config);
        self.report(fault.frame, fault.offset, &message, help);
    }
}

/// A message and help. `word` is the source of the instruction that faulted.
fn explain(fault: Fault, word: &str, config: Config) -> (String, Option<String>) {
    let error = fault.error.unwrap_or(error::OPCODE);
    let mut message = error.to_string();
    if error == error::THROWN {
        message += &format!(" {}", exception_name(fault.detail));
    }
    if fault.task != 0 {
        message += &format!(", in task {}", fault.task);
    }
    let help = match error {
        error::STACK_OVERFLOW => Some(format!("the stack has {} cells", config.data_cells)),
        error::LOOP_OVERFLOW => Some(format!("the loop stack has {} cells", config.loop_cells)),
        error::RETURN_OVERFLOW => {
            Some(format!("the return stack has {} cells", config.return_cells))
        }
        error::LOOP_UNDERFLOW => {
            Some("`i` and `j` need enclosing `do` loops, and each `r>` needs a `>r`".into())
        }
        error::BUSY => Some(format!("{} tasks can be alive at once", config.tasks)),
        error::THROWN => Some("`catch` sets a point that exceptions return to".into()),
        _ => usage_of(word),
    };
    (message, help)
}

fn exception_name(number: i32) -> String {
    let code = i32::from(directive::TRAP) + number - 1;
    let named = DIRECTIVES.iter().find(|word| number > 0 && i32::from(word.code) == code);
    named.map_or_else(|| number.to_string(), |word| format!("{number} ({})", word.names[0]))
}

/// The stack effect and summary of a built-in word.
pub fn usage_of(name: &str) -> Option<String> {
    let word = INSTRUCTIONS.iter().chain(DIRECTIVES).find(|word| word.names.contains(&name))?;
    Some(format!("`{name}` ( {} ) {}", word.effect, word.summary))
}
