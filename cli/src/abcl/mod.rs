//! ABCL on the command line.

mod decode;
mod encode;
mod event;
mod metadata;

pub use decode::{AbclDecodeOptions, decode};
pub use encode::{EncodeArgs, encode};
pub use motekit::abcl::dump;

use crate::args::BuildArgs;
use crate::files;
use crate::terminal::Terminal;
use motekit::abcl::{self, Conversion, Direction, Options};
use std::path::Path;
use toolkit::failure::{Failure, Outcome};
use toolkit::language::Language;
use toolkit::source::Source;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Side {
    /// Encodes uplinks and decodes downlinks
    Node,
    /// Decodes uplinks and encodes downlinks
    Server,
    /// Does all four
    Both,
}

#[derive(clap::Args)]
pub struct AbclBuildOptions {
    /// Whom the image is for; without this it gets every direction that the conversion allows
    #[arg(long = "for", value_name = "SIDE")]
    side: Option<Side>,
    /// Leave out calculations, for a node without floats: values are the fields' own numbers
    #[arg(long)]
    raw: bool,
}

/// Checks the directions that the blocks were written for. The others are checked when asked for.
pub fn check(source: &Source) -> Outcome {
    let optional = &[Direction::EncodeDownlink];
    compile(source, &Options { optional, ..Options::only(&[Direction::DecodeUplink]) }).map(drop)
}

fn compile(source: &Source, options: &Options<'_>) -> Outcome<Vec<u8>> {
    toolkit::compile::abcl(&Terminal, source, options).map(|compiled| compiled.image)
}

pub fn build(source: &Source, args: &BuildArgs) -> Outcome {
    let (output, AbclBuildOptions { side, raw }) = (args.required_output()?, &args.abcl);
    if toolkit::language::extension(output) == "js" {
        if side.is_some() || *raw {
            return Err(Failure::usage("--for and --raw apply to images, not to JavaScript"));
        }
        let codec =
            abcl::javascript(&source.text).map_err(|errors| source.refuse(&Terminal, &errors))?;
        source.report(&Terminal, &codec.warnings)?;
        return files::write(output, codec.text.as_bytes());
    }
    let options = match side {
        None => Options::POSSIBLE,
        Some(Side::Node) => Options::NODE,
        Some(Side::Server) => Options::SERVER,
        Some(Side::Both) => Options::only(&Direction::ALL),
    };
    files::write_image(output, &compile(source, &Options { raw: *raw, ..options })?)
}

/// The image in `path`, or the one that its source compiles to.
fn image_for(path: &Path, direction: Direction) -> Outcome<Vec<u8>> {
    match Language::of_source(path) {
        Some(_) => compile(&Source::read(&Terminal, path)?, &Options::only(&[direction])),
        None => files::read(path),
    }
}

fn load<'a>(path: &Path, image: &'a [u8], direction: Direction) -> Outcome<Conversion<'a>> {
    let conversion = Conversion::load(image).map_err(|error| Failure::in_file(path, error))?;
    if !conversion.supports(direction) {
        return Err(Failure::in_file(path, abcl::error::DIRECTION));
    }
    Ok(conversion)
}
