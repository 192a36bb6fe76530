//! Writes blocks of code, and puts the image together.
//!
//! A small edit makes a small change of bytes: records stand in the order of the source and hold
//! no absolute offsets, and a constant is stored once, at a width that rarely depends on its value.

use super::declarations::{Declarations, Key};
use super::syntax::{Expression, Source, Term};
use super::{Compiled, Origin, Premise};
use crate::image::{self, Kind};
use crate::relog::format::{self, Effect, MAX_BODY_LEN, MAX_DEPTH, RECORD_HEAD_LEN, op};
use crate::relog::{INFINITY, Value};
use crate::text::{Diagnostic, Parsed, Span, closest};
use alloc::{collections::BTreeMap, format, vec::Vec};

pub fn assemble<'a>(
    source: &Source<'a>,
    declarations: Declarations<'a>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Compiled> {
    let mut assembler = Assembler { declarations, ..Assembler::default() };
    for line in &source.configuration {
        assembler.item(line.span, |it| it.configuration(line));
    }
    for clause in &source.clauses {
        assembler.item(clause.span, |it| it.clause(clause));
    }
    for statement in &source.statements {
        assembler.item(statement.span, |it| it.statement(statement));
    }
    for line in &source.predicates {
        assembler.item(line.name.span, |it| it.expiry(line));
    }
    diagnostics.append(&mut assembler.diagnostics);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return None;
    }
    assembler.finish().map_err(|error| diagnostics.push(error)).ok()
}

#[derive(Default)]
pub struct Assembler<'a> {
    pub declarations: Declarations<'a>,
    pub diagnostics: Vec<Diagnostic>,
    /// Its offsets count from the first block until the declarations are put in front.
    pub compiled: Compiled,
    code: Vec<u8>,
    /// Where each constant of the current clause was first written.
    constants: BTreeMap<Span, usize>,
    /// Where each bound variable is in the current block's frame.
    variables: BTreeMap<&'a str, usize>,
    pub depth: usize,
    most_depth: usize,
}

fn record_head(tag: u8, id: u8, payload_len: usize) -> [u8; RECORD_HEAD_LEN] {
    let [low, high] = (payload_len as u16).to_le_bytes();
    [low, tag << 4 | high, id]
}

fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("the program is larger than the limit of {MAX_BODY_LEN} bytes"))
}

impl<'a> Assembler<'a> {
    fn item(&mut self, span: Span, write: impl FnOnce(&mut Self) -> Parsed<()>) {
        if self.code.len() > MAX_BODY_LEN {
            return;
        }
        self.constants.clear();
        let start = self.code.len();
        if let Err(error) = write(self) {
            self.code.truncate(start);
            self.diagnostics.push(error);
        } else if self.code.len() > MAX_BODY_LEN {
            self.diagnostics.push(too_large(span));
        }
    }

    /// Finds the errors of `write` and throws its code away.
    pub fn check_only(&mut self, write: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let (len, compiled) = (self.code.len(), core::mem::take(&mut self.compiled));
        let outcome = write(self);
        self.code.truncate(len);
        self.compiled = compiled;
        outcome
    }

    /// Writes one block for the event `owner`, whose values start the frame.
    pub fn block(
        &mut self,
        tag: u8,
        owner: Option<Key<'a>>,
        span: Span,
        write: impl FnOnce(&mut Self) -> Parsed<Vec<Premise>>,
    ) -> Parsed<()> {
        let owner = owner.map(|key| self.declarations.get(key));
        let (id, arity) = owner.map_or((0, 0), |owner| (owner.id, owner.arity));
        self.code.extend([0; RECORD_HEAD_LEN]);
        let start = self.code.len();
        self.variables.clear();
        (self.depth, self.most_depth) = (arity, arity);
        let premises = write(self)?;
        let len = self.code.len() - start;
        if len > format::MAX_PAYLOAD_LEN || self.most_depth > MAX_DEPTH {
            let message = format!(
                "this is too large: a clause or statement has at most {} bytes of code, and \
                 {MAX_DEPTH} values in use at once",
                format::MAX_PAYLOAD_LEN
            );
            return Err(Diagnostic::error(span, message).with_help("split it in two"));
        }
        self.code[start - RECORD_HEAD_LEN..start].copy_from_slice(&record_head(tag, id, len));
        self.compiled.origins.push(Origin { offsets: start..start + len, span, premises });
        Ok(())
    }

    pub fn emit(&mut self, opcode: u8, operand: u32) {
        let effect = Effect::of(opcode);
        self.code.push(opcode);
        self.code.extend(&operand.to_le_bytes()[..effect.operand_len()]);
        self.depth = self.depth + effect.pushes() - effect.pops();
        self.most_depth = self.most_depth.max(self.depth);
    }

    /// For an instruction that can fault, and takes `values` more than the table of opcodes says.
    pub fn emit_at(&mut self, span: Span, opcode: u8, operand: u32, values: usize) {
        self.compiled.places.push((self.code.len(), span));
        self.depth -= values;
        self.emit(opcode, operand);
    }

    pub fn id(&self, key: Key<'a>) -> u32 {
        self.declarations.get(key).id.into()
    }

