//! Reads entries: from a terminal with editing, history and completion, or plainly from a pipe.

use crate::terminal::end_line;
use motekit::rexa::tool;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Editor, completion::Completer};
use rustyline::{Helper, highlight::Highlighter, hint::Hinter, validate::Validator};
use std::io::{self, BufRead, IsTerminal, Read};
use std::{collections::BTreeSet, env, fs, path::PathBuf};
use toolkit::failure::{Failure, Outcome};

/// An entry that is still open at this size goes to the compiler, which says what is unclosed.
const LONGEST_OPEN_ENTRY: usize = 64 << 10;
const LONGEST_LINE: u64 = 1 << 20;
const HISTORY_ENTRIES: usize = 1000;

pub enum Input {
    Text(String),
    /// Ctrl-C.
    Cancelled,
    End,
}

pub struct Prompt {
    /// `None` when the input is not a terminal.
    editor: Option<Editor<Names, FileHistory>>,
}

impl Prompt {
    pub fn new() -> Outcome<Self> {
        if !io::stdin().is_terminal() {
            return Ok(Self { editor: None });
        }
        let config = Config::builder()
            .completion_type(CompletionType::List)
            // So that the prompt stays on the screen when the results are sent to a file.
            .behavior(rustyline::Behavior::PreferTerm)
            .max_history_size(HISTORY_ENTRIES);
        let editor = config.and_then(|config| Editor::with_config(config.build()));
        let mut editor = editor.map_err(Failure::input)?;
        // The prompt works without a stored history, so no trouble with it is an error.
        if let Some(path) = history_path() {
            let _ = path.parent().map(fs::create_dir_all);
            let _ = editor.load_history(&path);
        }
        Ok(Self { editor: Some(editor) })
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    /// What Tab completes, beside the built-in words.
    pub fn set_names(&mut self, names: impl Iterator<Item = String>) {
        if let Some(editor) = &mut self.editor {
            let built_in = tool::built_in_names().map(String::from);
            editor.set_helper(Some(Names(names.chain(built_in).collect())));
        }
    }

    /// Reads lines until every block, string and comment is closed. A `#` command is one line.
    pub fn read_entry(&mut self, prompt: &str) -> Outcome<Input> {
        let mut input = self.read_line(prompt)?;
        while let Input::Text(entry) = &mut input
            && !entry.trim_start().starts_with('#')
            && entry.len() < LONGEST_OPEN_ENTRY
            && tool::is_open(entry)
        {
            match self.read_line("... ")? {
                Input::Text(line) => entry.extend(["\n", &line]),
                Input::Cancelled => input = Input::Cancelled,
                Input::End => break,
            }
        }
        Ok(input)
    }

    pub fn read_line(&mut self, prompt: &str) -> Outcome<Input> {
        end_line();
        let Some(editor) = &mut self.editor else { return read_piped_line() };
        match editor.readline(prompt) {
            Ok(line) => {
                let _ = editor.add_history_entry(&line);
                let _ = history_path().map(|path| editor.append_history(&path));
                Ok(Input::Text(line))
            }
            Err(ReadlineError::Interrupted) => Ok(Input::Cancelled),
            Err(ReadlineError::Eof) => Ok(Input::End),
            Err(error) => Err(Failure::input(error)),
        }
    }
}

fn read_piped_line() -> Outcome<Input> {
    let mut line = Vec::new();
    match io::stdin().lock().take(LONGEST_LINE + 1).read_until(b'\n', &mut line)? as u64 {
        0 => Ok(Input::End),
        1..=LONGEST_LINE => {
            Ok(Input::Text(motekit::text::decode(&line).trim_end_matches('\n').into()))
        }
        _ => Err(Failure::input("a line is longer than the limit of 1 MiB")),
    }
}

fn history_path() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty());
    let state = state.map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".local/state")));
    Some(state?.join("mote/history"))
}

struct Names(BTreeSet<String>);

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let stem = line[..at].rsplit(char::is_whitespace).next().unwrap_or_default();
        let names = self.0.iter().filter(|name| name.starts_with(stem));
        Ok((at - stem.len(), names.cloned().collect()))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}
impl Validator for Names {}
impl Helper for Names {}

/// The first word, and the rest.
pub fn split_command(line: &str) -> (&str, &str) {
    let (command, rest) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
    (command, rest.trim_start())
}
