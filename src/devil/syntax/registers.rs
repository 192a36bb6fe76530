//! Registers and their actions.

use super::cursor::Parser;
use super::{Action, Assignment, Register, RegisterAttribute, Source, Word};
use crate::devil::limits;
use crate::text::{Kind, Parsed};
use alloc::{vec, vec::Vec};

impl<'a> Parser<'a> {
    pub fn register(&mut self) -> Parsed<Register<'a>> {
        let name = self.name()?;
        let parameters = self.parameters()?;
        self.expect("=")?;
        let mut sources = vec![self.directed(Self::source)?];
        let mut attributes = Vec::new();
        while self.accept(",") {
            self.room_for_another(attributes.len(), limits::LIST)?;
            let may_be_source = sources.len() == 1 && attributes.is_empty();
            if may_be_source && self.is_at_source() {
                sources.push(self.directed(Self::source)?);
            } else {
                attributes.push(self.directed(Self::register_attribute)?);
            }
        }
        let ty = if self.accept(":") { Some(self.type_expression()?) } else { None };
        Ok(Register { name, parameters, sources, attributes, ty })
    }

    /// A name before a mask or a block is a misspelt attribute.
    fn is_at_source(&self) -> bool {
        let following = self.ahead(1 + usize::from(self.at("read") || self.at("write")));
        self.after_direction().kind == Kind::Name
            && following.kind != Kind::Quoted
            && following.text != "{"
    }

    fn source(&mut self) -> Parsed<Source<'a>> {
        let name = self.word(Kind::Name, "a port or a parameterized register")?;
        if self.at("(") {
            return Ok(Source::Application(name, self.list("()", Self::value)?));
        }
        Ok(Source::Port(name, if self.accept("@") { Some(self.value()?) } else { None }))
    }

    fn register_attribute(&mut self) -> Parsed<RegisterAttribute<'a>> {
        if self.accept("mask") {
            Ok(RegisterAttribute::Mask(self.word(Kind::Quoted, "a mask such as '1..0****'")?))
        } else if self.accept("pre") {
            Ok(RegisterAttribute::Pre(self.block(Self::action)?))
        } else if self.accept("post") {
            Ok(RegisterAttribute::Post(self.block(Self::action)?))
        } else {
            Err(self.expected("`mask`, `pre` or `post`"))
        }
    }

    fn action(&mut self) -> Parsed<Action<'a>> {
        let name = self.name()?;
        if self.accept(".") {
            return Ok(Action::Assign { structure: Some(name), assignment: self.assignment()? });
        }
        if self.at("=") && self.ahead(1).text == "{" {
            self.advance();
            return Ok(Action::Fill {
                structure: name,
                assignments: self.block(Self::assignment)?,
            });
        }
        Ok(Action::Assign { structure: None, assignment: self.assignment_to(name)? })
    }

    fn assignment(&mut self) -> Parsed<Assignment<'a>> {
        let variable = self.name()?;
        self.assignment_to(variable)
    }

    fn assignment_to(&mut self, variable: Word<'a>) -> Parsed<Assignment<'a>> {
        let mut indexes = Vec::new();
        while self.accept("[") {
            indexes.push(self.value()?);
            self.expect("]")?;
        }
        self.expect("=")?;
        Ok(Assignment { variable, indexes, value: self.value()? })
    }
}
