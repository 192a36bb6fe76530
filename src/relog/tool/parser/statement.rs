//! The shell: events and actions.

use super::{Parser, unknown};
use crate::relog::format::op;
use crate::relog::tool::syntax::{Action, Event, Expression, Statement, Verb};
use crate::relog::{Setting, Value};
use crate::text::{Diagnostic, Parsed};
use alloc::vec::Vec;

const EVENTS: [&str; 3] = ["boot", "generate", "receive"];
const ACTIONS: [&str; 8] = [
    "setTimer",
    "setTimerMilli",
    "send",
    "setTxPower",
    "setChannel",
    "setDutyCycle",
    "insert",
    "delete",
];

type Parts<'a> = (Verb<'a>, Vec<Expression<'a>>);

impl<'a> Parser<'a> {
    pub(super) fn statement(&mut self) -> Parsed<Statement<'a>> {
        let start = self.next.span;
        let event = self.event()?;
        self.expect("->")?;
        let mut actions = Vec::from([self.action()?]);
        while self.accept(",") {
            actions.push(self.action()?);
        }
        let span = self.since(start);
        self.accept(".");
        Ok(Statement { event, actions, span })
    }

    fn event(&mut self) -> Parsed<Event<'a>> {
        if ACTIONS.contains(&self.next.text) {
            return Err(self.expected("an event").with_help("a comma separates two actions"));
        }
        let name = self.name("an event")?;
        self.expect("(")?;
        let event = match name.text {
            "boot" => Event::Boot,
            "generate" => Event::Generate(self.atom()?),
            "receive" => {
                let written = self.expression()?;
                let message_type = written.constant().and_then(Value::to_int).ok_or_else(|| {
                    Diagnostic::error(written.span, "a received message's type is an integer")
                })?;
                self.expect(",")?;
                Event::Receive { message_type, patterns: self.list("<", ">")? }
            }
            _ if self.at(")") => Event::Timer(name),
            _ => return Err(unknown("event", name, &EVENTS)),
        };
        self.expect(")").map(|()| event)
    }

    fn action(&mut self) -> Parsed<Action<'a>> {
        let name = self.name("an action")?;
        let parts: fn(&mut Self) -> Parsed<Parts<'a>> = match name.text {
            "setTimer" => |parser| parser.set_timer(op::TIMER_S),
            "setTimerMilli" => |parser| parser.set_timer(op::TIMER_MS),
            "send" => Self::send,
            "setTxPower" | "sendTxPower" => |parser| parser.set(Setting::TX_POWER),
            "setChannel" => |parser| parser.set(Setting::CHANNEL),
            "setDutyCycle" | "setDucyCycle" => |parser| parser.set(Setting::DUTY_CYCLE),
            "insert" => {
                |parser| parser.atom().map(|atom| (Verb::Insert(atom.name), atom.arguments))
            }
            "delete" => Self::delete,
            _ => return Err(unknown("action", name, &ACTIONS)),
        };
        let bare = matches!(name.text, "insert" | "delete") && !self.at("(");
        if !bare {
            self.expect("(")?;
        }
        let (verb, arguments) = parts(self)?;
        if !bare {
            self.expect(")")?;
        }
        Ok(Action { verb, arguments, span: self.since(name.span) })
    }

    fn set_timer(&mut self, opcode: u8) -> Parsed<Parts<'a>> {
        let timer = self.name("a timer's name")?;
        if EVENTS.contains(&timer.text) || ACTIONS.contains(&timer.text) {
            return Err(Diagnostic::error(timer.span, "a timer cannot have a keyword as its name"));
        }
        let mut arguments = Vec::new();
        for what in ["`,` and an interval", "`,` and a count, such as 1 or sys_infinity"] {
            if !self.accept(",") {
                return Err(self.expected(what));
            }
            arguments.push(self.expression()?);
        }
        Ok((Verb::SetTimer { timer, opcode }, arguments))
    }

    fn send(&mut self) -> Parsed<Parts<'a>> {
        let may_be_addressed = !self.accept(",");
        let mut arguments = Vec::from([self.send_argument()?]);
        let addressed = may_be_addressed && !self.at("<");
        if addressed {
            arguments.push(self.send_argument()?);
        }
        arguments.extend(self.list("<", ">")?);
        Ok((Verb::Send { addressed }, arguments))
    }

    fn send_argument(&mut self) -> Parsed<Expression<'a>> {
        let argument = self.expression().and_then(|it| self.expect(",").map(|()| it));
        argument.map_err(|error| match error.help {
            Some(_) => error,
            None => error.with_help("write `send(type, <A, B>)` or `send(address, type, <A, B>)`"),
        })
    }

    fn set(&mut self, setting: Setting) -> Parsed<Parts<'a>> {
        Ok((Verb::Set(setting), Vec::from([self.expression()?])))
    }

    fn delete(&mut self) -> Parsed<Parts<'a>> {
        let name = self.name("a predicate's name")?;
        if self.at("(") {
            return Err(self.expected("`)`").with_help("`delete(p)` removes all facts of p"));
        }
        Ok((Verb::Delete(name), Vec::new()))
    }
}
