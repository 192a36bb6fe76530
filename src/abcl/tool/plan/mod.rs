//! What each direction does, step by step. Images and JavaScript are both written from this.

mod guards;
mod inverse;
mod overlap;
mod ranges;
mod read_downlink;
mod telltales;
mod uplink;

pub use overlap::may_overlap;
pub use ranges::{Range, field_range, ranges};

use super::model::{Constant, Mapping, Model, Modifier, Place, Selector, Statement, Switch, walk};
use super::{Options, Report};
use crate::abcl::{Direction, Slot, format};
use crate::text::{Diagnostic, Severity, Span};
use alloc::{collections::BTreeMap, format, string::String, string::ToString, vec::Vec};

#[derive(Clone, Debug)]
pub enum Step {
    /// The values of one mapping, all or none.
    Emit(Vec<Emit>),
    Switch {
        subject: Selector,
        cases: Vec<(Selector, Vec<Step>)>,
        default: Vec<Step>,
    },
    /// Runs the first message whose constants the payload holds, or refuses the payload.
    Recognise(Vec<(Vec<Guard>, Vec<Step>)>),
    /// `flags` are those of a statement, here and in `Expect`.
    Write {
        source: Selector,
        target: Place,
        flags: u8,
        /// A slot whose input, if it is given, takes the place of this step.
        unless_given: Option<u16>,
    },
    /// Input `slot`, if it is given, must equal `constant`.
    Expect {
        slot: u16,
        constant: Constant,
        flags: u8,
    },
    /// Runs the option that suits the inputs best. Beside each is the position of its telltale:
    /// a write of an input that no other option takes, so if it is given there is nothing to weigh.
    Choose(Vec<(Option<usize>, Vec<Step>)>),
    /// Accounts for the asset that triggered the downlink, whose slot this is.
    UseTrigger(u16),
}

impl Step {
    /// The blocks inside it, of which one runs.
    pub fn branches(&self) -> Vec<&[Step]> {
        match self {
            Self::Switch { cases, default, .. } => {
                cases.iter().map(|case| &case.1[..]).chain([&default[..]]).collect()
            }
            Self::Recognise(messages) => messages.iter().map(|message| &message.1[..]).collect(),
            Self::Choose(options) => options.iter().map(|option| &option.1[..]).collect(),
            _ => Vec::new(),
        }
    }
}

/// Calls `visit` for each of `steps`, however deep.
pub fn walk_steps<'a>(steps: &'a [Step], visit: &mut impl FnMut(&'a Step)) {
    for step in steps {
        visit(step);
        step.branches().into_iter().for_each(|branch| walk_steps(branch, visit));
    }
}

#[derive(Clone, Debug)]
pub struct Emit {
    pub slot: u16,
    pub source: Selector,
    /// Its failure leaves the rest of the mapping alone.
    pub is_optional: bool,
}

#[derive(Clone, Debug)]
pub struct Guard {
    pub target: Place,
    pub constant: Constant,
}

/// The names of values, numbered in the order of their first use.
#[derive(Debug, Default)]
pub struct Slots {
    pub names: Vec<(String, String)>,
    numbers: BTreeMap<(String, String), u16>,
}

impl Slots {
    /// Past 65,535 the numbers repeat, and the assembler refuses the plan.
    fn number(&mut self, asset: &str, path: &str) -> u16 {
        let name = (asset.to_string(), path.to_string());
        *self.numbers.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            (self.names.len() - 1) as u16
        })
    }
}

#[derive(Debug)]
pub struct Plans {
    pub slots: Slots,
    /// By [`Direction`]. For one that is left out, the reason.
    pub directions: [Result<Vec<Step>, String>; 4],
}

struct Planner<'s> {
    slots: &'s mut Slots,
    direction: Direction,
    raw: bool,
    obstacles: Vec<Diagnostic>,
    /// How many more selectors may be planned; a `$asset` mapping is copied for each case.
    budget: usize,
}

pub fn plan(model: &Model, options: &Options<'_>, report: &mut Report) -> Plans {
    let mut slots = Slots::default();
    inverse::check_constants(&model.actuate, report);
    let directions = Direction::ALL.map(|direction| {
        let is_required = options.required.contains(&direction);
        if !is_required && !options.optional.contains(&direction) {
            return Err(format!("{} was not asked for", activity(direction)));
        }
        let (slots, obstacles) = (&mut slots, Vec::new());
        let mut planner =
            Planner { slots, direction, raw: options.raw, obstacles, budget: 1 << 17 };
        let steps = match direction {
            Direction::DecodeUplink => planner.forward(&model.sense),
            Direction::EncodeDownlink => planner.forward(&model.actuate),
            Direction::EncodeUplink => planner.encode_uplink(&model.sense),
            Direction::DecodeDownlink => planner.decode_downlink(&model.actuate),
        };
        match direction {
            Direction::EncodeUplink => planner.refuse_mixed_payload(&model.sense),
            Direction::EncodeDownlink => planner.refuse_mixed_payload(&model.actuate),
            _ => {}
        }
        let reason = planner.obstacles.first().map(|obstacle| obstacle.message.clone());
        let severity = if is_required { Severity::Error } else { Severity::Warning };
        for obstacle in planner.obstacles {
            report.add(Diagnostic { severity, ..obstacle });
        }
        reason.map_or(Ok(steps), Err)
    });
    Plans { slots, directions }
}

pub fn activity(direction: Direction) -> &'static str {
    match direction {
        Direction::DecodeUplink => "decoding an uplink",
        Direction::DecodeDownlink => "decoding a downlink",
        Direction::EncodeUplink => "encoding an uplink",
        Direction::EncodeDownlink => "encoding a downlink",
    }
}

