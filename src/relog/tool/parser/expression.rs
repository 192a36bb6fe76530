//! Numbers, arithmetic and calls.

use super::{Parser, unknown};
use crate::relog::format::op;
use crate::relog::tool::Checked;
use crate::relog::tool::lexer::Class;
use crate::relog::tool::syntax::{Expression, Name, Term};
use crate::relog::{BROADCAST, INFINITY, MAX_ARITY, ROOT, Sensor, Value};
use crate::text::{Diagnostic, Span};
use alloc::{format, vec::Vec};

const MAX_NESTING: usize = 100;
const CONSTANTS: [&str; 6] =
    ["sys_root", "sys_broadcast", "sys_infinity", "sys_nodeId", "true", "false"];

type Terms<'a> = Vec<(Term<'a>, Span)>;

pub fn named_constant(name: &str) -> Option<Term<'static>> {
    let value = match name.strip_prefix("sys_").or(name.strip_prefix("sys.")) {
        Some("nodeId" | "nodeID") => return Some(Term::NodeId),
        Some("root") => ROOT,
        Some("broadcast") => BROADCAST,
        Some("infinity") => INFINITY,
        None if name == "true" => 1,
        None if name == "false" => 0,
        _ => return None,
    };
    Some(Term::Constant(Value::int(value)))
}

