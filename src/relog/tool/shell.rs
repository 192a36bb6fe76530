//! Code for statements, configuration lines and the expiry of volatile facts.

use super::Shape;
use super::assembler::Assembler;
use super::declarations::Key;
use super::syntax::{Action, Event, Expression, PredicateLine, Statement, Verb};
use crate::relog::format::{op, tag};
use crate::relog::{Setting, Value};
use crate::text::{Diagnostic, Parsed};
use alloc::{format, vec::Vec};
use core::ops::RangeInclusive;

const ANY: RangeInclusive<i32> = i32::MIN..=i32::MAX;

/// Refuses now a constant that could only fault on the node.
fn check_whole(expression: &Expression, what: &str, range: RangeInclusive<i32>) -> Parsed<()> {
    let message = match expression.constant().map(Value::to_int) {
        Some(None) => format!("{what} is a whole number"),
        Some(Some(whole)) if !range.contains(&whole) => {
            format!("{what} runs from {} to {}", range.start(), range.end())
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::error(expression.span, message))
}

impl<'a> Assembler<'a> {
    pub fn configuration(&mut self, line: &Action<'a>) -> Parsed<()> {
        self.block(tag::START, None, line.span, |it| it.action(line).map(|()| Vec::new()))
    }

    pub fn statement(&mut self, statement: &Statement<'a>) -> Parsed<()> {
        let owner = match &statement.event {
            Event::Boot => None,
            Event::Timer(timer) => Some(Key::Timer(timer.text)),
            Event::Generate(atom) => Some(Key::Predicate(atom.name.text)),
            Event::Receive { message_type, patterns } => {
                Some(Key::Message { message_type: *message_type, arity: patterns.len() })
            }
        };
        let tag = if owner.is_some() { tag::STATEMENT } else { tag::BOOT };
        self.block(tag, owner, statement.span, |it| {
            it.match_row(statement.event.patterns(), 0, 0)?;
            statement.actions.iter().try_for_each(|action| it.action(action))?;
            Ok(Vec::new())
        })
    }

    /// `@volatile: t` is a last statement `t() -> delete(p)`.
    pub fn expiry(&mut self, line: &PredicateLine<'a>) -> Parsed<()> {
        line.volatile.iter().try_for_each(|timer| {
            self.block(tag::STATEMENT, Some(Key::Timer(timer.text)), timer.span, |it| {
                it.emit(op::DELETE, it.id(Key::Predicate(line.name.text)));
                Ok(Vec::new())
            })
        })
    }

    fn action(&mut self, action: &Action<'a>) -> Parsed<()> {
        let (arguments, span) = (&action.arguments[..], action.span);
        match action.verb {
            Verb::SetTimer { timer, opcode } => {
                if arguments[0].constant().is_some_and(|interval| interval.to_float() < 0.0) {
                    let message = "a timer's interval cannot be negative";
                    return Err(Diagnostic::error(arguments[0].span, message));
                }
                check_whole(&arguments[1], "a timer's count", 0..=i32::MAX)?;
                self.expressions(arguments)?;
                self.emit_at(span, opcode, self.id(Key::Timer(timer.text)), 0);
            }
            Verb::Send { addressed } => self.send(action, addressed)?,
            Verb::Set(setting) => {
                let range = if setting == Setting::DUTY_CYCLE { 0..=100 } else { ANY };
                check_whole(&arguments[0], setting.name(), range)?;
                self.small_expression(&arguments[0])?;
                self.emit_at(span, op::SET, setting.0.into(), 0);
            }
            Verb::UseProtocol(setting, name) => {
                let operand = self.id(Key::Protocol(name.text)) | u32::from(setting.0) << 8;
                self.emit_at(span, op::PROTOCOL, operand, 0);
            }
            Verb::Insert(name) => {
                self.expressions(arguments)?;
                self.emit_at(span, op::INSERT, self.id(Key::Predicate(name.text)), arguments.len());
            }
            Verb::Delete(name) => self.emit(op::DELETE, self.id(Key::Predicate(name.text))),
        }
        Ok(())
    }

    fn send(&mut self, action: &Action<'a>, addressed: bool) -> Parsed<()> {
        let (address, rest) = action.arguments.split_at(addressed.into());
        let (message_type, values) = (&rest[0], &rest[1..]);
        match address {
            [address] => {
                check_whole(address, "an address", ANY)?;
                self.small_expression(address)?;
            }
            _ => self.emit(op::ZERO, 0),
        }
        check_whole(message_type, "a message's type", ANY)?;
        self.small_expression(message_type)?;
        self.expressions(values)?;
        let (arity, span) = (values.len(), action.span);
        self.emit_at(span, op::SEND, arity as u32, arity);
        let message_type = message_type.constant().and_then(Value::to_int);
        self.compiled.sends.push(Shape { message_type, arity, span });
        Ok(())
    }
}
