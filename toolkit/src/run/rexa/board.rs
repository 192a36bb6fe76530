//! What a firmware would lend to scripts.

use super::converters::Converters;
use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use bumpalo::Bump;
use motekit::rexa::{Config, Host, Vm};
use motekit::status;
use std::{cell::Cell, path::PathBuf};

const SAMPLE_CELLS: i16 = 8192;
const DATA_ELEMENTS: usize = 100;

pub struct Equipment {
    pub config: Config,
    /// The cells that `in` gets in turn, and on a lone node `receive` too.
    pub input: Vec<i16>,
    /// The file of `save` and `load`. Without it a checkpoint lasts for one run.
    pub checkpoint: Option<PathBuf>,
    /// The recording of each device of `adc`.
    pub channels: Vec<Vec<i16>>,
    /// The size of `samples`, in units of 1024.
    pub ring_ks: u8,
}

pub static ROOMY: Equipment = Equipment {
    config: Equipment::ROOMY_CONFIG,
    input: Vec::new(),
    checkpoint: None,
    channels: Vec::new(),
    ring_ks: 1,
};

impl Equipment {
    pub const ROOMY_CONFIG: Config = {
        let mut config = Config::DEFAULT;
        (config.code_bytes, config.tasks, config.frames, config.hosts) = (u16::MAX, 32, 255, 256);
        (config.data_cells, config.loop_cells, config.return_cells) = (1024, 256, 1024);
        config
    };

    /// About what [`Self::vm`] takes of its arena.
    pub(super) fn bytes(&self) -> usize {
        self.config.memory_size() + 2048 * (usize::from(self.ring_ks) + 10)
    }

    /// A VM with the board's names, for the node with this `id`.
    pub fn vm<'a>(
        &'a self,
        frontend: &'a dyn Frontend,
        arena: &'a Bump,
        id: i32,
    ) -> Outcome<(Vm<'a>, &'a Converters<'a>)> {
        let memory = aligned(arena, self.config.memory_size());
        let mut vm = Vm::new(self.config, memory).map_err(Failure::usage)?;
        let converters =
            &*arena.alloc(Converters::new(frontend, arena, &self.channels, self.ring_ks));
        add_hosts(&mut vm, arena, converters, id).map_err(Failure::input)?;
        Ok((vm, converters))
    }
}

/// At least so many bytes, aligned to 8.
pub fn aligned(arena: &Bump, len: usize) -> &mut [u8] {
    bytemuck::cast_slice_mut(arena.alloc_slice_copy(&vec![0_u64; len.div_ceil(8)]))
}

fn add_hosts<'a>(
    vm: &mut Vm<'a>,
    arena: &'a Bump,
    converters: &'a Converters<'a>,
    id: i32,
) -> motekit::Result<()> {
    let milli = arena.alloc(|cells: &mut [i16]| {
        let now_ms = converters.now_ms.get();
        cells.copy_from_slice(&[now_ms as i16, (now_ms >> 16) as i16]);
        status::OK
    });
    let node_id = arena.alloc(move |cells: &mut [i16]| {
        cells.fill(id as i16);
        status::OK
    });
    converters.add_hosts(arena, vm)?;
    vm.add(b"milli", Host::function(milli, 0, 2))?;
    vm.add(b"node-id", Host::function(node_id, 0, 1))?;
    vm.add(b"sample", Host::array(arena.alloc_slice_fill_iter((0..SAMPLE_CELLS).map(Cell::new))))?;
    vm.add(b"data1", Host::array::<Cell<u8>>(arena.alloc_slice_fill_default(DATA_ELEMENTS)))?;
    vm.add(b"data2", Host::array::<Cell<i16>>(arena.alloc_slice_fill_default(DATA_ELEMENTS)))?;
    vm.add(b"counter", Host::scalar(arena.alloc(Cell::new(0_i16))))
}
