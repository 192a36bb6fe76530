//! The commands for HTDL.

mod run;
pub mod trace;
mod vcd;

pub use run::{HtdlRunOptions, run};

use crate::args::{BuildArgs, DecodeArgs};
use crate::files;
use crate::terminal::Terminal;
use motekit::htdl::{self, Compiled, Program, Reading};
use std::path::Path;
use toolkit::compile;
use toolkit::failure::{Failure, Outcome};
use toolkit::hex;
use toolkit::language::Language;
use toolkit::source::Source;

#[derive(clap::Args)]
pub struct HtdlBuildOptions {
    /// Print each instruction's bits on a line of its own, in source order
    #[arg(long)]
    bits: bool,
}

pub fn check(source: &Source) -> Outcome {
    match Language::of_source(&source.path) {
        Some(_) => compile::htdl(&Terminal, source).map(drop),
        None => Loaded::read(&source.path).map(drop),
    }
}

pub fn build(source: &Source, args: &BuildArgs) -> Outcome {
    let output =
        if args.htdl.bits { args.output.as_deref() } else { Some(args.required_output()?) };
    let compiled = if Language::of_source(&source.path).is_some() {
        compile::htdl(&Terminal, source)?
    } else {
        let listing = dump(&files::read(&source.path)?);
        let text = listing.map_err(|error| Failure::in_file(&source.path, error))?;
        compile::htdl(&Terminal, &Source { path: source.path.clone(), text })?
    };
    if let Some(output) = output {
        files::write_image(output, &compiled.image)?;
    }
    if args.htdl.bits {
        let lines = compiled.statements.iter().map(|found| compiled.bit_string(found) + "\n");
        files::print(lines.collect::<String>().as_bytes())?;
    }
    Ok(())
}

pub fn dump(image: &[u8]) -> motekit::Result<String> {
    htdl::dump(image)
}

pub fn decode(args: &DecodeArgs) -> Outcome {
    let loaded = Loaded::read(&args.file)?;
    let program = loaded.program();
    let decode = |payload: &str| -> Result<String, String> {
        let reading = program.decode_uplink(&hex::parse(payload)?).map_err(|e| e.to_string())?;
        Ok(format!("{{{}}}\n", json_members(&program, &reading)))
    };
    if args.payload != "-" {
        return files::print(decode(&args.payload).map_err(Failure::input)?.as_bytes());
    }
    crate::lines::convert(decode)
}

/// `"task":"t","values":[-4,null,null]`. A name has no character that JSON would escape.
fn json_members(program: &Program, reading: &Reading) -> String {
    let values = reading.data().map(|value| value.map_or("null".into(), |value| value.to_string()));
    format!("\"task\":\"{}\",\"values\":[{}]", program.task_name(reading.task), values.join(","))
}

/// A verified image, with its source if it was given as text.
struct Loaded {
    image: Vec<u8>,
    origin: Option<(Source, Compiled)>,
}

impl Loaded {
    fn read(path: &Path) -> Outcome<Self> {
        if Language::of_source(path).is_some() {
            let source = Source::read(&Terminal, path)?;
            let compiled = compile::htdl(&Terminal, &source)?;
            return Ok(Self { image: compiled.image.clone(), origin: Some((source, compiled)) });
        }
        let image = files::read(path)?;
        Program::open(&image).map_err(|error| Failure::in_file(path, error))?;
        Ok(Self { image, origin: None })
    }

    fn program(&self) -> Program<'_> {
        Program::open(&self.image).expect("the image was verified or compiled")
    }
}
