//! What one way of reaching the device cannot do.

use crate::devil::Io;
use crate::devil::model::Device;
use crate::text::Diagnostic;
use alloc::{format, vec::Vec};

pub fn against_io(device: &Device, io: Io, diagnostics: &mut Vec<Diagnostic>) {
    match io {
        Io::Mmio => offsets_are_aligned(device, diagnostics),
        Io::Port => {}
        Io::Bus(_) => no_address_is_tested(device, diagnostics),
    }
}

fn offsets_are_aligned(device: &Device, diagnostics: &mut Vec<Diagnostic>) {
    for (id, _, part) in device.register_parts() {
        let Some(port) = &device.parameters[part.port].port else { continue };
        let (width, repeats) = (port.width, device.registers[id].repeats.iter());
        let seconds = repeats.map(|repeat| part.offset + i128::from(repeat.stride));
        let mut offsets = [part.offset].into_iter().chain(seconds);
        if let Some(offset) = offsets.find(|offset| offset % i128::from(width / 8) != 0) {
            let message = format!("offset {offset} is not aligned for a {width}-bit load or store");
            let help =
                "in memory an offset counts bytes; for a chip on I2C or SPI, generate for a bus";
            diagnostics.push(Diagnostic::error(part.port_span, message).with_help(help));
        }
    }
}

fn no_address_is_tested(device: &Device, diagnostics: &mut Vec<Diagnostic>) {
    let ports = device.parameters.iter().filter(|parameter| parameter.port.is_some());
    for span in ports.filter_map(|port| port.tested) {
        diagnostics.push(Diagnostic::error(span, "a port on a bus has no address to compute with"));
    }
}
