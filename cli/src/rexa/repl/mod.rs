//! `mote repl`: each entry is a frame that exports everything it defines.

mod debugger;

use super::equipment::EquipmentFlags;
use super::prompt::{Input, Prompt, split_command};
use super::remote::{self, ConnectOptions};
use crate::interrupt;
use crate::terminal::{Terminal, note, print};
use debugger::Debugger;
use motekit::rexa::{Options, tool};
use std::path::{Path, PathBuf};
use toolkit::failure::{Failure, Outcome};
use toolkit::run::rexa::{Arena, Machine, Mesh, Script, Stop, Until, Watcher, fault};
use toolkit::world::{Scenario, notation::US_PER_MS};

/// How long tasks may go on computing after an entry, before the prompt comes back.
const GRACE_MS: u64 = 100;

const HELP: &str = "\
#help [WORD]      this list, or what a built-in word does
#words            the names that are defined
#stack            the data stack, deepest first
#include FILE     run a file and keep all its names
#break [PLACE]    pause at a word or at FILE:LINE; alone, list the breakpoints
#delete [PLACE]   remove one breakpoint, or all
#step CODE        run CODE a word at a time
#quit             leave, as do `bye` and Ctrl-D
Ctrl-C ends all tasks and keeps the definitions. Time passes only in `sleep` and in computing.
";

#[derive(clap::Args)]
pub struct ReplArgs {
    /// Files to run first; all their names are kept
    files: Vec<PathBuf>,
    /// Stop an entry after this many steps
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    #[command(flatten)]
    equipment: EquipmentFlags,
    #[command(flatten)]
    remote: ConnectOptions,
}

pub fn repl(args: &ReplArgs) -> Outcome {
    if args.remote.is_given() {
        return remote::repl(&args.files, &args.remote, args.max_steps);
    }
    let (equipment, arena) = (args.equipment.read()?, Arena::new());
    let mut mesh = Mesh::new(&Terminal, &arena, &equipment, &Scenario::default(), 0)?;
    mesh.machines[0].max_steps = args.max_steps;
    let mut session = Session { mesh, prompt: Prompt::new()?, debugger: Debugger::default() };
    interrupt::listen();
    args.files.iter().try_for_each(|path| session.run(Script::read(&Terminal, path)?))?;
    if session.prompt.is_interactive() {
        note("REXA. `#help` lists the commands, Ctrl-D leaves.");
    }
    loop {
        let entry = match session.read()? {
            Input::Text(entry) if !session.is_farewell(entry.trim()) => entry,
            Input::Cancelled => continue,
            _ => return Ok(()),
        };
        match session.obey(&entry) {
            Err(Failure::PipeClosed) => return Err(Failure::PipeClosed),
            Err(failure) => drop(crate::terminal::report(failure)),
            Ok(()) => {}
        }
    }
}

struct Session<'a> {
    /// Of one node.
    mesh: Mesh<'a>,
    prompt: Prompt,
    debugger: Debugger,
}

impl Session<'_> {
    fn names(&self) -> Vec<String> {
        self.mesh.machines[0].vm.names().map(|name| String::from_utf8_lossy(name).into()).collect()
    }

    fn stack(&mut self) -> String {
        self.mesh.machines[0].vm.data_stack().iter().map(|cell| format!("{cell} ")).collect()
    }

    fn read(&mut self) -> Outcome<Input> {
        let commands = HELP.split_whitespace().filter(|word| word.starts_with('#'));
        self.prompt.set_names(self.names().into_iter().chain(commands.map(String::from)));
        let stack = self.stack();
        self.prompt.read_entry(&if stack.is_empty() {
            "> ".into()
        } else {
            format!("( {stack}) > ")
        })
    }

    fn is_farewell(&self, entry: &str) -> bool {
        entry == "#quit" || (entry == "bye" && !self.names().iter().any(|name| name == entry))
    }

    fn obey(&mut self, entry: &str) -> Outcome {
        let answer = |text: String| print((text + "\n").as_bytes());
        match split_command(entry) {
            ("#help", "") => print(HELP.as_bytes()),
            ("#help", word) => answer(
                fault::usage_of(word)
                    .ok_or_else(|| Failure::input(format!("`{word}` is not a built-in word")))?,
            ),
            ("#words", "") => {
                let built_in: Vec<&str> = tool::built_in_names().collect();
                answer(format!("{}\n{}", self.names().join(" "), built_in.join(" ")))
            }
            ("#stack", "") => answer(format!("( {})", self.stack())),
            ("#include", path) if !path.is_empty() => {
                self.run(Script::read(&Terminal, Path::new(path))?)
            }
            ("#break", place) => self.debugger.add_breakpoint(&self.mesh.machines[0], place),
            ("#delete", place) => self.debugger.delete_breakpoint(place),
            ("#step", code) if !code.is_empty() => {
                self.debugger.is_stepping = true;
                self.run(Script::typed(code))
            }
            (word, _) if word.starts_with('#') && !self.names().iter().any(|name| name == word) => {
                Err(Failure::input(format!(
                    "`{}` is not a command; `#help` lists them",
                    entry.trim()
                )))
            }
            _ => self.run(Script::typed(entry)),
        }
    }

    fn run(&mut self, script: Script) -> Outcome {
        let Self { mesh, prompt, debugger } = self;
        // A Ctrl-C from before this entry is not meant for it.
        interrupt::take();
        (mesh.machines[0].steps, mesh.end_ms) = (0, None);
        let stop = mesh.machines[0].install(script, Options::PERSISTENT).and_then(|()| {
            let is_armed = debugger.arm(&mesh.machines[0]);
            let mut watch = |machine: &mut Machine, at| debugger.watch(machine, prompt, at);
            let mut watcher = is_armed.then_some(&mut watch as &mut Watcher);
            let stop = mesh.run(Until::MainEnds, watcher.as_deref_mut())?;
            mesh.end_ms = Some(mesh.machines[0].ready_us / US_PER_MS + GRACE_MS);
            if stop == Stop::Done { mesh.run(Until::AllWait, watcher) } else { Ok(stop) }
        });
        debugger.is_stepping = false;
        if stop? == Stop::Cut || mesh.machines[0].vm.main_is_busy() {
            mesh.machines[0].vm.abort();
        }
        Ok(())
    }
}
