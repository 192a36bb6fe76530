//! The firmware and the flash around a simulated node.

use crate::world::{buses::Board, feeds::Playback, packet::Packet};
use motekit::node::{Fault, Number, Port, Reply};
use motekit::port::{Geometry, Storage};
use motekit::relog::Sensor;
use motekit::status;
use rand_core::{RngCore, SeedableRng};
use std::collections::HashMap;
use std::ffi::CStr;

/// What the node did, for the simulator to show.
pub enum Output {
    Sent { to: i32, packet: Packet },
    Called { name: String, arguments: Vec<i32> },
    Printed(Vec<u8>),
    Faulted(Fault),
}

pub struct Device {
    pub board: Board,
    pub sensors: HashMap<Sensor, Playback>,
    /// A function that is not here gives 0.
    pub results: HashMap<String, Playback>,
    generator: rand_pcg::Pcg32,
    pub outputs: Vec<Output>,
}

impl Device {
    pub fn new(board: Board, seed: u64) -> Self {
        let generator = rand_pcg::Pcg32::seed_from_u64(seed);
        Self {
            board,
            sensors: HashMap::new(),
            results: HashMap::new(),
            generator,
            outputs: Vec::new(),
        }
    }
}

impl Port for Device {
    fn send(&mut self, to: i32, port: u8, payload: &[u8]) -> Reply<()> {
        self.outputs.push(Output::Sent { to, packet: Packet { port, payload: payload.into() } });
        Ok(())
    }

    fn hardware(&mut self) -> &mut dyn motekit::htdl::Port {
        &mut self.board
    }

    fn sense(&mut self, sensor: u8) -> Reply<Number> {
        let value = self.sensors.get_mut(&Sensor(sensor)).ok_or(status::NOT_FOUND)?.take();
        Ok(if value.is_float() {
            Number::Float(value.to_float())
        } else {
            Number::Int(value.bits())
        })
    }

    fn call(&mut self, name: &CStr, arguments: &[i32]) -> Reply<i32> {
        let name = name.to_string_lossy().into_owned();
        let result = self.results.get_mut(&name).map_or(0, |results| results.take().bits());
        self.outputs.push(Output::Called { name, arguments: arguments.into() });
        Ok(result)
    }

    fn random(&mut self) -> Reply<u32> {
        Ok(self.generator.next_u32())
    }

    fn print(&mut self, text: &[u8]) {
        match self.outputs.last_mut() {
            Some(Output::Printed(earlier)) => earlier.extend(text),
            _ => self.outputs.push(Output::Printed(text.into())),
        }
    }

    fn fault(&mut self, fault: &Fault) {
        self.outputs.push(Output::Faulted(*fault));
    }
}

/// Room for the largest image that an update can carry.
pub struct Flash(Vec<u8>);

const BLOCK_SIZE: u32 = 4096;
const BLOCKS: u32 = 2 + 4 * 257;

impl Default for Flash {
    fn default() -> Self {
        Self(vec![0; (BLOCKS * BLOCK_SIZE) as usize])
    }
}

impl Storage for &mut Flash {
    fn geometry(&self) -> Geometry {
        Geometry { size: BLOCKS * BLOCK_SIZE, erase_size: BLOCK_SIZE, write_size: 1 }
    }

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> motekit::Result<()> {
        bytes.copy_from_slice(&self.0[offset as usize..][..bytes.len()]);
        Ok(())
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> motekit::Result<()> {
        self.0[offset as usize..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    fn erase(&mut self, offset: u32) -> motekit::Result<()> {
        self.0[offset as usize..][..BLOCK_SIZE as usize].fill(0xFF);
        Ok(())
    }
}
