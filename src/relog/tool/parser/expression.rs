//! Numbers, arithmetic and calls.

use super::{Parser, unknown};
use crate::relog::format::op;
use crate::relog::tool::lexer::ReLog;
use crate::relog::tool::syntax::{Expression, Name, Term};
use crate::relog::{BROADCAST, INFINITY, MAX_ARITY, ROOT, Sensor, Value};
use crate::text::{Binding, Diagnostic, Grammar, Kind, Parsed, Span};
use alloc::{format, vec::Vec};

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
fn number(text: &str, negative: bool, span: Span) -> Parsed<Value> {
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

impl<'a> Grammar<'a> for ReLog {
    type Expression = Expression<'a>;
    type Infix = u8;
    /// Each sign stands for an operator and its second operand.
    type Prefix = Option<(u8, i32)>;

    const INFIX: &'static [(u8, &'static str, Binding)] = &[
        (op::ADD, "+", Binding::Left(0)),
        (op::SUBTRACT, "-", Binding::Left(0)),
        (op::MULTIPLY, "*", Binding::Left(1)),
        (op::DIVIDE, "/", Binding::Left(1)),
    ];

    fn prefix(parser: &mut Parser<'a>) -> Option<Self::Prefix> {
        if !(parser.at("+") || parser.at("-")) || parser.ahead(1).kind == Kind::Number {
            return None;
        }
        let sign = parser.advance();
        let is_doubled = parser.next.span.start == sign.span.end && parser.accept(sign.text);
        Some(match (sign.text, is_doubled) {
            ("+", false) => None,
            ("+", true) => Some((op::ADD, 1)),
            (_, true) => Some((op::SUBTRACT, 1)),
            (_, false) => Some((op::MULTIPLY, -1)),
        })
    }

    fn operand(parser: &mut Parser<'a>) -> Parsed<Expression<'a>> {
        let (start, mut terms) = (parser.next.span, Vec::new());
        let term = parser.term(&mut terms)?;
        let span = parser.since(start);
        terms.push((term, span));
        Ok(Expression { terms, span })
    }

    fn unary(sign: Self::Prefix, mut operand: Expression<'a>, span: Span) -> Expression<'a> {
        if let Some((opcode, constant)) = sign {
            let constant = Term::Constant(Value::int(constant));
            operand.terms.extend([(constant, span), (Term::Operator(opcode), span)]);
        }
        Expression { span, ..operand }
    }

    fn binary(opcode: u8, [mut left, right]: [Expression<'a>; 2], span: Span) -> Expression<'a> {
        left.terms.extend(right.terms);
        left.terms.push((Term::Operator(opcode), span));
        Expression { span, ..left }
    }

    fn grouped(inner: Expression<'a>, span: Span) -> Expression<'a> {
        Expression { span, ..inner }
    }
}

impl<'a> Parser<'a> {
    /// Expressions between two signs, separated by commas.
    pub(super) fn list(&mut self, open: &str, close: &str) -> Parsed<Vec<Expression<'a>>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.accept(close) {
            if !items.is_empty() && !self.accept(",") {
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

    /// The last term of an operand. A call's arguments go to `terms`.
    fn term(&mut self, terms: &mut Terms<'a>) -> Parsed<Term<'a>> {
        let (start, negative) = (self.next.span, self.at("-"));
        if self.accept("-") || self.accept("+") || self.next.kind == Kind::Number {
            return number(self.advance().text, negative, self.since(start)).map(Term::Constant);
        }
        let word = self.expect_kind(Kind::Name, "a value")?;
        match word.text.as_bytes() {
            [b'A'..=b'Z', ..] => Ok(Term::Variable(word.text)),
            b"_" => Ok(Term::Wildcard),
            [b'_', ..] => self.call(word, terms),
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

    fn call(&mut self, name: Name<'a>, terms: &mut Terms<'a>) -> Parsed<Term<'a>> {
        if !self.at("(") {
            let help = "a name that starts with `_` is a function; `_` alone ignores a value";
            return Err(self.expected("`(`").with_help(help));
        }
        if name.text == "_sense" {
            self.advance();
            let port = self.expect_kind(Kind::Name, "a sensor, such as `sys_ADC0`")?;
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
                self.since(name.span),
                "`_random` takes a lower and an upper bound",
            )),
            _ => Ok(Term::Call { name: name.text, arity }),
        }
    }
}
