//! `mote new`, `build` and `decode` for a whole node.

mod new;

pub use new::{NewArgs, new};

use crate::terminal::{Terminal, print};
use crate::{files, lines};
use std::path::Path;
use toolkit::node::{gateway::Gateway, parts::path_from, project::Loaded};
use toolkit::{failure::Outcome, hex, source::Source, world::packet::Packet};

/// Without `-o`, `node.toml` becomes `node.bin`.
pub fn build(source: &Source, output: Option<&Path>) -> Outcome {
    let Loaded { bundle, ram, project } = Loaded::read(&Terminal, &source.path)?;
    if let Some(name) = project.and_then(|project| project.manifest.simulation.reads) {
        files::protect(&path_from(source, &name));
    }
    let output = output.map_or_else(|| source.path.with_extension("bin"), Path::to_owned);
    files::write_image(&output, &bundle)?;
    let (name, len) = (output.display(), bundle.len());
    print(format!("{name}: {len} bytes; needs at most {ram} bytes of RAM\n").as_bytes())
}

/// `port` is for a payload that names none.
pub fn decode(path: &Path, payload: &str, port: Option<u8>) -> Outcome {
    let loaded = Loaded::read(&Terminal, path)?;
    let gateway = Gateway::new(&Terminal, &loaded)?;
    lines::convert(payload, |text| {
        let packet = match text.contains('/') {
            true => text.parse()?,
            false => Packet { port: port.unwrap_or(1), payload: hex::parse(text)? },
        };
        Ok(format!("{{{}}}\n", gateway.decode(&packet)?))
    })
}
