//! `mote repl --connect`. The device's time is real, so its tasks go on while the prompt waits.

use super::options::ConnectOptions;
use super::session::{PERSISTENT, Session};
use crate::interrupt;
use crate::rexa::prompt::{Input, Prompt, split_command};
use crate::terminal::{Terminal, note, print};
use std::path::{Path, PathBuf};
use toolkit::failure::{Failure, Outcome};
use toolkit::run::rexa::Script;

const HELP: &str = "\
#help             this list
#words            the names that the device has
#stack            the data stack, deepest first
#include FILE     run a file and keep all its names
#abort            end all tasks, as Ctrl-C does during an entry
#reset            end all tasks and drop all definitions
#quit             leave, as do `bye` and Ctrl-D; the tasks go on
An empty line shows what tasks have printed meanwhile.
";

pub fn repl(paths: &[PathBuf], options: &ConnectOptions, max_steps: Option<u64>) -> Outcome {
    let mut prompt = Prompt::new()?;
    let mut session = Session::open(options)?;
    session.max_steps = max_steps;
    interrupt::listen();
    paths.iter().try_for_each(|path| enter(&mut session, Script::read(&Terminal, path)?))?;
    if prompt.is_interactive() {
        note("REXA, on the device. `#help` lists the commands, Ctrl-D leaves.");
    }
    loop {
        let (names, stack) = (session.device.names()?, session.device.stack()?);
        let stack: String = stack.iter().map(|cell| format!("{cell} ")).collect();
        prompt.set_names(names.iter().cloned());
        let sign = if stack.is_empty() { "> ".into() } else { format!("( {stack}) > ") };
        let entry = match prompt.read_entry(&sign)? {
            Input::Text(entry) => entry,
            Input::Cancelled => continue,
            Input::End => return Ok(()),
        };
        let answer = |text: String| print((text + "\n").as_bytes());
        let obeyed = match split_command(&entry) {
            (word, _) if names.iter().any(|name| name == word) => {
                enter(&mut session, Script::typed(&entry))
            }
            ("#quit" | "bye", "") => return Ok(()),
            ("", _) => session.poll(None).map(drop),
            ("#help", _) => print(HELP.as_bytes()),
            ("#words", "") => answer(names.join(" ")),
            ("#stack", "") => answer(format!("( {stack})")),
            ("#abort", "") => session.device.abort(),
            ("#reset", "") => session.device.reset(),
            ("#include", path) if !path.is_empty() => Script::read(&Terminal, Path::new(path))
                .and_then(|script| enter(&mut session, script)),
            (word, _) if word.starts_with('#') => {
                Err(Failure::input(format!("`{word}` is not a command here; `#help` lists them")))
            }
            _ => enter(&mut session, Script::typed(&entry)),
        };
        match obeyed {
            Err(Failure::PipeClosed) => return obeyed,
            Err(failure) if session.device.is_up() => drop(crate::terminal::report(failure)),
            _ => obeyed?,
        }
    }
}

fn enter(session: &mut Session, script: Script) -> Outcome {
    // A Ctrl-C from before this entry is not meant for it.
    interrupt::take();
    let task = session.install(script, PERSISTENT)?;
    session.steps = 0;
    session.follow(Some(task)).map(drop)
}
