//! Payload selectors.

use super::keys::Object;
use super::{Read, Reader, selectors};
use crate::abcl::format::field::{BCD, BOOLEAN, FLOAT, HEX, INTEGER, LITTLE, MAX_BYTES, TEXT};
use crate::abcl::format::field::{SIGNED, UNSIGNED};
use crate::abcl::tool::model::{Constant, Modifier, Place, Selector, field_at};
use crate::abcl::tool::syntax::{Json, Node};
use crate::abcl::{Kind, runtime::json::number_in};
use crate::text::Diagnostic;
use alloc::format;

pub const KEYS: &[&str] = &[
    "byte",
    "bytelength",
    "bit",
    "bitlength",
    "type",
    "byteorder",
    "format",
    "signed",
    "calculation",
];
pub const TYPES: &[&str] =
    &["integer", "number", "string", "boolean", "datetime", "hexstring", "int", "uint", "float"];

impl Reader<'_> {
    pub fn field(&mut self, object: &Object<'_>) -> Read<Selector> {
        object.allow_only(KEYS, "a payload selector")?;
        let (start, width) = self.extent(object)?;
        let type_name = object.word("type", TYPES)?.unwrap_or("integer");
        let field_type = match (type_name, object.word("format", &["bcd8421", "epoch"])?) {
            ("integer" | "int" | "uint" | "datetime", Some("bcd8421")) => BCD,
            ("integer" | "int" | "uint" | "datetime", _) => INTEGER,
            (_, Some(format)) => {
                let message = format!("the format `{format}` does not apply to a {type_name}");
                return Err(Diagnostic::error(object.require("format", "")?.span, message));
            }
            ("number" | "float", _) => FLOAT,
            ("boolean", _) => BOOLEAN,
            ("string", _) => TEXT,
            _ => HEX,
        };
        check_width(object, field_type, width)?;
        let order = object.word("byteorder", &["big", "little", "small"])?;
        let is_little = order.is_some_and(|order| order != "big");
        // Text has no byte order, and hex shows its most significant byte first.
        let order = match field_type {
            TEXT => LITTLE,
            _ if is_little != (field_type == HEX) => LITTLE,
            _ => 0,
        };
        let range = match (field_type, signed(object)?, type_name) {
            (BCD | BOOLEAN, ..) | (INTEGER, Some(false), _) | (INTEGER, None, "uint") => UNSIGNED,
            (INTEGER, Some(true), _) | (INTEGER, None, "int") => SIGNED,
            // Nobody means -1 by a set bit.
            (INTEGER, None, _) if width == 1 => UNSIGNED,
            (INTEGER, None, _) => SIGNED,
            _ => 0,
        };
        let place = Place::Field(field_at(start, width, field_type | order | range));
        let mut selector = Selector::new(place, object.span);
        selectors::calculate(object, &mut selector)?;
        if type_name == "datetime" {
            selector.modifiers.push(Modifier::ToTime);
        }
        Ok(selector)
    }

    /// The first bit and the width in bits.
    fn extent(&mut self, object: &Object<'_>) -> Read<(usize, usize)> {
        const LAST_BYTE: usize = MAX_BYTES - 1;
        let byte = count(object, "byte", 0, LAST_BYTE)?.unwrap_or(0);
        let bit = count(object, "bit", 0, MAX_BYTES * 8 - 1)?;
        let bytes = count(object, "bytelength", 1, MAX_BYTES)?;
        let width = match (count(object, "bitlength", 1, MAX_BYTES * 8)?, bytes, bit) {
            (Some(bits), ..) => {
                let both = "a selector has `bytelength` or `bitlength`, not both";
                object.refuse("bytelength", both).map(|()| bits)?
            }
            (None, None, Some(_)) => 1,
            (None, Some(1), Some(_)) if !is_text(object) => {
                let span = object.key_span("bytelength").unwrap_or_default();
                let message = "`bit` without `bitlength` selects one bit, not a byte";
                self.report.add(Diagnostic::warning(span, message).with_help("write `bitlength`"));
                1
            }
            (None, bytes, _) => bytes.unwrap_or(1) * 8,
        };
        let start = byte * 8 + bit.unwrap_or(0);
        if start + width > MAX_BYTES * 8 && (start / 8 > LAST_BYTE || !is_text(object)) {
            let message = "the field reaches past byte 65,535, which is the limit";
            return Err(Diagnostic::error(object.span, message));
        }
        Ok((start, width))
    }
}

