//! The library's node between two resets, with or without updates.

use super::port::{Device, Flash};
use motekit::htdl::Resources;
use motekit::image::Header;
use motekit::node::update::{Key, Updater};
use motekit::node::{Config, Node, Progress, Supervisor};

fn config() -> Config {
    Config { node_id: 1, allowed: Resources::ALL, ..Config::default() }
}

/// A node, and its supervisor if it has a key.
pub struct Running<'a> {
    node: Node<'a>,
    supervisor: Option<Supervisor<Updater<'a, &'a mut Flash>>>,
    built_in_crc: u32,
}

impl<'a> Running<'a> {
    pub fn start(
        memory: &'a mut [std::mem::MaybeUninit<u64>],
        flash: &'a mut Flash,
        bundle: &'a [u8],
        key: Option<Key>,
        device: &mut Device,
    ) -> motekit::Result<Self> {
        let mut node = Node::new(memory, config())?;
        let mut supervisor =
            key.map(|key| Updater::open(flash, bundle, key)).transpose()?.map(Supervisor::new);
        match &mut supervisor {
            Some(supervisor) => supervisor.start(&mut node, device)?,
            None => node.load(device, bundle)?,
        }
        Ok(Self { node, supervisor, built_in_crc: Header::parse(bundle)?.crc })
    }

    pub fn poll(&mut self, device: &mut Device, now_ms: u32) -> Progress {
        const BUDGET: u32 = 10_000;
        match &mut self.supervisor {
            Some(supervisor) => supervisor.poll(&mut self.node, device, now_ms, BUDGET),
            None => self.node.poll(device, now_ms, BUDGET),
        }
    }

    pub fn receive(&mut self, port: u8, payload: &[u8]) -> motekit::Result<()> {
        match &mut self.supervisor {
            Some(supervisor) => supervisor.receive(&mut self.node, port, payload),
            None => self.node.receive(port, payload),
        }
    }

    pub fn crc(&self) -> u32 {
        self.supervisor
            .as_ref()
            .map_or(self.built_in_crc, |supervisor| supervisor.updates.status().image_crc)
    }
}
