//! The commands for a whole node.

mod new;
mod simulator;

pub use new::{NewArgs, new};
pub use simulator::{NodeRunOptions, run};

use crate::args::{BuildArgs, DecodeArgs};
use crate::files;
use crate::terminal::Terminal;
use std::fs;
use toolkit::failure::{Failure, Outcome};
use toolkit::hex;
use toolkit::language::Language;
use toolkit::node::project::{Loaded, Project};
use toolkit::node::{gateway::Gateway, listing};
use toolkit::source::Source;
use toolkit::world::packet::Packet;

pub fn check(source: &Source) -> Outcome {
    Loaded::read(&Terminal, &source.path).map(drop)
}

/// Without `-o`, `node.toml` becomes `node.bin`.
pub fn build(source: &Source, args: &BuildArgs) -> Outcome {
    let loaded = Loaded::read(&Terminal, &source.path)?;
    let output = match Language::of_source(&source.path) {
        Some(_) => args.output.clone().unwrap_or_else(|| source.path.with_extension("bin")),
        None => args.required_output()?.to_owned(),
    };
    if let Ok(target) = fs::canonicalize(&output)
        && loaded
            .project
            .iter()
            .flat_map(Project::sources)
            .any(|source| fs::canonicalize(&source.path).is_ok_and(|path| path == target))
    {
        return Err(Failure::usage(format!("{} is a source; write elsewhere", output.display())));
    }
    files::write_image(&output, &loaded.bundle)?;
    let (len, ram) = (loaded.bundle.len(), loaded.ram);
    files::print(
        format!("{}: {len} bytes; needs at most {ram} bytes of RAM\n", output.display()).as_bytes(),
    )
}

pub fn dump(image: &[u8]) -> motekit::Result<String> {
    listing::dump(image)
}

pub fn decode(args: &DecodeArgs) -> Outcome {
    let loaded = Loaded::read(&Terminal, &args.file)?;
    let gateway = Gateway::new(&Terminal, &loaded)?;
    let decode = |text: &str| -> Result<String, String> {
        let packet = match text.contains('/') {
            true => text.parse()?,
            false => {
                Packet { port: args.abcl.metadata.port.unwrap_or(1), payload: hex::parse(text)? }
            }
        };
        Ok(format!("{{{}}}\n", gateway.decode(&packet)?))
    };
    if args.payload != "-" {
        return files::print(decode(&args.payload).map_err(Failure::input)?.as_bytes());
    }
    crate::lines::convert(decode)
}
