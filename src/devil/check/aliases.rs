//! The device can tell apart the registers that share an address.

use super::Review;
use crate::devil::model::{Assignment, Device, Direction, Mask, RegisterId, Step};
use crate::text::Diagnostic;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{format, vec::Vec};

pub fn registers_on_one_port_differ(review: &mut Review) {
    let device = review.device;
    let sequenced = sequenced(device);
    let mut groups: BTreeMap<_, Vec<(RegisterId, Mask)>> = BTreeMap::new();
    for (id, direction, part) in device.register_parts() {
        let register = &device.registers[id];
        let is_sound = !register.incomplete && part.mask.len == register.width;
        if is_sound && !part.is_alternate && !sequenced.contains(&(id, direction)) {
            let pre: Vec<&Assignment> = part.pre.iter().flat_map(|a| &a.assignments).collect();
            groups
                .entry((direction, part.port, part.offset, pre))
                .or_default()
                .push((id, part.mask));
        }
    }
    for ((direction, ..), group) in groups {
        // Sorting by the fixed bits that all have keeps a long list of commands linear.
        let common = group.iter().fold(u64::MAX, |common, (_, mask)| common & mask.fixed);
        let mut alike: BTreeMap<u64, Vec<(RegisterId, Mask)>> = BTreeMap::new();
        for (id, mask) in group {
            let earlier = alike.entry(mask.set & common).or_default();
            let clash = earlier.iter().find(|(other, other_mask)| {
                !masks_differ(mask, *other_mask, direction)
                    && review
                        .presence
                        .together(&device.registers[id].guard, &device.registers[*other].guard)
            });
            match clash {
                Some((other, _)) => review.diagnostics.push(report(device, id, *other)),
                None => earlier.push((id, mask)),
            }
        }
    }
}

/// The registers that the device recognises by what was accessed before them.
fn sequenced(device: &Device) -> BTreeSet<(RegisterId, Direction)> {
    let mut sequenced = BTreeSet::new();
    for unit in device.units() {
        for direction in Direction::BOTH {
            let steps = device.serial_of(unit, direction).map_or(&[][..], |serial| &serial.steps);
            sequenced.extend(Step::accesses(steps).iter().skip(1).map(|(id, _)| (*id, direction)));
        }
    }
    sequenced
}

fn masks_differ(a: Mask, b: Mask, direction: Direction) -> bool {
    let fixed_bits_differ = (a.set ^ b.set) & a.fixed & b.fixed != 0;
    // Two writes with separate fields would wipe each other, unless a fixed 1 marks one of them.
    let is_marked = direction == Direction::Read || (a.set ^ b.set) & !(a.mapped | b.mapped) != 0;
    fixed_bits_differ || (a.mapped & b.mapped == 0 && is_marked)
}

fn report(device: &Device, later: RegisterId, earlier: RegisterId) -> Diagnostic {
    let (later, earlier) = (&device.registers[later].heading, &device.registers[earlier].heading);
    let message = format!("the device cannot tell `{}` from `{}`", later.name, earlier.name);
    Diagnostic::error(later.span, message)
        .with_label(earlier.span, "at the same port and offset")
        .with_help(
            "they need different directions, masks or pre-actions, or a serialization; \
             mark a second view of the same register as `alternate`",
        )
}
