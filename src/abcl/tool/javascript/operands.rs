//! Sources, targets and literals as JavaScript expressions.

use crate::abcl::format::field::{self, Field};
use crate::abcl::tool::describe;
use crate::abcl::tool::model::{Constant, Modifier, Place, Selector};
use crate::abcl::tool::path::{Path, Step};
use crate::abcl::tool::plan::Plans;
use crate::abcl::{Kind, Meta, format::OF_TRIGGER, format::calc};
use alloc::{format, string::String, string::ToString, vec::Vec};

/// A string literal in plain ASCII, so that no character of a user's ends a line, a string or a
/// `<script>`.
pub fn quote(text: &[u8]) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ 0x20..0x7F) if !b"\"\\<".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    format!("\"{}\"", String::from_utf8_lossy(text).encode_utf16().map(escape).collect::<String>())
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

fn step(step: &Step) -> String {
    match step {
        Step::Key(key) => quote(key.as_bytes()),
        Step::Index(index) => index.to_string(),
    }
}

pub fn steps_of(path: &str) -> Vec<Step> {
    Path::parse(path).unwrap_or_default().0
}

/// As the codec gives it out.
fn literal(constant: &Constant) -> String {
    match constant {
        Constant::Text(text) => quote(text),
        other => describe::value(&other.value()),
    }
}

/// As `target` takes it.
pub fn constant(constant: &Constant, target: &Place) -> String {
    match (constant, constant.value().as_bytes(), target.as_field()) {
        (_, Some(bytes), Some(_)) => list(bytes.iter().map(u8::to_string)),
        (Constant::Time(seconds), _, Some(_)) => seconds.to_string(),
        _ => literal(constant),
    }
}

/// A plain `__proto__` key would set the object's prototype.
pub fn container(kind: Kind, members: &[(Step, String)]) -> String {
    if kind == Kind::List {
        return list(members.iter().map(|member| member.1.clone()));
    }
    let is_repeated = |keys: alloc::collections::BTreeSet<&Step>| keys.len() < members.len();
    let keys = members.iter().map(|member| &member.0);
    if keys.clone().any(|key| *key == Step::Key("__proto__".into())) || is_repeated(keys.collect())
    {
        return format!(
            "objectOf({})",
            list(members.iter().flat_map(|(key, value)| [step(key), value.clone()]))
        );
    }
    let members: Vec<String> =
        members.iter().map(|(key, value)| format!("{}: {value}", step(key))).collect();
    format!("{{{}}}", members.join(", "))
}

/// The statement that makes `value` an asset or a member of one.
pub fn store(asset: &str, path: &str, value: &str) -> String {
    let name = quote(asset.as_bytes());
    if path.is_empty() && asset != "__proto__" {
        return format!("run.data[{name}] = {value};");
    }
    format!(
        "storeAt(run.data, {}, {value});",
        list([name].into_iter().chain(steps_of(path).iter().map(step)))
    )
}

fn layout(field: Field) -> String {
    format!("{}, {}, {}", field.start(), field.width(), field.0.has(field::LITTLE))
}

/// Text and bytes are arrays here, and a float has all its digits.
fn raw(place: &Place, plans: &Plans) -> String {
    match place {
        Place::Const(constant) => literal(constant),
        Place::Field(field) => {
            let read = match field.field_type() {
                field::INTEGER if field.0.has(field::SIGNED) => "readSigned",
                field::INTEGER => "readUnsigned",
                field::BCD => "readBcd",
                field::FLOAT => "readFloat",
                field::BOOLEAN => "readBoolean",
                field::TEXT => {
                    return format!("trimNuls(readBytes(run.bytes, {}))", layout(*field));
                }
                _ => "readBytes",
            };
            format!("{read}(run.bytes, {})", layout(*field))
        }
        Place::Json(path) => format!("readJson(run, {})", list(path.0.iter().map(step))),
        Place::Meta { meta, required } => {
            let value = match meta {
                Meta::Port => "run.port",
                Meta::Now => "Math.floor(Date.now() / 1000)",
                Meta::Received => "receivedAt(run.input)",
                _ => "null",
            };
            if *required { format!("requireMetadata({value})") } else { value.into() }
        }
        Place::Payload(Kind::Text) => "trimNuls(run.bytes)".into(),
        Place::Payload(_) => "run.bytes".into(),
        Place::Length => "run.bytes.length".into(),
        Place::Trigger => "triggerOf(run)".into(),
        Place::Input { slot, kind, flags } => {
            let (asset, path) = &plans.slots.names[usize::from(*slot)];
            let asset = if flags & OF_TRIGGER == 0 {
                quote(asset.as_bytes())
            } else {
                "triggerOf(run)".into()
            };
            let path = list(steps_of(path).iter().map(step));
            match kind {
                Kind::Json => format!("given(run, {asset}, {path})"),
                Kind::Hex | Kind::Bytes => {
                    format!("bytesOfHex(notNull(given(run, {asset}, {path})))")
                }
                Kind::Text => format!("bytesOfText(notNull(given(run, {asset}, {path})))"),
                _ => format!("notNull(given(run, {asset}, {path}))"),
            }
        }
    }
}