fn is_text(object: &Object<'_>) -> bool {
    matches!(object.word("type", TYPES), Ok(Some("string" | "hexstring")))
}

fn check_width(object: &Object<'_>, field_type: u8, width: usize) -> Read<()> {
    let (message, help) = match field_type {
        INTEGER | BCD if width > 64 => {
            ("an integer has at most 8 bytes", r#"for longer data, use "type": "hexstring""#)
        }
        FLOAT if !matches!(width, 16 | 32 | 64) => (
            "a floating-point number has a `bytelength` of 2, 4 or 8",
            r#"for a scaled integer, use "type": "integer" and a `calculation`"#,
        ),
        TEXT | HEX if !width.is_multiple_of(8) => {
            ("text is made of whole bytes", "give a `bitlength` that is a multiple of 8")
        }
        _ => return Ok(()),
    };
    let length = object.get("bytelength").or(object.get("bitlength"));
    Err(Diagnostic::error(length.map_or(object.span, |node| node.span), message).with_help(help))
}

/// A whole number, with or without quotes.
fn count(object: &Object<'_>, key: &str, least: usize, most: usize) -> Read<Option<usize>> {
    let Some(node) = object.get(key) else { return Ok(None) };
    let value = match &node.json {
        Json::Plain(Constant::Bool(_)) => None,
        Json::Plain(constant) => constant.value().as_i64(),
        Json::Text(text) => number_in(text.as_bytes()).ok().and_then(|number| number.as_i64()),
        _ => None,
    };
    let value = value.and_then(|value| usize::try_from(value).ok());
    value.filter(|value| (least..=most).contains(value)).map(Some).ok_or_else(|| {
        let message = format!("`{key}` is a whole number from {least} to the limit of {most}");
        let error = Diagnostic::error(node.span, message);
        match node.is_container() {
            true => error.with_help(format!("for a member named `{key}`, write `&{key}`")),
            false => error,
        }
    })
}

fn signed(object: &Object<'_>) -> Read<Option<bool>> {
    match object.get("signed").map(|node| &node.json) {
        Some(Json::Plain(Constant::Bool(signed))) => Ok(Some(*signed)),
        _ => Ok(object.word("signed", &["true", "false"])?.map(|word| word == "true")),
    }
}

/// A constant is only ever compared, so without `signed` it takes either range. A constant string
/// needs no `type` or length: `{"byte": 0}` takes all its bytes.
pub fn fit_to_constant(node: &Node, target: &mut Selector, source: &Selector) -> Read<()> {
    let (Place::Field(field), Json::Object(members)) = (&mut target.place, &node.json) else {
        return Ok(());
    };
    let has = |key: &str| members.iter().any(|member| member.key == key);
    if field.field_type() == INTEGER && !has("signed") {
        *field = field_at(field.start(), field.width(), field.0.flags() | UNSIGNED);
    }
    if !matches!(source.place.kind(), Kind::Text | Kind::Bytes) || !target.modifiers.is_empty() {
        return Ok(());
    }
    let flags = if has("type") { field.0.flags() } else { TEXT | LITTLE };
    let len = source.constant().and_then(|constant| constant.value().as_bytes()).map(<[u8]>::len);
    let is_sized = has("bytelength") || has("bitlength") || flags != TEXT | LITTLE;
    let width = len.filter(|_| !is_sized).map_or(field.width(), |len| len.clamp(1, MAX_BYTES) * 8);
    *field = field_at(field.start(), width, flags);
    field.verify().map_err(|_| Diagnostic::error(node.span, "text is made of whole bytes"))
}