fn name_of(mapping: &Mapping) -> &str {
    mapping.asset.as_deref().unwrap_or("$asset")
}

impl Planner<'_> {
    /// Notes that `what` cannot run in this direction.
    fn obstacle(&mut self, span: Span, what: &str, why: &str) {
        let message = format!("{what} cannot be inverted for {}: {why}", activity(self.direction));
        self.obstacles.push(Diagnostic::error(span, message));
    }

    fn mapping_obstacle(&mut self, mapping: &Mapping, span: Span, why: &str) {
        self.obstacle(span, &format!("asset `{}`", name_of(mapping).escape_debug()), why);
    }

    fn refuse_mixed_payload(&mut self, block: &[Statement]) {
        let (mut json, mut binary) = (None, None);
        let mut note = |selector: &Selector| match selector.place {
            Place::Json(_) => json = json.or(Some(selector.span)),
            Place::Field(_) => binary = binary.or(Some(selector.span)),
            _ => {}
        };
        walk(block, &mut |statement| match statement {
            Statement::Map(mapping) => {
                mapping
                    .leaves
                    .iter()
                    .map(|leaf| &leaf.selector)
                    .chain(&mapping.at)
                    .for_each(&mut note);
            }
            Statement::Put(_, selector) | Statement::Switch(Switch { subject: selector, .. }) => {
                note(selector);
            }
        });
        if let (Some(json), Some(_)) = (json, binary) {
            self.obstacle(json, "this selector", "a payload is either JSON or fields of bits");
        }
    }

    /// `selector` as a mapping uses it.
    fn effective(&self, selector: &Selector) -> Selector {
        let mut selector = selector.clone();
        if self.raw && selector.calculation().is_some() {
            selector.modifiers.clear();
        }
        selector
    }

    /// Plans a block in the direction that it was written for.
    fn forward(&mut self, block: &[Statement]) -> Vec<Step> {
        let mut steps = Vec::new();
        for statement in block {
            match statement {
                Statement::Map(mapping) if self.direction == Direction::DecodeUplink => {
                    steps.push(self.emit(mapping, name_of(mapping)));
                }
                Statement::Map(mapping) => self.write_asset(mapping, &mut steps),
                Statement::Put(source, target) => steps.extend(self.put(source, target)),
                Statement::Switch(switch) => {
                    let mut step = self.switch(switch, &mut Self::forward);
                    if let (Place::Trigger, Step::Switch { cases, .. }) =
                        (&switch.subject.place, &mut step)
                    {
                        // Naming the asset is all that a command without data needs of it.
                        let slot = self.slots.number("$asset", "");
                        cases.iter_mut().for_each(|case| case.1.push(Step::UseTrigger(slot)));
                    }
                    steps.push(step);
                }
            }
        }
        steps
    }

    fn switch(
        &mut self,
        switch: &Switch,
        plan: &mut dyn FnMut(&mut Self, &[Statement]) -> Vec<Step>,
    ) -> Step {
        let cases = switch.cases.iter().map(|(case, body)| (case.clone(), plan(self, body)));
        let cases = cases.collect();
        let default = plan(self, switch.default.as_deref().unwrap_or_default());
        Step::Switch { subject: switch.subject.clone(), cases, default }
    }

    fn emit(&mut self, mapping: &Mapping, asset: &str) -> Step {
        let values =
            mapping.leaves.iter().map(|leaf| (leaf.path.to_string(), &leaf.selector, false));
        let at = mapping.at.iter().map(|at| (Slot::AT.into(), at, true));
        let emits = values.chain(at).map(|(path, source, is_optional)| Emit {
            slot: self.slots.number(asset, &path),
            source: self.effective(source),
            is_optional,
        });
        Step::Emit(emits.collect())
    }

    fn write_asset(&mut self, mapping: &Mapping, steps: &mut Vec<Step>) {
        let flags = if mapping.asset.is_none() { format::OF_TRIGGER } else { 0 };
        for leaf in mapping.leaves.iter().filter(|leaf| !leaf.selector.is_container()) {
            let slot = self.slots.number(name_of(mapping), &leaf.path.to_string());
            steps.extend(self.write_input(mapping, &leaf.selector, slot, flags, 0));
        }
    }

    /// Stores input `slot` so that `selector` would read it back.
    fn write_input(
        &mut self,
        mapping: &Mapping,
        selector: &Selector,
        slot: u16,
        input_flags: u8,
        flags: u8,
    ) -> Option<Step> {
        let selector = self.effective(selector);
        let mut modifiers = inverse::modifiers(&selector)
            .map_err(|why| self.mapping_obstacle(mapping, selector.span, why))
            .ok()?;
        // A reading has more digits than its field; a command is meant as it is given.
        if self.direction == Direction::EncodeUplink && modifiers.is_empty() {
            modifiers.extend(inverse::rounding(&selector.place));
        }
        let place = Place::Input { slot, kind: selector.kind(), flags: input_flags };
        let source = Selector { place, modifiers, span: selector.span };
        Some(Step::Write { source, target: selector.place, flags, unless_given: None })
    }

    fn put(&mut self, source: &Selector, target: &Selector) -> Option<Step> {
        let mut source = source.clone();
        let planned = match &mut source.place {
            Place::Const(constant) => {
                inverse::stored(target, constant).map(|stored| *constant = stored)
            }
            place => {
                if let Place::Meta { required, .. } = place {
                    *required = true;
                }
                inverse::modifiers(target)
                    .map(|modifiers: Vec<Modifier>| source.modifiers = modifiers)
            }
        };
        planned.map_err(|why| self.obstacle(target.span, "this field", why)).ok()?;
        let (target, flags) = (target.place.clone(), format::REPLACEABLE);
        Some(Step::Write { source, target, flags, unless_given: None })
    }
}
