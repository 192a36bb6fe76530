//! Wires to and from ABCL assets.

use super::{Plan, Wiring};
use crate::node::manifest::{Name, span_of};
use crate::node::names::{full_name, slot_name};
use motekit::abcl::{
    self, Asset, Conversion, Direction, Inputs, Kind, Link, Metadata, Slot, Value,
};
use motekit::htdl::DatumInfo;
use motekit::node::bundle::{MAX_VALUES, SKIP, Sink, Source};
use motekit::node::ports;
use motekit::status;
use motekit::text::Diagnostic;
use std::cell::RefCell;
use toml::Spanned;

impl<'p> Wiring<'p> {
    pub(super) fn connect_uplinks(&mut self) {
        for uplink in &self.manifest.uplinks {
            let (span, names) = (span_of(&uplink.assets), uplink.assets.get_ref());
            let plan = match (&uplink.message, &uplink.call) {
                _ if names.len() > MAX_VALUES => {
                    self.refuse(span, format!("an uplink has at most {MAX_VALUES} assets"));
                    continue;
                }
                (Some(message), None) => {
                    self.check_message(message, names.len());
                    Plan::new(Source::Message, *message.get_ref() as u32, Sink::Uplink, span)
                }
                (None, Some(call)) => {
                    Plan::new(Source::Host, names.len() as u32, Sink::Uplink, span_of(call))
                        .named(call.get_ref())
                }
                _ => {
                    self.refuse(
                        span,
                        "an uplink has either `message`, a ReLog type, or `call`, a new REXA word",
                    );
                    continue;
                }
            };
            let names: Vec<_> = names
                .iter()
                .map(|name| Some(name).filter(|name| !name.get_ref().is_empty()))
                .collect();
            // Scripts need their host function even while its assets are wrong.
            let bare = Plan { name: plan.name.clone(), items: Vec::new(), ..plan };
            let plan = self.uplink(plan, &names, uplink.port.as_ref());
            self.plans.push(plan.unwrap_or(bare));
        }
    }

    /// Completes `plan` with a slot for each name, and tries the conversion on it.
    pub(super) fn uplink(
        &mut self,
        mut plan: Plan,
        names: &[Option<&Name>],
        port: Option<&Spanned<u8>>,
    ) -> Option<Plan> {
        if let Some(port) = port {
            plan.target = *port.get_ref();
            if plan.target == 0 || (ports::TASKS..=ports::FAULTS).contains(&plan.target) {
                let (first, last) = (ports::TASKS, ports::FAULTS);
                self.refuse(
                    span_of(port),
                    format!("a port is from 1, and {first} to {last} are the node's own"),
                );
            }
        }
        if self.parts.abcl.is_none() {
            self.lacks_source(plan.span, ".json");
            return None;
        }
        let slot_of = |name: &Option<&Name>| match name {
            Some(name) => self.asset(name, Direction::EncodeUplink).map(|asset| asset.slot as u8),
            None => Some(SKIP),
        };
        let slots: Vec<Option<u8>> = names.iter().map(slot_of).collect();
        plan.items = slots.into_iter().collect::<Option<_>>()?;
        for (place, name) in names.iter().enumerate() {
            if let Some(name) = name.filter(|_| plan.items[..place].contains(&plan.items[place])) {
                self.refuse(span_of(name), "this asset is listed twice");
            }
        }
        self.check_shape(&plan, names);
        Some(plan)
    }

    pub(super) fn connect_downlinks(&mut self) {
        for downlink in &self.manifest.downlinks {
            let span = span_of(&downlink.asset);
            if downlink.fact.is_none() && downlink.variable.is_none() && downlink.word.is_none() {
                self.refuse(span, "say where it goes, with `fact`, `variable` or `word`");
            }
            let Some(asset) = self.asset(&downlink.asset, Direction::DecodeDownlink) else {
                continue;
            };
            let to = |sink, name: &Name| Plan {
                items: vec![0],
                ..Plan::new(Source::Downlink, asset.slot.into(), sink, span_of(name))
            };
            if let Some(name) = &downlink.fact
                && let Some(target) = self.predicate(name, 1)
            {
                self.plans.push(Plan { target, ..to(Sink::Fact, name) });
            }
            for (sink, name) in [(Sink::Variable, &downlink.variable), (Sink::Word, &downlink.word)]
            {
                let Some(name) = name else { continue };
                if asset.kind == Kind::Float {
                    let message = "REXA has no floats, so a value with a fraction will be refused";
                    self.in_manifest.push(Diagnostic::warning(span_of(name), message));
                }
                self.plans.push(to(sink, name).named(name.get_ref()));
            }
        }
    }

