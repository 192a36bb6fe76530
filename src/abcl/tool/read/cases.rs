//! Switches and their cases.

use super::keys::Object;
use super::{Read, Reader};
use crate::abcl::tool::model::{Constant, Modifier, Place, Selector, Switch, modified, parse_hex};
use crate::abcl::tool::syntax::{Json, Node};
use crate::abcl::{Kind, Link, Value, error, format::float};
use crate::abcl::{format::field, runtime::bits::trim_nuls};
use crate::text::{Diagnostic, Span};
use alloc::{collections::BTreeMap, vec::Vec};

impl Reader<'_> {
    pub fn switch(&mut self, object: &Object<'_>) -> Read<Switch> {
        self.check_keys(object, &["switch", "on"], "a switch")?;
        let subject = self.single(object.require("switch", "a control statement")?, "`switch`")?;
        let on = object.require("on", "a switch")?;
        let Json::List(cases) = &on.json else {
            return Err(Diagnostic::error(on.span, "`on` is a list of cases"));
        };
        let mut switch = Switch { subject, cases: Vec::new(), default: None };
        let mut seen = BTreeMap::new();
        for case in cases {
            self.case(case, &mut switch, &mut seen).unwrap_or_else(|error| self.report.add(error));
        }
        if let Place::Meta { required, .. } = &mut switch.subject.place {
            *required = switch.default.is_none() && !seen.contains_key(&Some(Constant::Null));
        }
        Ok(switch)
    }

    /// `seen` holds the constants so far, and `None` for `$default`.
    fn case(
        &mut self,
        node: &Node,
        switch: &mut Switch,
        seen: &mut BTreeMap<Option<Constant>, Span>,
    ) -> Read<()> {
        let object = self.object(node, "a case is an object with `case` and `do`")?;
        if object.is_comment() {
            return Ok(());
        }
        self.check_keys(&object, &["case", "do"], "a case")?;
        let label = object.require("case", "a case")?;
        let body = self.block(object.require("do", "a case")?);
        let mut selector = match &label.json {
            Json::Text(text) if text == "$default" => None,
            Json::Object(_) => Some(self.single(label, "`case`")?),
            _ => Some(self.scalar_or_bytes(label)?),
        };
        let identity = match selector.as_mut().map(|selector| &mut selector.place) {
            Some(Place::Const(constant)) => {
                *constant = as_read_by(&switch.subject, constant);
                self.warn_if_never_read(&switch.subject, constant, label.span);
                Some(Some(constant.identity()))
            }
            Some(_) => None,
            None => Some(None),
        };
        if let Some(earlier) = identity.map(|identity| *seen.entry(identity).or_insert(label.span))
            && earlier != label.span
        {
            let warning = Diagnostic::warning(label.span, "this case never runs");
            self.report.add(warning.with_label(earlier, "because this one comes first"));
            return Ok(());
        }
        match selector {
            Some(selector) => switch.cases.push((selector, body)),
            None => switch.default = Some(body),
        }
        Ok(())
    }

    fn warn_if_never_read(&mut self, subject: &Selector, constant: &Constant, span: Span) {
        let (Place::Field(field), [], Link::Up) = (&subject.place, &*subject.modifiers, self.link)
        else {
            return;
        };
        let Err(why) = field.check(&constant.value()) else { return };
        let warning = Diagnostic::warning(span, "the switch's field never has this value");
        self.report.add(match why == error::RANGE && field.0.has(field::SIGNED) {
            true => warning.with_help(r#"a field is signed unless it has "signed": false"#),
            false => warning,
        });
    }
}

/// `constant` in the form that `selector` gives, so that the two can be equal.
pub fn as_read_by(selector: &Selector, constant: &Constant) -> Constant {
    let is_field = matches!(selector.place, Place::Field(_) | Place::Payload(_));
    let converted = match (selector.kind(), constant, &selector.place) {
        (Kind::Hex, Constant::Text(text), _) => parse_hex(text).map(Constant::Hex),
        (Kind::Text, Constant::Text(text), _) if is_field => {
            Some(Constant::Text(trim_nuls(text).into()))
        }
        (Kind::Text, Constant::Bytes(text), _) if is_field => {
            Some(Constant::Bytes(trim_nuls(text).into()))
        }
        (Kind::Time, ..) => modified(constant.value(), &[Modifier::ToTime]).ok(),
        (Kind::Int, Constant::Text(_), _) => modified(constant.value(), &[Modifier::ToNumber]).ok(),
        (Kind::Float, Constant::Float(bits), Place::Field(field))
            if selector.modifiers.is_empty() =>
        {
            let stored = float::to_bits(f64::from_bits(*bits), field.width());
            let read: crate::Result<Value<'_>> =
                stored.and_then(|word| float::from_bits(word, field.width()));
            read.ok().as_ref().map(Constant::from)
        }
        _ => None,
    };
    converted.unwrap_or_else(|| constant.clone())
}
