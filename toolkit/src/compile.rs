//! Compilers that show their own warnings and errors.

use crate::failure::Outcome;
use crate::frontend::Frontend;
use crate::language::Language;
use crate::source::Source;
use motekit::{abcl, htdl, relog};
use std::path::Path;

pub fn htdl(frontend: &dyn Frontend, source: &Source) -> Outcome<htdl::Compiled> {
    let compiled = htdl::compile(&source.text).map_err(|all| source.refuse(frontend, &all))?;
    source.report(frontend, &compiled.warnings).map(|()| compiled)
}

pub fn relog(frontend: &dyn Frontend, source: &Source) -> Outcome<relog::Compiled> {
    let compiled = relog::compile(&source.text).map_err(|all| source.refuse(frontend, &all))?;
    source.report(frontend, &compiled.warnings).map(|()| compiled)
}

pub fn abcl(
    frontend: &dyn Frontend,
    source: &Source,
    options: &abcl::Options,
) -> Outcome<abcl::Compiled> {
    let compiled = abcl::compile(&source.text, options);
    let compiled = compiled.map_err(|all| source.refuse(frontend, &all))?;
    source.report(frontend, &compiled.warnings).map(|()| compiled)
}

/// An image, with its source if it was given as text. Opening it as a program verifies it.
pub struct Loaded<Compiled> {
    pub image: Vec<u8>,
    pub origin: Option<(Source, Compiled)>,
}

impl<Compiled> Loaded<Compiled> {
    pub fn read(
        frontend: &dyn Frontend,
        path: &Path,
        compile: fn(&dyn Frontend, &Source) -> Outcome<Compiled>,
        image_of: fn(&Compiled) -> &[u8],
    ) -> Outcome<Self> {
        if Language::of_source(path).is_none() {
            return Ok(Self { image: frontend.read(path)?, origin: None });
        }
        let source = Source::read(frontend, path)?;
        let compiled = compile(frontend, &source)?;
        Ok(Self { image: image_of(&compiled).into(), origin: Some((source, compiled)) })
    }
}
