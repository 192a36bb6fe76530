//! From a manifest to a bundle.

use super::manifest::Manifest;
use super::parts::Parts;
use super::wiring::{self, Plan};
use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use crate::language::Language;
use crate::source::Source;
use crate::world::buses::Buses;
use motekit::htdl::{self, Resources};
use motekit::node::{self, Bundle, Config, Node, Port, Reply, bundle};
use std::path::Path;

/// A manifest and its sources.
pub struct Project {
    pub origin: Source,
    pub manifest: Manifest,
    pub parts: Parts,
}

/// A bundle that a node can load, with its project if it was given as a manifest.
pub struct Loaded {
    pub bundle: Vec<u8>,
    pub ram: usize,
    pub project: Option<Project>,
}

impl Loaded {
    pub fn read(frontend: &dyn Frontend, path: &Path) -> Outcome<Self> {
        let (bundle, project) = match Language::of_source(path) {
            Some(_) => build(frontend, Source::read(frontend, path)?)
                .map(|(bundle, project)| (bundle, Some(project)))?,
            None => (frontend.read(path)?, None),
        };
        let ram = ram_needed(&bundle).and_then(|ram| try_loading(&bundle, ram).map(|()| ram));
        Ok(Self { ram: ram.map_err(|error| Failure::in_file(path, error))?, bundle, project })
    }
}

fn build(frontend: &dyn Frontend, origin: Source) -> Outcome<(Vec<u8>, Project)> {
    let manifest = Manifest::parse(frontend, &origin)?;
    let parts = Parts::compile(frontend, &manifest, &origin)?;
    let (settings, plans) = wiring::connect(frontend, &manifest, &origin, &parts)?;
    let wires: Vec<_> = plans.iter().map(Plan::wire).collect();
    let bundle = bundle::assemble(&settings, &wires, &parts.images()).map_err(|_| {
        Failure::in_file(&origin.path, "a function's name is longer than 254 bytes")
    })?;
    if ram_needed(&bundle) == Err(motekit::status::ARGUMENT) {
        return Err(Failure::in_file(
            &origin.path,
            "`facts` and `queue` in [limits] are more than ReLog can hold",
        ));
    }
    Ok((bundle, Project { origin, manifest, parts }))
}

/// Enough for `mote_node_init` in any build, on a target whose pointers are no wider than ours.
pub fn ram_needed(bundle: &[u8]) -> motekit::Result<usize> {
    Ok(node::INSTANCE_SIZE + node::memory_needed(&Bundle::open(bundle)?)?)
}

/// Verifies a bundle as a node with `ram` bytes would. Nothing runs.
fn try_loading(bundle: &[u8], ram: usize) -> motekit::Result<()> {
    let config = Config { node_id: 1, allowed: Resources::ALL, ..Config::default() };
    let mut memory = Box::new_uninit_slice(ram.div_ceil(8));
    Node::new(&mut memory, config)?.load(&mut Unused::default(), bundle)
}

#[derive(Default)]
struct Unused(Buses);

impl Port for Unused {
    fn send(&mut self, _: i32, _: u8, _: &[u8]) -> Reply<()> {
        Ok(())
    }

    fn hardware(&mut self) -> &mut dyn htdl::Port {
        &mut self.0
    }
}