/// The sign belongs to the number, or -2147483648 could not be written.
fn number(text: &str, negative: bool, span: Span) -> Checked<Value> {
    let refuse = |why: &str| Diagnostic::error(span, format!("`{text}` {why}"));
    let hex = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    let (digits, radix) = hex.map_or((text, 10), |digits| (digits, 16));
    if !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix)) {
        let magnitude = i64::from_str_radix(digits, radix).unwrap_or(i64::MAX);
        let whole = i32::try_from(if negative { -magnitude } else { magnitude });
        return whole.map(Value::int).map_err(|_| {
            refuse("does not fit in 32 bits")
                .with_help("integers run from -2147483648 to 2147483647")
        });
    }
    let float: f32 = text.parse().map_err(|_| refuse("is not a number"))?;
    let value = Value::float(if negative { -float } else { float });
    value.checked().map_err(|_| refuse("is too large for a 32-bit float"))
}

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Checked<Expression<'a>> {
        let (start, mut terms) = (self.token.span, Vec::new());
        self.sum(&mut terms)?;
        Ok(Expression { terms, span: start.to(self.previous) })
    }

    /// Expressions between two signs, separated by commas.
    pub(super) fn list(&mut self, open: &str, close: &str) -> Checked<Vec<Expression<'a>>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.take(close)? {
            if !items.is_empty() && !self.take(",")? {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            let item = self.expression()?;
            if items.len() == MAX_ARITY {
                let message = format!("a fact, a message or a call has at most {MAX_ARITY} values");
                return Err(Diagnostic::error(item.span, message));
            }
            items.push(item);
        }
        Ok(items)
    }

    fn sum(&mut self, terms: &mut Terms<'a>) -> Checked<()> {
        self.chain(terms, [("+", op::ADD), ("-", op::SUBTRACT)], |parser, terms| {
            parser.chain(terms, [("*", op::MULTIPLY), ("/", op::DIVIDE)], Self::factor)
        })
    }

    fn chain(
        &mut self,
        terms: &mut Terms<'a>,
        operators: [(&str, u8); 2],
        operand: fn(&mut Self, &mut Terms<'a>) -> Checked<()>,
    ) -> Checked<()> {
        let start = self.token.span;
        operand(self, terms)?;
        while let Some(&(_, opcode)) = operators.iter().find(|(sign, _)| self.at(sign)) {
            self.advance()?;
            operand(self, terms)?;
            terms.push((Term::Operator(opcode), start.to(self.previous)));
        }
        Ok(())
    }

    fn factor(&mut self, terms: &mut Terms<'a>) -> Checked<()> {
        if self.nesting == MAX_NESTING {
            let message = format!("an expression nests at most {MAX_NESTING} deep");
            return Err(Diagnostic::error(self.token.span, message));
        }
        self.nesting += 1;
        if self.at("+") || self.at("-") {
            self.signed(terms)?;
        } else if self.take("(")? {
            self.sum(terms)?;
            self.expect(")")?;
        } else {
            let start = self.token.span;
            let term = self.operand(terms)?;
            terms.push((term, start.to(self.previous)));
        }
        self.nesting -= 1;
        Ok(())
    }

    fn signed(&mut self, terms: &mut Terms<'a>) -> Checked<()> {
        let sign = self.advance()?;
        let negative = sign.text == "-";
        if self.token.class == Class::Number {
            let digits = self.advance()?;
            let span = sign.span.to(digits.span);
            terms.push((Term::Constant(number(digits.text, negative, span)?), span));
            return Ok(());
        }
        let doubled = self.token.span.start == sign.span.end && self.take(sign.text)?;
        self.factor(terms)?;
        let (constant, opcode) = match (negative, doubled) {
            (false, false) => return Ok(()),
            (false, true) => (1, op::ADD),
            (true, true) => (1, op::SUBTRACT),
            (true, false) => (-1, op::MULTIPLY),
        };
        terms.push((Term::Constant(Value::int(constant)), sign.span));
        terms.push((Term::Operator(opcode), sign.span.to(self.previous)));
        Ok(())
    }

    fn operand(&mut self, terms: &mut Terms<'a>) -> Checked<Term<'a>> {
        let class = self.token.class;
        if matches!(class, Class::Sign | Class::End) {
            return Err(self.expected("a value"));
        }
        let word = self.advance()?;
        match class {
            Class::Number => number(word.text, false, word.span).map(Term::Constant),
            Class::Variable => Ok(Term::Variable(word.text)),
            Class::Function if word.text == "_" => Ok(Term::Wildcard),
            Class::Function => self.call(word, terms),
            _ => named_constant(word.text).ok_or_else(|| self.not_a_value(word)),
        }
    }

    fn not_a_value(&self, word: Name) -> Diagnostic {
        let text = word.text;
        let help = if self.at("(") {
            format!("a function's name starts with an underscore: `_{text}`")
        } else if Sensor::named(text).is_some() && text.starts_with("sys") {
            format!("read the sensor with `_sense({text})`")
        } else if text.starts_with("sys") {
            return unknown("constant", word, &CONSTANTS);
        } else {
            "values are numbers, and a variable starts in upper case".into()
        };
        Diagnostic::error(word.span, format!("`{text}` is not a value")).with_help(help)
    }

    fn call(&mut self, name: Name<'a>, terms: &mut Terms<'a>) -> Checked<Term<'a>> {
        if !self.at("(") {
            let help = "a name that starts with `_` is a function; `_` alone ignores a value";
            return Err(self.expected("`(`").with_help(help));
        }
        if name.text == "_sense" {
            self.advance()?;
            if !matches!(self.token.class, Class::Name | Class::Variable) {
                return Err(self.expected("a sensor, such as `sys_ADC0`"));
            }
            let port = self.advance()?;
            let sensor =
                Sensor::named(port.text).ok_or_else(|| unknown("sensor", port, &Sensor::NAMES))?;
            return self.expect(")").map(|()| Term::Sense(sensor));
        }
        let arguments = self.list("(", ")")?;
        let arity = arguments.len();
        terms.extend(arguments.into_iter().flat_map(|argument| argument.terms));
        match (name.text, arity) {
            ("_random", 2) => Ok(Term::Random),
            ("_random", _) => Err(Diagnostic::error(
                name.span.to(self.previous),
                "`_random` takes a lower and an upper bound",
            )),
            _ => Ok(Term::Call { name: name.text, arity }),
        }
    }
}
