//! Compilers that show their own warnings and errors.

use crate::failure::{Failure, Outcome};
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

/// A verified image, with its source if it was given as text.
pub struct Loaded<Compiled> {
    pub image: Vec<u8>,
    pub origin: Option<(Source, Compiled)>,
}

impl<Compiled> Loaded<Compiled> {
    fn read(
        frontend: &dyn Frontend,
        path: &Path,
        compile: fn(&dyn Frontend, &Source) -> Outcome<Compiled>,
        image_of: fn(&Compiled) -> &[u8],
        verify: fn(&[u8]) -> motekit::Result<()>,
    ) -> Outcome<Self> {
        if Language::of_source(path).is_some() {
            let source = Source::read(frontend, path)?;
            let compiled = compile(frontend, &source)?;
            return Ok(Self {
                image: image_of(&compiled).into(),
                origin: Some((source, compiled)),
            });
        }
        let image = frontend.read(path)?;
        verify(&image).map_err(|error| Failure::in_file(path, error))?;
        Ok(Self { image, origin: None })
    }
}

impl Loaded<htdl::Compiled> {
    pub fn htdl(frontend: &dyn Frontend, path: &Path) -> Outcome<Self> {
        Self::read(
            frontend,
            path,
            htdl,
            |it| &it.image,
            |image| htdl::Program::open(image).map(drop),
        )
    }

    pub fn program(&self) -> htdl::Program<'_> {
        htdl::Program::open(&self.image).expect("the image was verified or compiled")
    }
}

impl Loaded<relog::Compiled> {
    pub fn relog(frontend: &dyn Frontend, path: &Path) -> Outcome<Self> {
        Self::read(
            frontend,
            path,
            relog,
            |it| &it.image,
            |image| relog::Program::open(image).map(drop),
        )
    }

    pub fn program(&self) -> relog::Program<'_> {
        relog::Program::open(&self.image).expect("the image was verified or compiled")
    }
}
