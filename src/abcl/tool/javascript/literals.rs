//! Texts, constants and containers in JavaScript.

use crate::abcl::Kind;
use crate::abcl::tool::describe;
use crate::abcl::tool::model::Constant;
use crate::abcl::tool::path::{Path, Step};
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

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

pub fn step(step: &Step) -> String {
    match step {
        Step::Key(key) => quote(key.as_bytes()),
        Step::Index(index) => index.to_string(),
    }
}

pub fn path(path: &Path) -> String {
    list(path.0.iter().map(step))
}

pub fn thunk(value: &str) -> String {
    format!("function () {{ return {value}; }}")
}

/// The digits of a whole number that a double might not hold.
fn large_digits(constant: &Constant) -> Option<String> {
    match constant {
        Constant::Int(number) if number.unsigned_abs() >= 1 << 53 => Some(number.to_string()),
        Constant::Uint(number) => Some(number.to_string()),
        _ => None,
    }
}

/// As the codec gives it out.
pub fn shown(constant: &Constant) -> String {
    match (constant, large_digits(constant)) {
        (Constant::Text(text), _) => quote(text),
        (_, Some(digits)) => quote(digits.as_bytes()),
        _ => describe::value(&constant.value()),
    }
}

/// As a calculation or a field takes it.
pub fn operand(constant: &Constant) -> String {
    match (constant, large_digits(constant)) {
        (Constant::Time(seconds), _) => seconds.to_string(),
        (_, Some(digits)) => format!("large(\"{digits}\")"),
        _ => shown(constant),
    }
}

/// As the helper `comparable` makes it.
pub fn comparable(constant: &Constant) -> String {
    match (constant.identity(), large_digits(constant)) {
        (Constant::Text(bytes), _) => {
            quote(bytes.into_iter().map(char::from).collect::<String>().as_bytes())
        }
        (_, Some(digits)) => format!("\"\\u0100{digits}\""),
        (other, _) => shown(&other),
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
