//! Type expressions.

use super::cursor::Parser;
use super::{Directed, Direction, Element, Equation, Parameter, Piece, Type};
use crate::devil::limits;
use crate::text::{Kind, Parsed};
use alloc::vec::Vec;

impl<'a> Parser<'a> {
    pub fn type_expression(&mut self) -> Parsed<Type<'a>> {
        let start = self.next.span;
        let element = self.nested(Self::element)?;
        let mut lengths = Vec::new();
        while self.at("[") {
            lengths.push(self.number_in("[", "]")?);
        }
        Ok(Type { element, lengths, span: self.since(start) })
    }

    /// Empty when no parenthesis follows.
    pub fn parameters(&mut self) -> Parsed<Vec<Parameter<'a>>> {
        if !self.at("(") {
            return Ok(Vec::new());
        }
        self.list("()", |parser| {
            let name = parser.name()?;
            parser.expect(":")?;
            Ok(Parameter { name, ty: parser.type_expression()? })
        })
    }

    fn element(&mut self) -> Parsed<Element<'a>> {
        // `signed` is not reserved.
        let signed = self.next.text == "signed" && self.ahead(1).text == "int";
        if signed {
            self.advance();
        }
        if self.accept("int") {
            if self.at("{") {
                return Ok(Element::Ranged { signed, ranges: self.list("{}", Self::range)? });
            }
            Ok(Element::Int { signed, width: self.number_in("(", ")")? })
        } else if self.accept("bit") {
            Ok(Element::Int { signed, width: self.number_in("[", "]")? })
        } else if self.accept("bool") {
            Ok(Element::Bool)
        } else if self.accept("{") {
            self.equations().map(Element::Enumeration)
        } else {
            self.word(Kind::Name, "a type such as `bool`, `int(4)` or `{ ON <=> '1', ... }`")
                .map(Element::Named)
        }
    }

    fn number_in(&mut self, open: &str, close: &str) -> Parsed<i128> {
        self.expect(open)?;
        let number = self.number()?;
        self.expect(close)?;
        Ok(number)
    }

    fn equations(&mut self) -> Parsed<Vec<Equation<'a>>> {
        let mut equations = Vec::new();
        loop {
            self.room_for_another(equations.len(), limits::PATTERNS)?;
            let (equation, comments) = self.commented(Self::equation)?;
            equations.push(Equation { comments, ..equation });
            let has_comma = self.accept(",");
            if self.accept("}") {
                return Ok(equations);
            }
            if !has_comma {
                return Err(self.expected("`,` or `}`"));
            }
        }
    }

    fn equation(&mut self) -> Parsed<Equation<'a>> {
        let private = self.accept("private");
        let name = self.name()?;
        let parameters = self.parameters()?;
        let only = match self.next.text {
            "<=" => Some(Direction::Read),
            "=>" => Some(Direction::Write),
            "<=>" => None,
            _ => return Err(self.expected("`<=` (read), `=>` (write) or `<=>` (both)")),
        };
        self.advance();
        let start = self.next.span;
        let item = self.separated("#", Self::piece)?;
        let pattern = Directed { only, item, span: self.since(start) };
        Ok(Equation { name, comments: Vec::new(), private, parameters, pattern })
    }

    fn piece(&mut self) -> Parsed<Piece<'a>> {
        match self.next.kind {
            Kind::Number => self.number().map(Piece::Number),
            Kind::Name => self.name().map(Piece::Parameter),
            _ => self.word(Kind::Quoted, "bits such as '01', or a number").map(Piece::Bits),
        }
    }
}
