//! The device, its conditional definitions, and recovery from a mistake.

use super::cursor::Parser;
use super::{Branch, Definition, Device, DeviceParameter, Guard, NamedType, Object, Range};
use crate::text::{Diagnostic, Kind, Parsed, Span, Token};
use alloc::{vec, vec::Vec};

impl<'a> Parser<'a> {
    pub fn device(&mut self) -> Parsed<Device<'a>> {
        let comments = self.take_comments(true);
        self.expect("device")?;
        let name = self.name()?;
        let parameters = self.list("()", |parser| {
            let (parameter, comments) = parser.commented(Self::device_parameter)?;
            Ok(DeviceParameter { comments, ..parameter })
        })?;
        let (conditions, definitions, skipped_names) = (Vec::new(), Vec::new(), Vec::new());
        let mut device =
            Device { name, comments, parameters, conditions, definitions, skipped_names };
        self.expect("{")?;
        if self.at("}") {
            self.report(self.expected("a definition"));
        }
        if let Err(error) = self.definitions(&mut device, &Guard::new()) {
            self.report(error);
        } else {
            self.accept(";");
            if !self.at_end() {
                self.report(self.expected("the end of the file after the device"));
            }
        }
        device.comments.extend(self.take_comments(true));
        let unread = self.next;
        while !self.at_end() {
            self.advance();
        }
        self.note_skipped(unread);
        device.skipped_names = core::mem::take(&mut self.state.skipped_names);
        Ok(device)
    }

    fn device_parameter(&mut self) -> Parsed<DeviceParameter<'a>> {
        let name = self.name()?;
        self.expect(":")?;
        let ty = self.type_expression()?;
        let offsets = if !self.accept("port") {
            None
        } else if self.accept("@") {
            Some(self.list("{}", Self::range)?)
        } else {
            Some(vec![Range { first: 0, last: 0, span: name.span }])
        };
        Ok(DeviceParameter { name, comments: Vec::new(), ty, offsets })
    }

    /// Up to and including the closing brace.
    fn definitions(&mut self, device: &mut Device<'a>, guard: &Guard) -> Parsed<()> {
        while !self.accept("}") {
            if self.has_given_up() {
                return Err(self.expected("`}`"));
            }
            self.recovering(|parser| parser.definition(device, guard));
        }
        Ok(())
    }

    fn definition(&mut self, device: &mut Device<'a>, guard: &Guard) -> Parsed<()> {
        if self.accept("if") {
            return self.nested(|parser| parser.conditional(device, guard));
        }
        let (object, comments) = self.commented(|parser| {
            let object = parser.object()?;
            parser.end_of_definition()?;
            Ok(object)
        })?;
        device.definitions.push(Definition { guard: guard.clone(), comments, object });
        Ok(())
    }

    fn conditional(&mut self, device: &mut Device<'a>, outer: &Guard) -> Parsed<()> {
        let condition = device.conditions.len();
        let start = self.next;
        let expression = self.condition().map_err(|error| self.report(error)).ok();
        if expression.is_none() {
            while !self.at("{") && !self.at_definition() && !self.at_end() {
                self.advance();
            }
            self.note_skipped(start);
        }
        device.conditions.push(expression);
        for holds in [true, false] {
            let guard = [outer.as_slice(), &[Branch { condition, holds }]].concat();
            if self.accept("{") {
                self.definitions(device, &guard)?;
                self.accept(";");
            } else {
                self.recovering(|parser| parser.definition(device, &guard));
            }
            if !holds || !self.accept("else") {
                break;
            }
        }
        Ok(())
    }

    fn object(&mut self) -> Parsed<Object<'a>> {
        let private = self.accept("private");
        if self.at("variable") {
            Ok(Object::Variable(self.variable(private)?))
        } else if self.accept("type") {
            let name = self.name()?;
            self.expect("=")?;
            Ok(Object::Type(NamedType { name, private, ty: self.type_expression()? }))
        } else if private {
            Err(self.expected("`variable` or `type` after `private`"))
        } else if self.accept("register") {
            Ok(Object::Register(self.register()?))
        } else if self.accept("structure") {
            Ok(Object::Structure(self.structure()?))
        } else if self.after_direction().text == "unused" {
            Ok(Object::Unused(self.unused()?))
        } else {
            Err(self.expected("`register`, `variable`, `structure`, `type`, `unused` or `if`"))
        }
    }

    /// A missing `;` is reported, but does not cost the definition before it.
    pub fn end_of_definition(&mut self) -> Parsed<()> {
        if self.accept(";") || self.at("else") {
            return Ok(());
        }
        if !self.at_definition() && !self.at("}") {
            return Err(self.expected("`;`"));
        }
        let end = self.last.span.end;
        let message = "expected `;` after this definition";
        self.state.diagnostics.push(Diagnostic::error(Span::new(end, end), message));
        Ok(())
    }

    fn at_definition(&self) -> bool {
        let keyword = self.ahead(usize::from(self.at("private")));
        let is_used_as_name = matches!(self.ahead(1).text, "=" | ":" | "[" | "," | ";");
        matches!(keyword.text, "register" | "variable" | "structure" | "type" | "unused")
            && !is_used_as_name
    }

    /// On a mistake, skips to where the next definition seems to start.
    pub fn recovering<T>(&mut self, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let start = self.next;
        match item(self) {
            Ok(item) => return Some(item),
            Err(error) => self.report(error),
        }
        let change = |text: &str| i32::from(text == "{") - i32::from(text == "}");
        let holds_definitions = matches!(start.text, "structure" | "if");
        let mut open: i32 = self.taken_since(start).map(|token| change(token.text)).sum();
        while !self.at_end() {
            let starts_next = self.at_definition() && !(holds_definitions && open > 0);
            if (self.next.span > start.span && starts_next) || (open <= 0 && self.at("}")) {
                break;
            }
            let token = self.advance();
            open += change(token.text);
            if open <= 0 && token.text == ";" {
                break;
            }
        }
        self.note_skipped(start);
        None
    }

    fn taken_since(&self, start: Token<'a>) -> impl Iterator<Item = Token<'a>> {
        let tokens = core::iter::successors(Some(start), |token| Some(self.after(*token)));
        tokens.take_while(|token| token.span < self.next.span)
    }

    fn note_skipped(&mut self, start: Token<'a>) {
        let names = self.taken_since(start).filter(|token| token.kind == Kind::Name);
        let names: Vec<&str> = names.map(|token| token.text).collect();
        self.state.skipped_names.extend(names);
    }
}
