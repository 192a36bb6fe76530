//! Registers, and applications of parameterized ones.

use super::actions::{ActionList, Pending};
use super::expressions::{Binding, Kind, Scope};
use super::{Resolver, equations::positions_of, heading, names::Entity};
use crate::devil::limits;
use crate::devil::model::{
    Direction, Guard, Heading, InternalKind, Mask, Register, RegisterId, RegisterPart, Repeat,
    Scalar, Sides, ones,
};
use crate::devil::syntax::{self, Definition, Directed, Expr, RegisterAttribute, Source, Word};
use crate::text::{Diagnostic, Span};
use alloc::{format, string::ToString, vec::Vec};

/// A register to which an application may still add components.
#[derive(Default)]
struct Draft<'t> {
    parts: Sides<Option<DraftPart<'t>>>,
    width: Option<(u32, Span)>,
    repeats: Vec<Repeat>,
    guard: Guard,
    comments: &'t [&'t str],
}

#[derive(Clone)]
struct DraftPart<'t> {
    port: usize,
    offset: i128,
    port_span: Span,
    mask: Option<Mask>,
    pre: Option<ActionList<'t>>,
    post: Option<ActionList<'t>>,
    alternate: Option<Span>,
}

type Template<'t> = (&'t syntax::Register<'t>, &'t Definition<'t>);

impl<'t> Resolver<'t> {
    pub fn register_definition(
        &mut self,
        syntax: &'t syntax::Register<'t>,
        at: &'t Definition<'t>,
    ) {
        if !syntax.parameters.is_empty() {
            self.internal(syntax.name, InternalKind::ParameterizedRegister);
            self.distinct_parameters(&syntax.parameters);
        } else if let Some(draft) = self.draft((syntax, at), &[], None) {
            let id = self.finish(heading(syntax.name, draft.comments), draft, false);
            self.ids.insert(syntax.name.span.start, id);
        }
    }

    /// The register that `name(arguments)` is inside a variable. Equal applications share one.
    pub fn anonymous_register(&mut self, name: Word<'t>, arguments: &[Expr]) -> Option<RegisterId> {
        let (template, scope) = self.bind(name, arguments, &[])?;
        let key = (template.0.name.span.start, scope.iter().map(|item| item.1).collect::<Vec<_>>());
        if let Some(known) = self.applications.get(&key) {
            return *known;
        }
        let id = self.apply(name, template, &scope, None).map(|draft| {
            let values: Vec<_> = key.1.iter().map(ToString::to_string).collect();
            let text = format!("{}({})", name.text, values.join(", "));
            self.finish(Heading { name: text, ..heading(name, draft.comments) }, draft, true)
        });
        self.applications.insert(key, id);
        id
    }

    fn bind(
        &mut self,
        name: Word<'t>,
        arguments: &[Expr],
        outer: &Scope,
    ) -> Option<(Template<'t>, Vec<Binding<'t>>)> {
        let Entity::Template(template, at) = self.look_up(name, &["parameterized register"])?
        else {
            return None;
        };
        self.argument_count(name, template.parameters.len(), arguments.len())?;
        let scope =
            self.each(template.parameters.iter().zip(arguments), |this, (parameter, value)| {
                let name = parameter.name;
                let ty = this
                    .once(name, |this| this.type_expression(&parameter.ty, name.text))?
                    .packed();
                Some((name.text, this.constant_of(value, &ty, outer)?, Kind::of(&ty)))
            })?;
        Some(((template, at), scope))
    }

