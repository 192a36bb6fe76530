//! Sizes and offsets agree from the port up to the type.

use super::Review;
use crate::text::Diagnostic;
use alloc::format;

pub fn masks_fit_registers(review: &mut Review) {
    for (id, _, part) in review.device.register_parts() {
        let (len, width) = (part.mask.len, review.device.registers[id].width);
        if let Some(span) = part.mask.span.filter(|_| len != width) {
            let message = format!("this mask has {len} bits, but the register has {width}");
            review.diagnostics.push(Diagnostic::error(span, message));
        }
    }
}

pub fn registers_fit_ports(review: &mut Review) {
    for (id, _, part) in review.device.register_parts() {
        let (register, parameter) =
            (&review.device.registers[id], &review.device.parameters[part.port]);
        let Some(port) = &parameter.port else { continue };
        let (name, port_name) = (&register.heading.name, &parameter.heading.name);
        let mut report = |message| {
            let error = Diagnostic::error(part.port_span, message);
            review
                .diagnostics
                .push(error.with_label(parameter.heading.span, "the port is declared here"));
        };
        if register.width != port.width {
            report(format!(
                "`{name}` has {} bits, but the port `{port_name}` has {}",
                register.width, port.width
            ));
        }
        let spans =
            register.repeats.iter().map(|it| i128::from(it.count - 1) * i128::from(it.stride));
        let ends = [part.offset, part.offset.saturating_add(spans.sum())];
        if let Some(offset) = ends.into_iter().find(|end| !port.offsets.contains(*end)) {
            let offsets = port.offsets.describe();
            report(format!("`{name}` is at offset {offset}, but `{port_name}` has only {offsets}"));
        }
    }
}

pub fn variables_fit_types(review: &mut Review) {
    for variable in &review.device.variables {
        let wanted = variable.ty.total_width();
        for part in [&variable.parts.read, &variable.parts.write].into_iter().flatten() {
            let (name, width) = (&variable.heading.name, part.width());
            if width != wanted {
                let noun = if width == 1 { "bit" } else { "bits" };
                let message = format!("`{name}` has {width} {noun}, but its type has {wanted}");
                let error = Diagnostic::error(part.span, message);
                review.diagnostics.push(error.with_label(variable.type_span, "the type is here"));
            }
        }
    }
}
