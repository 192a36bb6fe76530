//! The whole numbers that each value can be, for a build that checks what it wires to them.

use super::{Step, walk_steps};
use crate::abcl::format::field::{self, Field};
use crate::abcl::tool::model::{Constant, Modifier, Place, Selector, modified};
use crate::abcl::{Kind, Value};
use alloc::collections::{BTreeMap, BTreeSet};

/// The least and the most.
pub type Range = (i128, i128);

pub fn field_range(field: Field) -> Option<Range> {
    let width = field.width();
    match field.field_type() {
        field::INTEGER if field.0.has(field::MAGNITUDE) => {
            Some((1 - (1 << (width - 1)), (1 << (width - 1)) - 1))
        }
        field::INTEGER => Some((
            if field.0.has(field::SIGNED) { -(1 << (width - 1)) } else { 0 },
            (1 << (width - usize::from(!field.0.has(field::UNSIGNED)))) - 1,
        )),
        field::BCD => Some((0, 10i128.pow(width as u32 / 4) * (1 << (width % 4)) - 1)),
        field::BOOLEAN => Some((0, 1)),
        _ => None,
    }
}

/// By slot: what every field of an input takes, or all that a decoded value can be. `None`
/// stands for floats, text, JSON and calculations that are not linear.
pub fn ranges(steps: &[Step]) -> BTreeMap<u16, Option<Range>> {
    let (mut possible, mut accepted) = (BTreeMap::new(), BTreeMap::new());
    let mut widen = |slot: u16, range: Option<Range>| {
        let known: &mut Option<Range> = possible.entry(slot).or_insert(range);
        *known = known.zip(range).map(|(a, b)| (a.0.min(b.0), a.1.max(b.1)));
    };
    walk_steps(steps, &mut |step| match step {
        Step::Emit(mapping, slots) => {
            slots.iter().zip(mapping.selectors()).for_each(|(slot, it)| widen(*slot, given(it)));
        }
        Step::Expect { slot, constant, .. } => {
            widen(*slot, constant.value().as_i64().map(|value| (value.into(), value.into())));
        }
        Step::Write {
            source: source @ Selector { place: Place::Input { slot, .. }, .. },
            target,
            ..
        } => {
            let known: &mut Option<Range> = accepted.entry(*slot).or_default();
            let both = known.iter().copied().chain(taken(source, target));
            *known = both.reduce(|a, b| (a.0.max(b.0), a.1.min(b.1)));
        }
        _ => {}
    });
    possible.extend(accepted);
    possible
}

fn place_range(place: &Place) -> Option<Range> {
    match place {
        Place::Field(field) | Place::Joined { form: field, .. } => field_range(*field),
        Place::Const(constant) => constant.value().as_i64().map(|n| (n.into(), n.into())),
        _ => place.is_port().then_some((0, 255)),
    }
}

fn given(source: &Selector) -> Option<Range> {
    let range = place_range(&source.place)?;
    let Some(calculation) = source.calculation() else { return Some(range) };
    calculation.inverse().ok()?;
    let (least, most) = scaled(range, Modifier::Calc(calculation.clone()))?;
    Some((libm::floor(least) as i128, libm::ceil(most) as i128))
}

fn taken(source: &Selector, target: &Place) -> Option<Range> {
    let mut range = place_range(target).filter(|_| source.place.kind() != Kind::Json)?;
    let names = source.split_names().map_or(&[][..], |(names, _)| names);
    let markers = names.iter().filter(|name| name.0 == Some(Constant::Null));
    let markers: BTreeSet<i128> =
        markers.filter_map(|name| name.1.value().as_i64()).map(i128::from).collect();
    while markers.contains(&range.0) {
        range.0 += 1;
    }
    while markers.contains(&range.1) {
        range.1 -= 1;
    }
    let Some(undo) = source.calculation() else { return Some(range) };
    let (least, most) = scaled(range, Modifier::Calc(undo.inverse().ok()?))?;
    Some((libm::ceil(least) as i128, libm::floor(most) as i128))
}

fn scaled(range: Range, calculation: Modifier) -> Option<(f64, f64)> {
    let [a, b] = [range.0, range.1].map(|end| {
        let end = i64::try_from(end).map_or(Value::Uint(end as u64), Value::Int);
        modified(end, core::slice::from_ref(&calculation)).ok()?.value().as_f64()
    });
    Some((a?.min(b?), a?.max(b?)))
}
