//! A line of text for each event on the simulated board.

use motekit::htdl::{PinMode, Program};
use toolkit::world::buses::Event;

pub fn line(program: &Program, at_us: u64, event: &Event) -> String {
    let what = match *event {
        Event::I2c { bus, address, ref write, ref read } => {
            format!("i2c{bus} 0x{address:02x}{}{}", bytes("write", write), bytes("read", read))
        }
        Event::Nack { bus, address } => format!("i2c{bus} 0x{address:02x} not acknowledged"),
        Event::Spi { bus, ref write, ref read, hold } => {
            let hold = if hold { ", stays selected" } else { "" };
            format!("spi{bus}{}{}{hold}", bytes("write", write), bytes("read", read))
        }
        Event::PinConfig { pin, mode, .. } => format!("pin{pin} {}", mode_name(mode)),
        Event::PinRead { pin, level } => format!("pin{pin} read {}", u8::from(level)),
        Event::PinWrite { pin, level } => format!("pin{pin} write {}", u8::from(level)),
        Event::PinChange { pin, level } => format!("pin{pin} goes to {}", u8::from(level)),
        Event::Response { task, datum, level } => {
            format!("response {datum} of {} is {}", program.task_name(task), u8::from(level))
        }
    };
    format!("{:>4}.{:06} s  {what}", at_us / 1_000_000, at_us % 1_000_000)
}

fn bytes(verb: &str, bytes: &[u8]) -> String {
    let listed: String = bytes.iter().map(|byte| format!(" {byte:02x}")).collect();
    if bytes.is_empty() { listed } else { format!(" {verb}{listed}") }
}

fn mode_name(mode: PinMode) -> &'static str {
    match mode {
        PinMode::InputPullUp => "input, pull-up",
        PinMode::InputPullDown => "input, pull-down",
        PinMode::OutputOpenDrain => "output, open-drain",
        PinMode::OutputPushPull => "output, push-pull",
    }
}
