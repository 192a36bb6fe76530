//! The conversion that `mote decode` and `mote encode` are given.

use crate::files;
use crate::terminal::Terminal;
use motekit::abcl::{self, Conversion, Direction, JsonDecoder, Link, Options};
use std::path::Path;
use toolkit::failure::{Failure, Outcome};
use toolkit::{compile, language::Language, source::Source};

/// The image in `path`, or the one that its source compiles to.
pub fn image_for(path: &Path, direction: Direction) -> Outcome<Vec<u8>> {
    match Language::of_source(path) {
        Some(_) => {
            let source = Source::read(&Terminal, path)?;
            Ok(compile::abcl(&Terminal, &source, &Options::only(&[direction]))?.image)
        }
        None => files::read(path),
    }
}

pub fn load<'a>(path: &Path, image: &'a [u8], direction: Direction) -> Outcome<Conversion<'a>> {
    let conversion = Conversion::load(image).map_err(|error| Failure::in_file(path, error))?;
    let is_interpreted =
        || direction == Direction::DecodeUplink && JsonDecoder::new(conversion).supports(Link::Up);
    if !conversion.supports(direction) && !is_interpreted() {
        return Err(Failure::in_file(path, abcl::error::DIRECTION));
    }
    Ok(conversion)
}
