//! Compilers that show their own warnings and errors.

use crate::failure::Outcome;
use crate::frontend::Frontend;
use crate::source::Source;
use motekit::{abcl, htdl, relog};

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
