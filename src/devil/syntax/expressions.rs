//! Devil's operands and operators.

use super::cursor::{Devil, Parser};
use super::{Expr, Form, Operator};
use crate::devil::limits;
use crate::text::{Binding, Diagnostic, Grammar, Kind, Parsed, Span, Token};
use alloc::{boxed::Box, format};

impl<'a> Parser<'a> {
    /// An expression that is not part of another.
    pub fn value(&mut self) -> Parsed<Expr<'a>> {
        self.state.operands = 0;
        self.expression()
    }

    /// The part of an `if` that is in parentheses.
    pub fn condition(&mut self) -> Parsed<Expr<'a>> {
        self.expect("(")?;
        let condition = self.value()?;
        self.expect(")").map(|()| condition)
    }
}

impl<'a> Grammar<'a> for Devil<'a> {
    type Expression = Expr<'a>;
    type Infix = Operator;
    type Prefix = Token<'a>;

    const INFIX: &'static [(Operator, &'static str, Binding)] = &Operator::TABLE;

    fn prefix(parser: &mut Parser<'a>) -> Option<Token<'a>> {
        let sign = (parser.at("!") || parser.at("-")).then(|| parser.advance())?;
        parser.state.operands += 1;
        Some(sign)
    }

    fn operand(parser: &mut Parser<'a>) -> Parsed<Expr<'a>> {
        let start = parser.next;
        parser.state.operands += 1;
        if parser.state.operands > limits::OPERANDS {
            let limit = limits::OPERANDS;
            let message = format!("this expression has more than the limit of {limit} operands");
            return Err(Diagnostic::error(start.span, message));
        }
        let form = if parser.accept("true") || parser.accept("false") {
            Form::Bool(start.text == "true")
        } else if start.kind == Kind::Number {
            Form::Number(parser.number()?)
        } else {
            let name = parser.word(Kind::Name, "a value")?;
            if parser.at("(") {
                Form::Construct(name, parser.list("()", Parser::expression)?)
            } else {
                Form::Name(name)
            }
        };
        Ok(Expr { form, span: parser.since(start.span) })
    }

    fn unary(sign: Token<'a>, operand: Expr<'a>, span: Span) -> Expr<'a> {
        if sign.text == "!" {
            return Expr { form: Form::Not(Box::new(operand)), span };
        }
        let zero = Expr { form: Form::Number(0), span: sign.span };
        Self::binary(Operator::Subtract, [zero, operand], span)
    }

    fn binary(operator: Operator, [left, right]: [Expr<'a>; 2], span: Span) -> Expr<'a> {
        Expr { form: Form::Binary(operator, Box::new(left), Box::new(right)), span }
    }

    fn grouped(inner: Expr<'a>, span: Span) -> Expr<'a> {
        Expr { span, ..inner }
    }
}
