//! `mote build` for Devil descriptions.

use crate::files;
use crate::terminal::Terminal;
use clap::ValueEnum;
use motekit::devil::{self, ByteOrder, Io, Options};
use std::path::Path;
use toolkit::failure::{Failure, Outcome};
use toolkit::source::Source;

#[derive(clap::Args)]
pub struct DevilBuildOptions {
    /// How the accessors reach the device
    #[arg(long, value_enum, default_value_t = Access::Mmio)]
    io: Access,
    /// Which byte of a wide register crosses the bus first [default: big]
    #[arg(long, value_enum, value_name = "ORDER")]
    byte_order: Option<Order>,
    /// Also emit a function that registers the public variables as REXA words
    #[arg(long)]
    rexa: bool,
    /// What each REXA word starts with [default: the device's name and a dot]
    #[arg(long, value_name = "TEXT", requires = "rexa")]
    rexa_prefix: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Access {
    /// Volatile loads and stores
    Mmio,
    /// inb, outb and their wider forms
    Port,
    /// Read and write callbacks, for I2C and SPI
    Bus,
}

#[derive(Clone, Copy, ValueEnum)]
enum Order {
    Big,
    Little,
}

pub fn build(source: &Source, output: Option<&Path>, flags: &DevilBuildOptions) -> Outcome {
    let output = files::required(output)?;
    files::check_name(output, "a C header", &["h", "c", "txt"])?;
    let io = match (flags.io, flags.byte_order) {
        (Access::Mmio, None) => Io::Mmio,
        (Access::Port, None) => Io::Port,
        (Access::Bus, None | Some(Order::Big)) => Io::Bus(ByteOrder::Big),
        (Access::Bus, Some(Order::Little)) => Io::Bus(ByteOrder::Little),
        (_, Some(_)) => return Err(Failure::usage("--byte-order needs --io bus")),
    };
    let options = Options { io, rexa: flags.rexa, rexa_prefix: flags.rexa_prefix.clone() };
    let generated =
        devil::generate(&source.text, &options).map_err(|all| source.refuse(&Terminal, &all))?;
    source.report(&Terminal, &generated.warnings)?;
    files::write(output, generated.header.as_bytes())
}
