//! The flags that equip REXA's simulated board.

use crate::terminal::Terminal;
use clap::value_parser;
use std::path::PathBuf;
use toolkit::failure::Outcome;
use toolkit::run::rexa::{Equipment, ROOMY, recording};
use toolkit::table::{Table, parse_factor};

#[derive(clap::Args)]
pub struct EquipmentFlags {
    /// The cells that `in` gets in turn, and on a lone node `receive` too
    #[arg(long, value_name = "N,...", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(value_parser = value_parser!(i32).range(-32768..=65535))]
    input: Vec<i32>,
    /// The file that `save` writes and `load` reads; without it a checkpoint lasts for one run
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// The size of the code segment
    #[arg(long, value_name = "N", default_value_t = ROOMY.code_bytes)]
    code_bytes: u16,
    /// The size of each task's data stack
    #[arg(long, value_name = "N", default_value_t = ROOMY.data_cells)]
    #[arg(value_parser = value_parser!(u16).range(1..=32767))]
    data_cells: u16,
    /// The size of each task's loop stack
    #[arg(long, value_name = "N", default_value_t = ROOMY.loop_cells)]
    #[arg(value_parser = value_parser!(u16).range(..=32767))]
    loop_cells: u16,
    /// The size of each task's return stack
    #[arg(long, value_name = "N", default_value_t = ROOMY.return_cells)]
    #[arg(value_parser = value_parser!(u16).range(6..=32767))]
    return_cells: u16,
    /// How many tasks can be alive at once, the main one included
    #[arg(long, value_name = "N", default_value_t = ROOMY.tasks)]
    #[arg(value_parser = value_parser!(u16).range(1..=255))]
    max_tasks: u16,
    /// Recorded signals for `adc`, a column for each device
    #[arg(long, value_name = "FILE.csv")]
    samples: Option<PathBuf>,
    /// The columns that are devices 0, 1, ...: headers, numbers or ranges
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "samples")]
    channels: Vec<String>,
    /// A sample is the recorded value times this [default: 1 for whole numbers]
    #[arg(long, value_name = "FACTOR", value_parser = parse_factor, requires = "samples")]
    sample_scale: Option<f64>,
    /// The size of `samples`, in units of 1024 as `adc` takes it [default: 1]
    #[arg(long, value_name = "KS", value_parser = clap::value_parser!(u8).range(1..64))]
    ring: Option<u8>,
}

impl EquipmentFlags {
    pub fn read(&self, max_steps: Option<u64>) -> Outcome<Equipment<'static>> {
        let mut equipment = Equipment::roomy(&Terminal);
        let config = &mut equipment.config;
        (config.code_bytes, config.tasks) = (self.code_bytes, self.max_tasks);
        (config.data_cells, config.loop_cells, config.return_cells) =
            (self.data_cells, self.loop_cells, self.return_cells);
        (equipment.max_steps, equipment.ring_ks) = (max_steps, self.ring.unwrap_or(1));
        equipment.input = self.input.iter().map(|&cell| cell as i16).collect();
        equipment.checkpoint.clone_from(&self.checkpoint);
        if let Some(path) = &self.samples {
            let (table, scale) = (Table::read(&Terminal, path)?, self.sample_scale);
            equipment.channels = recording::channels(&Terminal, &table, &self.channels, scale)?;
        }
        Ok(equipment)
    }
}
