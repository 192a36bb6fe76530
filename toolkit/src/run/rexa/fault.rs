//! Words for what went wrong at run time.

use motekit::rexa::words::{DIRECTIVES, INSTRUCTIONS, directive};
use motekit::rexa::{Config, Fault, error};
use motekit::text::{Diagnostic, Span};

/// `word` is the source of the instruction that faulted. The span is left to the caller.
pub fn explain(fault: Fault, word: &str, config: Config) -> Diagnostic {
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
    Diagnostic { help, ..Diagnostic::error(Span::default(), message) }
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
