//! Enumerated and algebraic types: from equations to patterns and codes.

use super::{Resolver, heading};
use crate::devil::limits;
use crate::devil::model::{
    Cube, Direction, Enumeration, InternalKind, Pattern, Scalar, Type, Value, ones,
};
use crate::devil::syntax::{Equation, Piece};
use crate::text::{Diagnostic, Span};
use alloc::{collections::BTreeMap, format, string::String, vec, vec::Vec};

type Parameters = Vec<(String, Type)>;

impl<'t> Resolver<'t> {
    pub fn enumeration(
        &mut self,
        equations: &'t [Equation<'t>],
        owner: &str,
        span: Span,
    ) -> Option<Type> {
        let parameters = self.each(equations, Self::equation_parameters)?;
        let (width, stretches) = self.common_width(equations, &parameters, span)?;
        let mut values = Vec::new();
        let (mut positions, mut room) = (BTreeMap::new(), limits::PATTERNS);
        let added = self.each(equations.iter().zip(parameters), |this, (equation, parameters)| {
            let position = *positions.entry(equation.name.text).or_insert(values.len());
            if position == values.len() {
                values.push(this.new_value(equation, parameters.clone()));
            }
            this.add_equation(&mut values[position], equation, &parameters, width, &mut room)
        });
        added?;
        let code_width = self.width(assign_codes(&mut values, width).into(), span)?;
        let all = &self.device.enumerations;
        let needs_decoding = values.iter().any(|value| {
            value.reads.iter().any(|read| !Enumeration::reads_as_code(all, value, read))
        });
        let (id, name) = (all.len(), owner.into());
        let enumeration =
            Enumeration { name, values, width, code_width, needs_decoding, stretches };
        self.device.enumerations.push(enumeration);
        Some(Type { stretches, ..Type::scalar(Scalar::Enumeration(id), width) })
    }

    fn equation_parameters(&mut self, equation: &'t Equation<'t>) -> Option<Parameters> {
        self.distinct_parameters(&equation.parameters)?;
        self.each(&equation.parameters, |this, parameter| {
            let ty = this.type_expression(&parameter.ty, parameter.name.text)?.packed();
            if this.device.code_width(&ty) > ty.width {
                let message = "this type cannot be a parameter: one of its values is read with \
                               the bits that another is written with";
                return this.error(parameter.ty.span, message);
            }
            Some((parameter.name.text.into(), ty))
        })
    }

    /// Numbers have no width of their own, so the equations without one decide it.
    fn common_width(
        &mut self,
        equations: &[Equation],
        parameters: &[Parameters],
        span: Span,
    ) -> Option<(u32, bool)> {
        let mut stated: Option<(u32, Span)> = None;
        let (mut least, mut stretches) = (1, true);
        self.each(equations.iter().zip(parameters), |this, (equation, parameters)| {
            let pattern = &equation.pattern;
            let (width, number) = this.measure(equation, parameters)?;
            stretches &= width == 0;
            if let Some(number) = number {
                least = least.max(width + (i128::BITS - number.leading_zeros()).max(1));
                return Some(());
            }
            let (first, first_span) = *stated.get_or_insert((width, pattern.span));
            if first != width {
                let noun = if width == 1 { "bit" } else { "bits" };
                let message = format!("this pattern has {width} {noun}, but the type has {first}");
                let error = Diagnostic::error(pattern.span, message);
                return this.report(error.with_label(first_span, "as this one says"));
            }
            Some(())
        })?;
        Some((self.width(stated.map_or(least, |(width, _)| width).into(), span)?, stretches))
    }

    /// The width of a pattern without its number, and that number.
    fn measure(
        &mut self,
        equation: &Equation,
        parameters: &Parameters,
    ) -> Option<(u32, Option<i128>)> {
        let (mut width, mut number, mut placed) = (0, None, BTreeMap::new());
        for piece in &equation.pattern.item {
            match piece {
                Piece::Bits(bits) => width += bits.text.len() as u32,
                Piece::Number(value) if number.is_none() => number = Some(*value),
                Piece::Number(_) => {
                    let message = "two numbers in one pattern have no clear widths: write bits";
                    return self.error(equation.pattern.span, message);
                }
                Piece::Parameter(name) => {
                    let Some((_, ty)) = parameters.iter().find(|(known, _)| known == name.text)
                    else {
                        let value = equation.name.text;
                        return self.error(
                            name.span,
                            format!("`{value}` has no parameter `{}`", name.text),
                        );
                    };
                    if let Some(first) = placed.insert(name.text, name.span) {
                        return self.clash(
                            name.span,
                            first,
                            format!("`{}` is placed twice", name.text),
                        );
                    }
                    width += ty.width;
                }
            }
        }
        match equation.parameters.iter().find(|p| !placed.contains_key(p.name.text)) {
            Some(missing) => {
                let message =
                    format!("the parameter `{}` is not in the pattern", missing.name.text);
                self.error(missing.name.span, message)
            }
            None => Some((width, number)),
        }
    }

    fn new_value(&mut self, equation: &Equation, parameters: Parameters) -> Value {
        if equation.private {
            self.internal(equation.name, InternalKind::Value);
        }
        let (heading, private) = (heading(equation.name, &equation.comments), equation.private);
        Value {
            heading,
            private,
            parameters,
            reads: Vec::with_capacity(1),
            write: None,
            code: Pattern::default(),
        }
    }

    fn add_equation(
        &mut self,
        value: &mut Value,
        equation: &Equation,
        parameters: &Parameters,
        width: u32,
        room: &mut usize,
    ) -> Option<()> {
        let name = equation.name;
        if value.private != equation.private || value.parameters != *parameters {
            let message =
                format!("the equations of `{}` differ in parameters or privacy", name.text);
            return self.clash(name.span, value.heading.span, message);
        }
        let mut most_cubes = 0;
        for direction in Direction::BOTH.into_iter().filter(|d| equation.pattern.applies_to(*d)) {
            let pattern = self.pattern(equation, parameters, width, direction, *room)?;
            most_cubes = most_cubes.max(pattern.cubes.len());
            if direction == Direction::Read {
                value.reads.push(pattern);
            } else if let Some(first) = value.write.replace(pattern) {
                let message = format!("`{}` has two write equations", name.text);
                return self.clash(equation.pattern.span, first.span, message);
            }
        }
        *room -= most_cubes;
        if value.heading.span != name.span && !equation.comments.is_empty() {
            value.heading.comment += &format!("\n{}", equation.comments.join("\n"));
        }
        Some(())
    }

    fn pattern(
        &mut self,
        equation: &Equation,
        parameters: &Parameters,
        width: u32,
        direction: Direction,
        room: usize,
    ) -> Option<Pattern> {
        let span = equation.pattern.span;
        let mut pattern = Pattern { slots: vec![0; parameters.len()], span, ..Pattern::default() };
        let (without_number, _) = self.measure(equation, parameters)?;
        let mut position = 0;
        for piece in equation.pattern.item.iter().rev() {
            match piece {
                Piece::Bits(bits) => {
                    if bits.text.contains('.') {
                        return self.error(bits.span, "`.` belongs in a mask, not in an equation");
                    }
                    if bits.text.contains('*') && direction == Direction::Write {
                        let error = Diagnostic::error(bits.span, "`*` cannot be written");
                        return self
                            .report(error.with_help("use it in a read equation, with `<=`"));
                    }
                    pattern.set |= positions_of(bits.text, "1") << position;
                    pattern.any |= positions_of(bits.text, "*") << position;
                    position += bits.text.len() as u32;
                }
                Piece::Number(number) => {
                    let left = width.saturating_sub(without_number);
                    if left == 0 || *number > i128::from(ones(left)) {
                        return self.error(span, format!("{number} does not fit in {left} bits"));
                    }
                    pattern.set |= (*number as u64).checked_shl(position)?;
                    position += left;
                }
                Piece::Parameter(name) => {
                    let index = parameters.iter().position(|(known, _)| known == name.text)?;
                    pattern.slots[index] = position;
                    position += parameters[index].1.width;
                }
            }
            if position > width {
                return self
                    .error(span, format!("this pattern has more than the type's {width} bits"));
            }
        }
        pattern.cubes = self.multiply_out(&pattern, parameters, direction, room)?;
        Some(pattern)
    }

    fn multiply_out(
        &mut self,
        pattern: &Pattern,
        parameters: &Parameters,
        direction: Direction,
        room: usize,
    ) -> Option<Vec<Cube>> {
        let mut cubes = vec![Cube { bits: pattern.set, free: pattern.any }];
        let mut count = 1usize;
        for ((name, ty), slot) in parameters.iter().zip(&pattern.slots) {
            let inner = self.device.cubes(ty, direction);
            if inner.is_empty() {
                let message = format!("no value of `{name}` can be {}", direction.participle());
                return self.error(pattern.span, message);
            }
            count = count.saturating_mul(inner.len());
            if count <= room {
                cubes = Cube::product(&cubes, &inner, *slot);
            }
        }
        if count > room {
            let message =
                format!("this type has more than the limit of {} patterns", limits::PATTERNS);
            return self.error(pattern.span, message);
        }
        Some(cubes)
    }
}

