//! `mote repl --connect`. The device's time is real, so its tasks go on while the prompt waits.

use super::session::{PERSISTENT, Session};
use crate::rexa::{dialogue::Partner, prompt::Prompt};
use crate::terminal::print;
use toolkit::{failure::Outcome, run::rexa::Script};

impl Partner for Session {
    const GREETING: &str = "REXA, on the device.";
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

    fn names(&mut self) -> Outcome<Vec<String>> {
        self.device.names()
    }

    fn stack(&mut self) -> Outcome<Vec<i16>> {
        self.device.stack()
    }

    fn obey(&mut self, _: &mut Prompt, command: (&str, &str)) -> Option<Outcome> {
        Some(match command {
            ("", _) => self.poll(None).map(drop),
            ("#words", "") => self.names().and_then(|it| print((it.join(" ") + "\n").as_bytes())),
            ("#abort", "") => self.device.abort(),
            ("#reset", "") => self.device.reset(),
            _ => return None,
        })
    }

    fn run(&mut self, _: &mut Prompt, script: Script) -> Outcome {
        let task = self.install(script, PERSISTENT)?;
        self.steps = 0;
        self.follow(Some(task)).map(drop)
    }

    fn is_up(&self) -> bool {
        self.device.is_up()
    }
}
