//! Expressions of every language, by precedence climbing.

use super::{Cursor, Lexicon, Parsed, Span};

/// How tightly an operator binds its operands. From loose to tight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// Groups to the left. A higher level binds tighter.
    Left(u8),
    /// Groups to the right, and binds tighter than a prefix: `-a ** -b` is `-(a ** (-b))`.
    Power,
}

/// A language's operators and operands, and what it makes of them.
pub trait Grammar<'t>: Lexicon + Sized {
    type Expression;
    type Infix: Copy + 'static;
    type Prefix;

    const INFIX: &'static [(Self::Infix, &'static str, Binding)];

    /// Takes a prefix operator, if one is next.
    fn prefix(cursor: &mut Cursor<'t, Self>) -> Option<Self::Prefix>;

    /// Takes a number, a name or a call.
    fn operand(cursor: &mut Cursor<'t, Self>) -> Parsed<Self::Expression>;

    fn unary(operator: Self::Prefix, operand: Self::Expression, span: Span) -> Self::Expression;

    fn binary(operator: Self::Infix, sides: [Self::Expression; 2], span: Span) -> Self::Expression;

    /// `span` includes the parentheses.
    fn grouped(inner: Self::Expression, _span: Span) -> Self::Expression {
        inner
    }
}

impl<'t, G: Grammar<'t>> Cursor<'t, G> {
    pub fn expression(&mut self) -> Parsed<G::Expression> {
        self.chain(0)
    }

    fn chain(&mut self, loosest: u8) -> Parsed<G::Expression> {
        let start = self.next.span;
        let mut left = self.nested(Self::factor)?;
        while let Some((operator, Binding::Left(level))) = self.infix()
            && level >= loosest
        {
            self.advance();
            let right = self.chain(level + 1)?;
            left = G::binary(operator, [left, right], self.since(start));
        }
        Ok(left)
    }

    fn factor(&mut self) -> Parsed<G::Expression> {
        let start = self.next.span;
        if let Some(operator) = G::prefix(self) {
            let operand = self.nested(Self::factor)?;
            return Ok(G::unary(operator, operand, self.since(start)));
        }
        let base = if self.accept("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            G::grouped(inner, self.since(start))
        } else {
            G::operand(self)?
        };
        let Some((operator, Binding::Power)) = self.infix() else { return Ok(base) };
        self.advance();
        let exponent = self.nested(Self::factor)?;
        Ok(G::binary(operator, [base, exponent], self.since(start)))
    }

    fn infix(&self) -> Option<(G::Infix, Binding)> {
        let found = G::INFIX.iter().find(|(_, sign, _)| self.at(sign));
        found.map(|&(operator, _, binding)| (operator, binding))
    }
}