    pub fn is_bound(&self, expression: &Expression) -> bool {
        expression.variables().all(|variable| self.variables.contains_key(variable.text))
    }

    /// Matches the row at `base` against `patterns`. The columns in `matched` need no test.
    pub fn match_row(
        &mut self,
        patterns: &[Expression<'a>],
        base: usize,
        matched: u16,
    ) -> Parsed<()> {
        for (column, pattern) in patterns.iter().enumerate() {
            match pattern.single() {
                Some(Term::Wildcard) => {}
                Some(Term::Variable(name)) if !self.variables.contains_key(name) => {
                    self.variables.insert(name, base + column);
                }
                Some(Term::Variable(_) | Term::Constant(_) | Term::NodeId) => {
                    if matched >> column & 1 == 0 {
                        self.emit(op::LOAD | (base + column) as u8, 0);
                        self.expression(pattern)?;
                        self.emit(op::EQUAL, 0);
                    }
                }
                _ => {
                    let message = "only a variable, a constant or `_` can stand here";
                    let help = "use a new variable, and compare it in a rule: `p(Y), Y == X + 1`";
                    return Err(Diagnostic::error(pattern.span, message).with_help(help));
                }
            }
        }
        Ok(())
    }

    pub fn expressions(&mut self, expressions: &[Expression<'a>]) -> Parsed<()> {
        expressions.iter().try_for_each(|expression| self.expression(expression))
    }

    /// For numbers that are small by nature, such as a message's type.
    pub fn small_expression(&mut self, expression: &Expression<'a>) -> Parsed<()> {
        let small = expression.constant().and_then(|value| i8::try_from(value.to_int()?).ok());
        let Some(small) = small else { return self.expression(expression) };
        self.emit(op::INT8, small as u32);
        Ok(())
    }

    pub fn expression(&mut self, expression: &Expression<'a>) -> Parsed<()> {
        self.compiled.constant_arguments.extend(expression.constant_arguments());
        for &(term, span) in &expression.terms {
            match term {
                Term::Constant(value) => self.constant(value, span),
                Term::NodeId => self.emit(op::NODE_ID, 0),
                Term::Variable(name) => {
                    let place =
                        *self.variables.get(name).ok_or_else(|| self.unbound(name, span))?;
                    self.emit(op::LOAD | place as u8, 0);
                }
                Term::Wildcard => {
                    let error = Diagnostic::error(span, "`_` has no value");
                    return Err(error.with_help("it belongs in a body atom or an event"));
                }
                Term::Operator(opcode) => self.emit_at(span, opcode, 0, 0),
                Term::Random => self.emit_at(span, op::RANDOM, 0, 0),
                Term::Sense(sensor) => {
                    self.compiled.sensors.push((sensor, span));
                    self.emit_at(span, op::SENSE, sensor.0.into(), 0);
                }
                Term::Call { name, arity } => {
                    self.compiled.calls.push((name.into(), arity, span));
                    self.emit_at(span, op::CALL, self.id(Key::Function(name)), arity);
                }
            }
        }
        Ok(())
    }

    fn unbound(&self, name: &str, span: Span) -> Diagnostic {
        let help = match closest(name, self.variables.keys().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "a variable gets its value from an atom of the body, or from the event".into(),
        };
        Diagnostic::error(span, format!("unbound variable `{name}`")).with_help(help)
    }

    fn constant(&mut self, value: Value, span: Span) {
        let here = self.code.len();
        let first = *self.constants.entry(span).or_insert(here);
        let opcode = match value.bits() {
            _ if first != here => return self.emit(op::SAME, (here - first) as u32),
            _ if value.is_float() => op::FLOAT,
            INFINITY => op::INFINITY,
            -0x8000..0x8000 => op::INT16,
            _ => op::INT32,
        };
        self.emit(opcode, value.bits() as u32);
    }

    fn finish(self) -> Parsed<Compiled> {
        let mut body = Vec::new();
        for declared in &self.declarations.list {
            let mut payload = Vec::from([(declared.index_keys.len() << 4 | declared.arity) as u8]);
            payload.extend(declared.index_keys.iter().flat_map(|key| key.to_le_bytes()));
            payload.extend(&declared.name);
            body.extend(record_head(declared.tag, declared.id, payload.len()));
            body.extend(payload);
        }
        let (mut compiled, shift) = (self.compiled, body.len());
        body.extend(self.code);
        if body.len() > MAX_BODY_LEN {
            return Err(too_large(
                compiled.origins.last().map(|last| last.span).unwrap_or_default(),
            ));
        }
        compiled.places.iter_mut().for_each(|place| place.0 += shift);
        for origin in &mut compiled.origins {
            origin.offsets = origin.offsets.start + shift..origin.offsets.end + shift;
        }
        // A rule has a block for each atom that triggers it.
        compiled.sensors.sort_by_key(|sensor| sensor.1);
        compiled.sensors.dedup();
        compiled.calls.sort_by_key(|call| call.2);
        compiled.calls.dedup();
        compiled.image = image::seal(Kind::RELOG, format::VERSION, &body);
        Ok(compiled)
    }
}
