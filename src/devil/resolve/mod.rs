//! From the syntax tree to the model. A definition that cannot be understood is reported once
//! and left out, and whatever mentions it keeps quiet.

mod actions;
mod equations;
mod expressions;
mod names;
mod registers;
mod serials;
mod triggers;
mod types;
mod variables;

use super::model::{
    Device, Heading, Internal, InternalKind, Parameter, Port, Ranges, Scalar, Type,
};
use super::syntax::{self, Object, Word};
use crate::text::{Diagnostic, Span};
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{format, string::String, vec::Vec};

/// Bits of the addresses that expressions see.
const ADDRESS_WIDTH: u32 = 48;

/// The maps are keyed by where a definition's name starts in the text.
struct Resolver<'t> {
    device: Device,
    diagnostics: &'t mut Vec<Diagnostic>,
    names: BTreeMap<&'t str, (names::Entity<'t>, Span)>,
    skipped: BTreeSet<&'t str>,
    /// The index in the model of each parameter, register, variable and structure.
    ids: BTreeMap<usize, usize>,
    /// The types of named types and of the parameters of registers.
    types: BTreeMap<usize, Option<Type>>,
    applications: BTreeMap<(usize, Vec<i128>), Option<usize>>,
    /// The named types and parameterized registers that are being expanded.
    expanding: Vec<Word<'t>>,
    /// Actions wait until the variables that they set are known.
    pending_actions: Vec<actions::Pending<'t>>,
    action_operands: usize,
    /// Until then, an expression cannot depend on a variable.
    is_laid_out: bool,
}

pub fn device<'t>(tree: &'t syntax::Device<'t>, diagnostics: &'t mut Vec<Diagnostic>) -> Device {
    let mut resolver = Resolver {
        device: Device { heading: heading(tree.name, &tree.comments), ..Device::default() },
        diagnostics,
        names: BTreeMap::new(),
        skipped: tree.skipped_names.iter().copied().collect(),
        ids: BTreeMap::new(),
        types: BTreeMap::new(),
        applications: BTreeMap::new(),
        expanding: Vec::new(),
        pending_actions: Vec::new(),
        action_operands: 0,
        is_laid_out: false,
    };
    resolver.declare_all(tree);
    resolver.layout(tree);
    resolver.is_laid_out = true;
    resolver.behaviour(tree);
    resolver.device
}

fn heading(name: Word, comments: &[&str]) -> Heading {
    Heading { name: name.text.into(), span: name.span, comment: comments.join("\n") }
}

impl<'t> Resolver<'t> {
    /// Where every bit is.
    fn layout(&mut self, tree: &'t syntax::Device<'t>) {
        for parameter in &tree.parameters {
            self.parameter(parameter);
        }
        for definition in &tree.definitions {
            match &definition.object {
                Object::Type(named) => self.type_definition(named, &definition.comments),
                Object::Register(register) => self.register_definition(register, definition),
                _ => {}
            }
        }
        for syntax::Definition { guard, comments, object } in &tree.definitions {
            match object {
                Object::Variable(variable) => _ = self.variable(variable, comments, guard, None),
                Object::Structure(structure) => self.structure(structure, comments, guard),
                Object::Unused(bits) => self.unused(bits, guard),
                _ => {}
            }
        }
        for register in 0..self.device.registers.len() {
            self.kept_bits(register);
        }
    }

    /// Everything that has expressions about variables.
    fn behaviour(&mut self, tree: &'t syntax::Device<'t>) {
        for condition in &tree.conditions {
            let condition = condition.as_ref().and_then(|condition| self.condition(condition));
            self.device.conditions.push(condition);
        }
        self.actions();
        for definition in &tree.definitions {
            self.serials(&definition.object);
        }
        let device = &mut self.device;
        let doubtful = device.internals.iter().filter(|item| self.skipped.contains(&*item.name));
        device.mentioned.extend(doubtful.map(|item| item.span.start));
        for register in &mut device.registers {
            register.incomplete |= self.skipped.contains(&*register.heading.name);
        }
    }

    fn parameter(&mut self, parameter: &'t syntax::DeviceParameter<'t>) -> Option<()> {
        let mut ty = self.type_expression(&parameter.ty, parameter.name.text)?.packed();
        let mut port = None;
        if let Some(offsets) = &parameter.offsets {
            let is_bits = matches!(ty.scalar, Scalar::Int { signed: false, .. }) && !ty.stretches;
            if !is_bits || !matches!(ty.width, 8 | 16 | 32) {
                return self.error(parameter.ty.span, "a port is `bit[8]`, `bit[16]` or `bit[32]`");
            }
            let allowed = Ranges::of_width(32, false);
            let is_allowed = |end: i128| allowed.contains(end);
            if let Some(bad) = offsets.iter().find(|r| !is_allowed(r.first) || !is_allowed(r.last))
            {
                return self.error(bad.span, format!("an offset lies in {}", allowed.describe()));
            }
            let offsets = Ranges::new(offsets.iter().map(|range| range.ascending()));
            port = Some(Port { width: ty.width, offsets });
            ty = Type::int(ADDRESS_WIDTH, false);
        }
        let heading = heading(parameter.name, &parameter.comments);
        self.internal(parameter.name, InternalKind::Parameter);
        self.ids.insert(parameter.name.span.start, self.device.parameters.len());
        self.device.parameters.push(Parameter { heading, ty, port, tested: None });
        Some(())
    }

    fn internal(&mut self, name: Word, kind: InternalKind) {
        self.device.internals.push(Internal { name: name.text.into(), span: name.span, kind });
    }

    /// Always `None`, for the caller to return.
    fn error<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.report(Diagnostic::error(span, message))
    }

    fn report<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.diagnostics.push(diagnostic);
        None
    }

    /// Something is said twice.
    fn clash<T>(&mut self, later: Span, earlier: Span, message: impl Into<String>) -> Option<T> {
        self.report(Diagnostic::error(later, message).with_label(earlier, "the first is here"))
    }

    /// Resolves every item, so that each can report its own mistake.
    fn each<I, T>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut resolve: impl FnMut(&mut Self, I) -> Option<T>,
    ) -> Option<Vec<T>> {
        let results: Vec<Option<T>> = items.into_iter().map(|item| resolve(self, item)).collect();
        results.into_iter().collect()
    }
}
