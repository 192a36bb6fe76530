//! What the prompt does alike for the simulator and for a device.

use super::prompt::{Input, Prompt, split_command};
use crate::interrupt;
use crate::terminal::{self, Terminal, note, print};
use std::path::{Path, PathBuf};
use toolkit::failure::{Failure, Outcome};
use toolkit::run::rexa::Script;

pub trait Partner {
    const GREETING: &str;
    const HELP: &str;

    fn names(&mut self) -> Outcome<Vec<String>>;

    /// The data stack, deepest first.
    fn stack(&mut self) -> Outcome<Vec<i16>>;

    fn run(&mut self, prompt: &mut Prompt, script: Script) -> Outcome;

    /// `None` if it is not one of the partner's own commands.
    fn obey(&mut self, prompt: &mut Prompt, command: (&str, &str)) -> Option<Outcome>;

    /// Whether the dialogue can go on after a failure.
    fn is_up(&self) -> bool {
        true
    }
}

pub fn converse<P: Partner>(partner: &mut P, files: &[PathBuf]) -> Outcome {
    let prompt = &mut Prompt::new()?;
    interrupt::listen();
    files.iter().try_for_each(|path| partner.run(prompt, Script::read(&Terminal, path)?))?;
    if prompt.is_interactive() {
        note(format_args!("{} `#help` lists the commands, Ctrl-D leaves.", P::GREETING));
    }
    loop {
        let (names, stack) = (partner.names()?, partner.stack()?);
        let stack: String = stack.iter().map(|cell| format!("{cell} ")).collect();
        let commands = P::HELP.split_whitespace().filter(|word| word.starts_with('#'));
        prompt.set_names(names.iter().cloned().chain(commands.map(String::from)));
        let sign = if stack.is_empty() { "> ".into() } else { format!("( {stack}) > ") };
        let entry = match prompt.read_entry(&sign)? {
            Input::Text(entry) => entry,
            Input::Cancelled => continue,
            Input::End => return Ok(()),
        };
        // A Ctrl-C from before this entry is not meant for it.
        interrupt::take();
        let obeyed = match split_command(&entry) {
            ("#quit", "") => return Ok(()),
            (word, _) if names.iter().any(|name| name == word) => {
                partner.run(prompt, Script::typed(&entry))
            }
            ("bye", "") => return Ok(()),
            ("#help", "") => print(P::HELP.as_bytes()),
            ("#stack", "") => print(format!("( {stack})\n").as_bytes()),
            ("#include", path) if !path.is_empty() => {
                Script::read(&Terminal, Path::new(path)).and_then(|it| partner.run(prompt, it))
            }
            command @ (word, _) => partner.obey(prompt, command).unwrap_or_else(|| {
                if !word.starts_with('#') {
                    return partner.run(prompt, Script::typed(&entry));
                }
                let wrong = if P::HELP.contains(word) { entry.trim() } else { word };
                Err(Failure::input(format!("`{wrong}` is not a command; `#help` lists them")))
            }),
        };
        match obeyed {
            Err(Failure::PipeClosed) => return obeyed,
            Err(failure) if partner.is_up() => drop(terminal::report(failure)),
            _ => obeyed?,
        }
    }
}