    /// Adds the place of the application to whatever is wrong in the definition.
    fn apply(
        &mut self,
        name: Word<'t>,
        template: Template<'t>,
        scope: &Scope<'t>,
        only: Option<Direction>,
    ) -> Option<Draft<'t>> {
        let earlier = self.diagnostics.len();
        let draft = self.expand(name, |this| this.draft(template, scope, only));
        for diagnostic in self.diagnostics[earlier..].iter_mut().filter(|d| d.labels.is_empty()) {
            *diagnostic = diagnostic.clone().with_label(name.span, "applied here");
        }
        draft
    }

    /// Follows only the sources that serve `only`, so that chains of applications stay linear.
    fn draft(
        &mut self,
        (syntax, at): Template<'t>,
        scope: &Scope<'t>,
        only: Option<Direction>,
    ) -> Option<Draft<'t>> {
        let mut draft =
            Draft { guard: at.guard.clone(), comments: &at.comments, ..Draft::default() };
        if let [first, second] = syntax.sources.as_slice()
            && (first.only.is_none() || second.only.is_none() || first.only == second.only)
        {
            let message = "of two ports, one is for `read` and the other for `write`";
            return self.clash(second.span, first.span, message);
        }
        let sources = syntax.sources.iter().filter(|s| only.is_none_or(|only| s.applies_to(only)));
        let sourced = self.each(sources, |this, source| {
            this.add_source(&mut draft, source, scope, source.only.or(only))
        });
        if let Some(ty) = &syntax.ty {
            let resolved =
                self.once(syntax.name, |this| this.type_expression(ty, syntax.name.text))?;
            if !matches!(resolved.scalar, Scalar::Int { signed: false, .. }) || resolved.stretches {
                return self.error(ty.span, "the type of a register is its size, such as `bit[8]`");
            }
            self.set_width(&mut draft, (resolved.total_width(), ty.span))?;
        }
        sourced?;
        if draft.width.is_none() && only.is_none() {
            let error = Diagnostic::error(syntax.name.span, "this register has no size");
            return self
                .report(error.with_help("end its definition with a type such as `: bit[8]`"));
        }
        for attribute in &syntax.attributes {
            if only.is_none_or(|only| attribute.applies_to(only)) {
                self.add_attribute(&mut draft, attribute, scope);
            }
        }
        Some(draft)
    }

    fn set_width(&mut self, draft: &mut Draft, (width, span): (u32, Span)) -> Option<()> {
        match draft.width.replace((width, span)) {
            Some((first, first_span)) if first != width => {
                let message = format!("this register cannot have both {first} and {width} bits");
                self.clash(span, first_span, message)
            }
            _ => Some(()),
        }
    }

    fn add_source(
        &mut self,
        draft: &mut Draft<'t>,
        source: &'t Directed<Source<'t>>,
        scope: &Scope<'t>,
        only: Option<Direction>,
    ) -> Option<()> {
        let parts = match &source.item {
            Source::Port(name, offset) => {
                let port = self.id_of(*name, "port");
                let offset = offset.as_ref().map_or(Some(0), |offset| {
                    let expr = self.of_kind(offset, Kind::Int, scope)?;
                    self.constant(&expr, offset.span)
                });
                let (port, offset, port_span) = (port?, offset?, source.span);
                let part = DraftPart {
                    port,
                    offset,
                    port_span,
                    mask: None,
                    pre: None,
                    post: None,
                    alternate: None,
                };
                Sides { read: Some(part.clone()), write: Some(part) }
            }
            Source::Application(name, arguments) => {
                let (template, inner_scope) = self.bind(*name, arguments, scope)?;
                let inner = self.apply(*name, template, &inner_scope, only)?;
                if let Some(only) = source.only.filter(|only| inner.parts[*only].is_none()) {
                    let message = format!("`{}` cannot be {}", name.text, only.participle());
                    return self.error(source.span, message);
                }
                inner.width.map_or(Some(()), |width| self.set_width(draft, width))?;
                draft.guard.extend(inner.guard);
                draft.repeats = inner.repeats;
                if draft.comments.is_empty() {
                    draft.comments = inner.comments;
                }
                inner.parts
            }
        };
        for direction in Direction::BOTH.into_iter().filter(|d| only.is_none_or(|only| only == *d))
        {
            draft.parts[direction] = parts[direction].clone();
        }
        Some(())
    }

    fn add_attribute(
        &mut self,
        draft: &mut Draft<'t>,
        attribute: &'t Directed<RegisterAttribute<'t>>,
        scope: &Scope<'t>,
    ) -> Option<()> {
        let span = attribute.span;
        if let Some(only) = attribute.only.filter(|only| draft.parts[*only].is_none()) {
            return self.error(span, format!("this register cannot be {}", only.participle()));
        }
        if let RegisterAttribute::Repeat(count, stride) = attribute.item {
            let count = u32::try_from(count).ok().filter(|it| (1..=limits::COPIES).contains(it));
            let stride = u32::try_from(stride).ok().filter(|stride| *stride > 0);
            let (Some(count), Some(stride), None) = (count, stride, attribute.only) else {
                let most = limits::COPIES;
                let message =
                    format!("`repeat` makes 1 to {most} copies, apart, of both directions");
                return self.error(span, message);
            };
            draft.repeats.push(Repeat { count, stride });
            return Some(());
        }
        let is_read_and_written = draft.parts.read.is_some() && draft.parts.write.is_some();
        if let RegisterAttribute::Mask(_, Some(keep)) = attribute.item
            && (attribute.only.is_some() || !is_read_and_written)
        {
            return self
                .error(keep, "`keep` needs a register and a mask that are read and written");
        }
        for direction in Direction::BOTH.into_iter().filter(|d| attribute.applies_to(*d)) {
            let Some(part) = &mut draft.parts[direction] else { continue };
            let list = |actions| ActionList { actions, scope: scope.to_vec(), span };
            let (component, earlier) = match &attribute.item {
                RegisterAttribute::Mask(bits, keep) => {
                    let mask = mask(*bits, keep.is_some(), attribute.only.is_some());
                    ("a mask", part.mask.replace(mask).and_then(|mask| mask.span))
                }
                RegisterAttribute::Repeat(..) => continue,
                RegisterAttribute::Alternate => ("`alternate`", part.alternate.replace(span)),
                RegisterAttribute::Pre(actions) => {
                    ("pre-actions", part.pre.replace(list(actions)).map(|list| list.span))
                }
                RegisterAttribute::Post(actions) => {
                    ("post-actions", part.post.replace(list(actions)).map(|list| list.span))
                }
            };
            if let Some(earlier) = earlier {
                self.clash::<()>(span, earlier, format!("this register already has {component}"));
            }
        }
        Some(())
    }

    fn finish(&mut self, heading: Heading, mut draft: Draft<'t>, anonymous: bool) -> RegisterId {
        let register = self.device.registers.len();
        let width = draft.width.map_or(0, |(width, _)| width);
        let all_mapped = Mask {
            len: width,
            mapped: ones(width),
            fixed: 0,
            set: 0,
            kept: 0,
            directed: false,
            span: None,
        };
        let mut parts = Sides::default();
        for direction in Direction::BOTH {
            let Some(part) = draft.parts[direction].take() else { continue };
            let DraftPart { port, offset, port_span, mask, pre, post, alternate } = part;
            self.pending_actions.push(Pending { register, direction, pre, post });
            let (mask, pre, post) = (mask.unwrap_or(all_mapped), Vec::new(), Vec::new());
            let is_alternate = alternate.is_some();
            parts[direction] =
                Some(RegisterPart { port, offset, port_span, mask, pre, post, is_alternate });
        }
        let (guard, claims) = (draft.guard, Sides::default());
        let incomplete = false;
        self.device.registers.push(Register {
            heading,
            guard,
            width,
            parts,
            repeats: draft.repeats,
            anonymous,
            incomplete,
            claims,
        });
        register
    }
}

fn mask(bits: Word, keeps: bool, directed: bool) -> Mask {
    let kept = if keeps { positions_of(bits.text, "*") } else { 0 };
    Mask {
        kept,
        len: bits.text.len() as u32,
        mapped: positions_of(bits.text, ".") | kept,
        fixed: positions_of(bits.text, "01"),
        set: positions_of(bits.text, "1"),
        directed,
        span: Some(bits.span),
    }
}