    /// The asset, if it is there in this direction and holds a number.
    fn asset(&mut self, name: &Name, direction: Direction) -> Option<&'p Asset> {
        let span = span_of(name);
        let Some(part) = &self.parts.abcl else {
            self.lacks_source(span, ".json");
            return None;
        };
        let assets = || part.compiled.assets.iter().filter(|asset| asset.direction == direction);
        let named =
            || assets().filter(|asset| full_name(&asset.name, &asset.path) == *name.get_ref());
        let is_number = |asset: &&Asset| {
            matches!(
                asset.kind,
                Kind::Bool | Kind::Int | Kind::Uint | Kind::Float | Kind::Time | Kind::Json
            )
        };
        match (named().find(is_number), named().next()) {
            (Some(asset), _) if asset.slot < SKIP.into() => return Some(asset),
            (Some(_), _) => self
                .refuse(span, format!("only the first {SKIP} assets of a conversion can be wired")),
            (None, Some(other)) if matches!(other.kind, Kind::Object | Kind::List) => {
                self.refuse(
                    span,
                    "this asset has members; wire each, as in `position.x` or `sizes[0]`",
                );
            }
            (None, Some(_)) => self.refuse(span, "this asset is text, and wires carry numbers"),
            (None, None) => {
                let mut known: Vec<String> =
                    assets().map(|asset| full_name(&asset.name, &asset.path)).collect();
                known.dedup();
                let block = if direction == Direction::EncodeUplink { "sense" } else { "actuate" };
                self.unknown(
                    name,
                    &format!("the conversion's `{block}` block has no asset"),
                    &known,
                );
            }
        }
        None
    }

    /// Finds the mistakes that no values can mend. Others may be due to the values tried.
    fn check_shape(&mut self, plan: &Plan, names: &[Option<&Name>]) {
        let trials = [0, 1].map(|value| self.try_encode(plan, &vec![value; plan.items.len()]));
        match &trials {
            [Ok(used), Ok(used_too)] => {
                let is_unused = |slot: &u8| !used.contains(slot) && !used_too.contains(slot);
                for name in names
                    .iter()
                    .zip(&plan.items)
                    .filter(|pair| is_unused(pair.1))
                    .filter_map(|pair| *pair.0)
                {
                    let message = "the payload may have no place for this asset beside the others";
                    self.in_manifest.push(Diagnostic::warning(span_of(name), message));
                }
            }
            [Err((abcl::error::MISSING, asset)), Err((abcl::error::MISSING, _))] => {
                self.refuse(plan.span, format!("the payload also needs the asset `{asset}`"));
            }
            [Err((status::BUFFER_SHORT, _)), Err(_)] => {
                self.refuse(
                    plan.span,
                    format!("the payload is longer than `mtu`, {} bytes", self.manifest.mtu()),
                );
            }
            [Err((error, _)), Err(_)] if *error != abcl::error::RANGE => {
                self.in_manifest.push(Diagnostic::warning(
                    plan.span,
                    format!("this may never be sent: {error}"),
                ));
            }
            _ => {}
        }
    }

    pub(super) fn check_range(&mut self, plan: &Plan, index: u8, datum: DatumInfo, name: &Name) {
        let least = if datum.is_signed { -(1 << (datum.bits - 1)) } else { 0 };
        let most = least + (1 << datum.bits) - 1;
        let is_refused = |extreme: i64| {
            let mut values = vec![0; plan.items.len()];
            values[usize::from(index)] = extreme;
            self.try_encode(plan, &values) == Err((abcl::error::RANGE, name.get_ref().clone()))
        };
        if is_refused(least) || is_refused(most) {
            let message =
                format!("the datum can be {least} to {most}, and not all of that fits this asset");
            self.in_manifest.push(Diagnostic::warning(span_of(name), message));
        }
    }

    /// The slots that the payload accounts for, or the error and its asset.
    fn try_encode(&self, plan: &Plan, values: &[i64]) -> Result<Vec<u8>, (motekit::Error, String)> {
        let image = self.parts.abcl.as_ref().map_or(&[][..], |part| &part.compiled.image);
        let conversion = Conversion::load(image).map_err(|error| (error, String::new()))?;
        let mut metadata = Metadata::NONE;
        if plan.target != 0 {
            metadata.set_port(plan.target);
        }
        let probe = Probe { slots: &plan.items, values, used: RefCell::default() };
        let (mut scratch, mut payload) =
            (vec![0; conversion.scratch_size()], vec![0; self.manifest.mtu().into()]);
        conversion.encode(Link::Up, &probe, &metadata, &mut scratch, &mut payload).map_err(
            |fault| {
                (
                    fault.error,
                    fault.slot.and_then(|slot| slot_name(&conversion, slot)).unwrap_or_default(),
                )
            },
        )?;
        Ok(probe.used.into_inner())
    }
}

struct Probe<'a> {
    slots: &'a [u8],
    values: &'a [i64],
    used: RefCell<Vec<u8>>,
}

impl Inputs for Probe<'_> {
    fn get(&self, slot: &Slot<'_>, wanted: Kind) -> Option<Value<'_>> {
        let value =
            self.values[self.slots.iter().position(|&given| u16::from(given) == slot.index)?];
        Some(if wanted == Kind::Bool { Value::Bool(value != 0) } else { Value::Int(value) })
    }

    fn mark_used(&self, slot: &Slot<'_>) {
        self.used.borrow_mut().extend(u8::try_from(slot.index));
    }
}
