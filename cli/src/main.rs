//! `mote`: files, simulators and importers around the motekit library.

mod args;
mod files;
mod lines;
mod svg;
mod terminal;

mod abcl;
mod devil;
mod htdl;
mod import;
mod node;
mod relog;
mod rexa;
mod update;

use crate::terminal::Terminal;
use args::{BuildArgs, DecodeArgs, RunArgs, Verb};
use motekit::node::update::Command;
use std::{path::Path, path::PathBuf, process::ExitCode};
use toolkit::failure::{Failure, Outcome};
use toolkit::language::Language;
use toolkit::source::Source;

fn main() -> ExitCode {
    let outcome = args::parse().and_then(|verb| match verb {
        Verb::Check { files } => check(&files),
        Verb::Build(args) => build(&args),
        Verb::Dump { image } => dump(&image),
        Verb::Run(args) => run(&args),
        Verb::Repl(args) => rexa::repl(&args),
        Verb::Decode(args) => decode(&args),
        Verb::Encode(args) => match Language::of(&Terminal, &args.file)? {
            Language::Abcl => abcl::encode(&args),
            other => Err(other.lacks("encode")),
        },
        Verb::Import(args) => import::import(args),
        Verb::New(args) => node::new(&args),
        Verb::Update(args) => update::update(&args),
        Verb::Confirm(args) => update::judge(&args, Command::Confirm),
        Verb::Reject(args) => update::judge(&args, Command::Reject),
        Verb::Rekey(args) => update::rekey(&args),
        Verb::Keygen(args) => update::keygen(&args),
    });
    outcome.map_or_else(terminal::report, |()| ExitCode::SUCCESS)
}

/// Checks every file, so that one run shows all that is wrong.
fn check(files: &[PathBuf]) -> Outcome {
    let languages: Outcome<Vec<Language>> =
        files.iter().map(|file| Language::of(&Terminal, file)).collect();
    let mut scripts = rexa::Checker::default();
    let mut outcome = Ok(());
    for (file, language) in files.iter().zip(languages?) {
        let check_source = |source: Source| match language {
            Language::Rexa => scripts.check(&source),
            Language::Htdl => htdl::check(&source),
            Language::Relog => relog::check(&source),
            Language::Abcl => abcl::check(&source),
            Language::Devil => devil::check(&source),
            Language::Node => node::check(&source),
        };
        let checked = match Language::of_source(file) {
            Some(_) => Source::read(&Terminal, file).and_then(check_source),
            None => listing(file).map(drop),
        };
        if let Err(failure) = checked {
            terminal::report(failure);
            outcome = Err(Failure::Reported);
        }
    }
    outcome
}

fn build(args: &BuildArgs) -> Outcome {
    let language = Language::of(&Terminal, &args.file)?;
    if Language::of_source(&args.file).is_none() {
        return Err(Failure::usage(format!("{} is an image already", args.file.display())));
    }
    let source = Source::read(&Terminal, &args.file)?;
    args.output.iter().try_for_each(|output| files::refuse_to_overwrite(output, [&args.file]))?;
    match language {
        Language::Rexa => rexa::build(&source, args),
        Language::Htdl => htdl::build(&source, args),
        Language::Relog => relog::build(&source, args),
        Language::Abcl => abcl::build(&source, args),
        Language::Devil => devil::build(&source, args),
        Language::Node => node::build(&source, args),
    }
}

fn dump(path: &Path) -> Outcome {
    files::print(listing(path)?.as_bytes())
}

/// Verifies an image and lists it.
fn listing(path: &Path) -> Outcome<String> {
    let image = files::read(path)?;
    let listing = match Language::of_image(path, &image)? {
        Language::Rexa => rexa::dump(&image),
        Language::Htdl => htdl::dump(&image),
        Language::Relog => relog::dump(&image),
        Language::Abcl => abcl::dump(&image),
        Language::Node => node::dump(&image),
        other => return Err(other.lacks("dump")),
    };
    listing.map_err(|error| Failure::in_file(path, error))
}

fn run(args: &RunArgs) -> Outcome {
    match Language::of(&Terminal, &args.files[0])? {
        Language::Rexa => rexa::run(args),
        Language::Htdl => htdl::run(args),
        Language::Relog => relog::run(args),
        Language::Node => node::run(args),
        other => Err(other.lacks("run")),
    }
}

fn decode(args: &DecodeArgs) -> Outcome {
    match Language::of(&Terminal, &args.file)? {
        Language::Htdl => htdl::decode(args),
        Language::Abcl => abcl::decode(args),
        Language::Node => node::decode(args),
        other => Err(other.lacks("decode")),
    }
}
