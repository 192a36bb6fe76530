//! The command line. Flags that one language owns are declared in that language's module.

use crate::terminal::Terminal;
use crate::{abcl, devil, htdl, import, node, relog, rexa, update};
use clap::{Args, CommandFactory, FromArgMatches, Parser, parser::ValueSource};
use std::{path::Path, path::PathBuf, time::Duration};
use toolkit::failure::{Failure, Outcome};
use toolkit::language::Language;

/// Check, build, run and update programs for motekit nodes.
///
/// A file's extension picks its language: .fs REXA, .htdl HTDL, .relog ReLog, .json ABCL,
/// .dil Devil, .toml a whole node.
#[derive(Parser)]
#[command(name = "mote", version)]
#[expect(clippy::large_enum_variant, reason = "there is one value in a process")]
pub enum Verb {
    /// Report what is wrong in source files
    Check {
        #[arg(required = true)]
        files: Vec<PathBuf>,
    },
    /// Compile a source file to an image, a C header or a JavaScript codec
    Build(BuildArgs),
    /// List what an image holds
    Dump { image: PathBuf },
    /// Run a program in virtual time
    Run(RunArgs),
    /// Start an interactive REXA prompt
    Repl(rexa::ReplArgs),
    /// Turn a payload into values
    Decode(DecodeArgs),
    /// Turn values into a payload
    Encode(abcl::EncodeArgs),
    /// Turn a trained ONNX model into a REXA frame
    Import(import::ImportArgs),
    /// Write a working project into a new folder
    New(node::NewArgs),
    /// Write the packets that take a node from one image to another
    Update(update::UpdateArgs),
    /// Write the packets that make a node keep the image that it has on trial
    Confirm(update::VerdictArgs),
    /// Write the packets that make a node go back to the image before the one that it runs
    Reject(update::VerdictArgs),
    /// Write the packets that give a node a new key
    Rekey(update::RekeyArgs),
    /// Make a project's key for updates, or derive those of its nodes
    Keygen(update::KeygenArgs),
}

#[derive(Args)]
pub struct BuildArgs {
    pub file: PathBuf,
    /// Where to write; a name that ends in .h gets C source
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten, next_help_heading = Language::Htdl.name())]
    pub htdl: htdl::HtdlBuildOptions,
    #[command(flatten, next_help_heading = Language::Abcl.name())]
    pub abcl: abcl::AbclBuildOptions,
    #[command(flatten, next_help_heading = Language::Devil.name())]
    pub devil: devil::DevilBuildOptions,
}

impl BuildArgs {
    pub fn required_output(&self) -> Outcome<&Path> {
        self.output.as_deref().ok_or_else(|| Failure::usage("say where to write with -o OUT"))
    }
}

#[derive(Args)]
pub struct RunArgs {
    /// Source files or images
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// How much virtual time to simulate, such as 500ms, 10s or 2h
    #[arg(long = "for", value_name = "TIME", value_parser = humantime::parse_duration)]
    pub duration: Option<Duration>,
    /// Show each step on standard error
    #[arg(long)]
    pub trace: bool,
    /// Draw the arrays that a script prints, or a ReLog network and its traffic
    #[arg(long, value_name = "OUT.svg")]
    pub plot: Option<PathBuf>,
    #[command(flatten, next_help_heading = Language::Rexa.name())]
    pub rexa: rexa::RexaRunOptions,
    #[command(flatten, next_help_heading = Language::Htdl.name())]
    pub htdl: htdl::HtdlRunOptions,
    #[command(flatten, next_help_heading = Language::Relog.name())]
    pub relog: relog::RelogRunOptions,
    #[command(flatten, next_help_heading = Language::Node.name())]
    pub node: node::NodeRunOptions,
}

impl RunArgs {
    /// For the languages whose program is one file.
    pub fn only_file(&self) -> Outcome<&Path> {
        match self.files.as_slice() {
            [file] => Ok(file),
            _ => Err(Failure::usage("only REXA runs several files at once")),
        }
    }
}

#[derive(Args)]
pub struct DecodeArgs {
    /// The source file or image that describes the payload
    pub file: PathBuf,
    /// The payload in hex, or - for one payload a line on standard input
    pub payload: String,
    #[command(flatten, next_help_heading = Language::Abcl.name())]
    pub abcl: abcl::AbclDecodeOptions,
}

/// Parses the command line, and refuses a flag that the file's language would ignore.
pub fn parse() -> Outcome<Verb> {
    let mut command = Verb::command();
    let matches = command.get_matches_mut();
    let verb = Verb::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let language = match &verb {
        Verb::Build(args) => Language::of(&Terminal, &args.file)?,
        Verb::Run(args) => Language::of(&Terminal, &args.files[0])?,
        Verb::Decode(args) => Language::of(&Terminal, &args.file)?,
        _ => return Ok(verb),
    };
    let (name, given) = matches.subcommand().expect("clap requires a verb");
    let flags = command.find_subcommand(name).into_iter().flat_map(clap::Command::get_arguments);
    for flag in flags {
        let is_given = given.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine);
        let (Some(long), true) = (flag.get_long(), is_given) else { continue };
        if !applies(long, flag.get_help_heading(), language) {
            return Err(Failure::usage(format!("--{long} does not apply to {}", language.name())));
        }
    }
    Ok(verb)
}

fn applies(flag: &str, owner: Option<&str>, language: Language) -> bool {
    match (flag, language) {
        ("for", Language::Htdl) | ("plot", Language::Htdl | Language::Node) => false,
        // A node's engines are fed as they are when they run alone.
        ("reads" | "sense" | "returns" | "seed" | "port", Language::Node) => true,
        _ => owner.is_none_or(|owner| owner == language.name()),
    }
}

#[test]
fn flags_do_not_clash() {
    Verb::command().debug_assert();
}
