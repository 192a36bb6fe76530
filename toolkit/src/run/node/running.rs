//! The library's node between two resets, with or without updates.

use super::port::{Firmware, Output};
use crate::run::rexa::{aligned, profile};
use crate::world::flash::Flash;
use bumpalo::Bump;
use motekit::htdl::Resources;
use motekit::image::Header;
use motekit::node::update::{Key, Updater};
use motekit::node::{Config, Node, Progress, Supervisor};
use self_cell::MutBorrow;
use std::{mem::MaybeUninit, rc::Rc};

const BUDGET: u32 = 10_000;

/// What every node leaves the factory with.
pub struct Product {
    pub bundle: Vec<u8>,
    /// Without one it takes no updates.
    pub key: Option<Key>,
    pub ram: usize,
    pub is_profiled: bool,
}

pub struct Memory {
    product: Rc<Product>,
    ram: MutBorrow<Box<[MaybeUninit<u64>]>>,
    profiles: Bump,
}

self_cell::self_cell!(
    /// A node with the memory that it borrows. A reset replaces both.
    pub struct Powered {
        owner: Memory,
        #[not_covariant]
        dependent: Running,
    }
);

impl Powered {
    pub fn start(product: &Rc<Product>, port: &mut Firmware) -> motekit::Result<Self> {
        let ram = MutBorrow::new(Box::new_uninit_slice(product.ram.div_ceil(8)));
        let memory = Memory { product: product.clone(), ram, profiles: Bump::new() };
        Self::try_new(memory, |memory| Running::start(memory, port))
    }
}

/// A node, and its supervisor if it has a key.
pub struct Running<'a> {
    pub node: Node<'a>,
    /// Of the bundle that it runs.
    crc: u32,
    supervisor: Option<Supervisor<Updater<'a, Flash>>>,
    memory: &'a Memory,
}

impl<'a> Running<'a> {
    fn start(memory: &'a Memory, port: &mut Firmware) -> motekit::Result<Self> {
        let Product { bundle, key, .. } = &*memory.product;
        let config =
            Config { node_id: port.board.id, allowed: Resources::ALL, ..Config::default() };
        let mut node = Node::new(memory.ram.borrow_mut(), config)?;
        let updater = key.clone().map(|key| Updater::open(port.board.flash.clone(), bundle, key));
        let mut supervisor = updater.transpose()?.map(Supervisor::new);
        match &mut supervisor {
            Some(supervisor) => supervisor.start(&mut node, port)?,
            None => node.load(port, bundle)?,
        }
        let mut running = Self { node, crc: Header::parse(bundle)?.crc, supervisor, memory };
        running.greet_bundle(port);
        Ok(running)
    }

    pub fn poll(&mut self, port: &mut Firmware) -> Progress {
        let now_ms = port.board.counter_ms();
        let progress = match &mut self.supervisor {
            Some(supervisor) => supervisor.poll(&mut self.node, port, now_ms, BUDGET),
            None => self.node.poll(port, now_ms, BUDGET),
        };
        port.flush();
        if self.crc != self.present_crc() {
            self.greet_bundle(port);
        }
        progress
    }

    pub fn receive(&mut self, port: u8, payload: &[u8]) -> motekit::Result<()> {
        match &mut self.supervisor {
            Some(supervisor) => supervisor.receive(&mut self.node, port, payload),
            None => self.node.receive(port, payload),
        }
    }

    fn present_crc(&self) -> u32 {
        self.supervisor.as_ref().map_or(self.crc, |it| it.updates.status().image_crc)
    }

    fn greet_bundle(&mut self, port: &mut Firmware) {
        self.crc = self.present_crc();
        port.show(Output::Loaded { crc: self.crc });
        if self.memory.product.is_profiled {
            // A bundle without scripts has nothing to profile.
            let _ = self.node.start_profile(aligned(&self.memory.profiles, profile::BYTES));
        }
    }
}