/// The bits of a literal that are one of `wanted`.
pub fn positions_of(literal: &str, wanted: &str) -> u64 {
    literal.chars().fold(0, |bits, c| bits << 1 | u64::from(wanted.contains(c)))
}

/// A value that is only read keeps its bits, with `*` as 0. If another value has those, a tag
/// above the type's width tells the two apart. Returns the width with the tags.
fn assign_codes(values: &mut [Value], width: u32) -> u32 {
    let mut taken: Vec<Pattern> = values.iter().filter_map(|value| value.write.clone()).collect();
    let mut tags = 0u64;
    for value in values {
        if let Some(write) = &value.write {
            value.code = write.clone();
            continue;
        }
        let mut code = Pattern { any: 0, ..value.reads[0].clone() };
        // The parameters hold codes too, which need not be the bits that were read.
        let slots = value.parameters.iter().zip(&code.slots);
        let free = slots.fold(0, |free, ((_, ty), slot)| free | ones(ty.width) << slot);
        code.cubes = vec![Cube { bits: code.set, free }];
        if taken.iter().any(|other| other.overlaps(&code)) {
            tags += 1;
            code.set |= tags.checked_shl(width).unwrap_or(0);
            code.cubes[0].bits = code.set;
        }
        taken.push(code.clone());
        value.code = code;
    }
    width + (u64::BITS - tags.leading_zeros())
}