/// With its modifiers applied. A time is in seconds.
fn modified(selector: &Selector, plans: &Plans) -> String {
    let mut value = raw(&selector.place, plans);
    if is_bytes(&selector.place) && !selector.modifiers.is_empty() {
        value = format!("textOf({value})");
    }
    selector.modifiers.iter().fold(value, |value, modifier| match modifier {
        Modifier::Calc(expression) => {
            let call = |operator| match operator {
                calc::DIVIDE => Some("divide"),
                calc::POWER => Some("power"),
                _ => None,
            };
            let val = format!("numeric({value})");
            if expression.uses_val_once() {
                return format!("finite({})", expression.render(&val, call));
            }
            format!(
                "finite(function (val) {{ return {}; }}({val}))",
                expression.render("val", call)
            )
        }
        Modifier::ToTime => format!("toSeconds({value})"),
        Modifier::ToNumber => format!("toNumber({value})"),
        Modifier::Round => format!("round({value})"),
    })
}

fn is_bytes(place: &Place) -> bool {
    let is_read = matches!(place, Place::Field(_) | Place::Payload(_));
    is_read && matches!(place.kind(), Kind::Text | Kind::Hex | Kind::Bytes)
}

/// As the codec gives it out, or as a field takes it.
pub fn source(selector: &Selector, plans: &Plans) -> String {
    let value = modified(selector, plans);
    let is_plain = selector.modifiers.is_empty();
    match (selector.kind(), &selector.place) {
        (_, Place::Const(_) | Place::Input { .. } | Place::Trigger) => value,
        (Kind::Time, _) => format!("isoTime({value})"),
        (Kind::Text, _) => format!("textOf({value})"),
        (Kind::Hex, _) => format!("hexOf({value}).toUpperCase()"),
        (Kind::Bytes, _) => format!("hexOf({value})"),
        (Kind::Float, Place::Field(field)) if is_plain && field.width() < 64 => {
            format!("shortest({value}, {})", field.width())
        }
        _ => value,
    }
}

/// In a form whose `===` is the equality of a switch: bytes as a string, and true as 1.
pub fn comparable(selector: &Selector, plans: &Plans) -> String {
    match (selector.constant().map(Constant::identity), selector.kind()) {
        (Some(Constant::Text(bytes)), _) => {
            quote(bytes.iter().copied().map(char::from).collect::<String>().as_bytes())
        }
        (Some(constant), _) => literal(&constant),
        (None, Kind::Int | Kind::Time) if selector.modifiers.is_empty() => {
            modified(selector, plans)
        }
        (None, Kind::Text | Kind::Hex | Kind::Bytes) if is_bytes(&selector.place) => {
            format!("latin1Of({})", modified(selector, plans))
        }
        (None, _) => format!("comparable({})", modified(selector, plans)),
    }
}

/// The bytes of `value` for `field`, from the least significant up, and their layout.
fn bits(field: Field, value: &str) -> String {
    let (width, has) = (field.width(), |flag| field.0.has(flag));
    let bytes = match field.field_type() {
        field::INTEGER => format!(
            "packInteger({value}, {width}, {}, {})",
            has(field::SIGNED),
            has(field::UNSIGNED)
        ),
        field::BCD => format!("packBcd({value}, {width})"),
        field::FLOAT => format!("packFloat({value}, {width})"),
        field::BOOLEAN => format!("packInteger({value}, 1, false, true)"),
        _ => format!("packBytes({value}, {width})"),
    };
    let width = if field.field_type() == field::HEX { "null".into() } else { width.to_string() };
    format!("{bytes}, {}, {width}, {}", field.start(), has(field::LITTLE))
}

pub fn write(target: &Place, value: &str) -> String {
    match (target, target.as_field()) {
        (_, Some(field)) => format!("writeBits(run, {});", bits(field, value)),
        (Place::Json(path), _) => {
            format!("writeJson(run, {}, {value});", list(path.0.iter().map(step)))
        }
        _ => format!("writePort(run, {value});"),
    }
}

pub fn holds(target: &Place, stored: &Constant) -> String {
    let value = constant(stored, target);
    match (target, target.as_field()) {
        (_, Some(field)) => format!("holdsBits(run.bytes, {})", bits(field, &value)),
        (Place::Json(path), _) => {
            format!("holdsJson(run, {}, {value})", list(path.0.iter().map(step)))
        }
        _ => format!("run.port === {}", literal(&stored.identity())),
    }
}
