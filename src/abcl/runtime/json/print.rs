//! Values as JSON text.

use super::scan::{is_space, is_valid};
use crate::Result;
use crate::abcl::{Value, error, time};

const LOWER_DIGITS: &[u8; 16] = b"0123456789abcdef";
const UPPER_DIGITS: &[u8; 16] = b"0123456789ABCDEF";
const REPLACEMENT: &[u8] = "\u{FFFD}".as_bytes();

pub trait Out {
    fn put(&mut self, bytes: &[u8]);
}

/// Writes nothing when it fails.
#[inline]
pub fn print(out: &mut (impl Out + ?Sized), value: &Value<'_>) -> Result<()> {
    match *value {
        Value::Null => out.put(b"null"),
        Value::Bool(true) => out.put(b"true"),
        Value::Bool(false) => out.put(b"false"),
        Value::Int(number) => out.put(itoa::Buffer::new().format(number).as_bytes()),
        Value::Uint(number) => out.put(itoa::Buffer::new().format(number).as_bytes()),
        #[cfg(feature = "abcl-float")]
        Value::Float(number, precision) => print_float(out, number, precision)?,
        #[cfg(not(feature = "abcl-float"))]
        Value::Float(..) => return Err(crate::status::NOT_IN_BUILD),
        Value::Time(seconds) if time::RANGE.contains(&seconds) => {
            print_text(out, &time::format(seconds))
        }
        Value::Time(_) => return Err(error::TIME),
        Value::Text(text) => print_text(out, text),
        Value::Bytes(bytes) => print_hex(out, bytes, LOWER_DIGITS),
        Value::Hex(bytes) => print_hex(out, bytes, UPPER_DIGITS),
        Value::Json(text) if is_valid(text) => print_compactly(out, text),
        Value::Json(_) => return Err(error::JSON_SYNTAX),
        Value::Object => out.put(b"{}"),
        Value::List => out.put(b"[]"),
    }
    Ok(())
}

fn hex_pair(byte: u8, digits: &[u8; 16]) -> [u8; 2] {
    [digits[usize::from(byte >> 4)], digits[usize::from(byte & 15)]]
}

fn print_hex(out: &mut (impl Out + ?Sized), bytes: &[u8], digits: &[u8; 16]) {
    out.put(b"\"");
    bytes.iter().for_each(|&byte| out.put(&hex_pair(byte, digits)));
    out.put(b"\"");
}

/// In quotes. What is not UTF-8 becomes U+FFFD.
pub fn print_text(out: &mut (impl Out + ?Sized), text: &[u8]) {
    let needs_escape = |byte: &u8| matches!(byte, 0..0x20 | b'"' | b'\\');
    out.put(b"\"");
    for chunk in text.utf8_chunks() {
        // By hand, because the slice's own splitters can panic.
        let mut rest = chunk.valid().as_bytes();
        while let Some((plain, [last, after @ ..])) =
            rest.iter().position(needs_escape).and_then(|at| rest.split_at_checked(at))
        {
            let last = *last;
            rest = after;
            out.put(plain);
            let [high, low] = hex_pair(last, LOWER_DIGITS);
            match last {
                b'"' | b'\\' => out.put(&[b'\\', last]),
                8 => out.put(b"\\b"),
                12 => out.put(b"\\f"),
                b'\n' => out.put(b"\\n"),
                b'\r' => out.put(b"\\r"),
                b'\t' => out.put(b"\\t"),
                _ => out.put(&[b'\\', b'u', b'0', b'0', high, low]),
            }
        }
        out.put(rest);
        if !chunk.invalid().is_empty() {
            out.put(REPLACEMENT);
        }
    }
    out.put(b"\"");
}

/// Drops the spaces between tokens, so that the output stays on one line.
fn print_compactly(out: &mut (impl Out + ?Sized), json: &[u8]) {
    let (mut in_string, mut is_escaped) = (false, false);
    for chunk in json.utf8_chunks() {
        for &byte in chunk.valid().as_bytes() {
            in_string ^= byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            if in_string || !is_space(byte) {
                out.put(&[byte]);
            }
        }
        if !chunk.invalid().is_empty() {
            out.put(REPLACEMENT);
        }
    }
}

/// The shortest decimal that reads back as the same value. A whole number has no fraction.
#[cfg(feature = "abcl-float")]
fn print_float(
    out: &mut (impl Out + ?Sized),
    number: f64,
    precision: crate::abcl::Precision,
) -> Result<()> {
    use crate::abcl::Precision;
    crate::abcl::format::float::finite(number, precision)?;
    if cfg!(feature = "fast")
        && precision == Precision::Double
        && let Some(text) = short_decimal(number, &mut [0; _])
    {
        out.put(text);
        return Ok(());
    }
    let mut buffer = zmij::Buffer::new();
    let text = match precision {
        _ if number == 0.0 => "0",
        Precision::Half => buffer.format_finite(shortest_half(number)),
        Precision::Single if (number as f32).is_finite() => buffer.format_finite(number as f32),
        _ => buffer.format_finite(number),
    };
    match text.as_bytes() {
        [whole @ .., b'.', b'0'] => out.put(whole),
        text => out.put(text),
    }
    Ok(())
}

/// Most readings have at most four decimals. With so few digits, a decimal that reads back as
/// `number` is the shortest that does.
#[cfg(feature = "abcl-float")]
#[inline(always)]
fn short_decimal(number: f64, buffer: &mut [u8; 12]) -> Option<&[u8]> {
    let steps = (number.abs() * 1e4 + 0.5) as u32;
    if steps == 0 || f64::from(steps) / 1e4 != number.abs() {
        return None;
    }
    let (mut whole, fraction) = (steps / 10_000, steps % 10_000);
    let digits = [fraction / 1000, fraction / 100 % 10, fraction / 10 % 10, fraction % 10];
    let [_, _, _, _, _, _, _, point, a, b, c, d] = buffer;
    (*point, [*a, *b, *c, *d]) = (b'.', digits.map(|digit| b'0' + digit as u8));
    let end = digits.iter().rposition(|&digit| digit != 0).map_or(7, |last| 9 + last);
    let mut start = 7usize;
    while start == 7 || whole > 0 {
        start = start.checked_sub(1)?;
        *buffer.get_mut(start)? = b'0' + (whole % 10) as u8;
        whole /= 10;
    }
    if number < 0.0 {
        start = start.checked_sub(1)?;
        *buffer.get_mut(start)? = b'-';
    }
    buffer.get(start..end)
}

/// The double with the fewest decimal digits that rounds to the same 16 bits.
#[cfg(feature = "abcl-float")]
fn shortest_half(number: f64) -> f64 {
    use crate::abcl::format::float::to_half;
    // Candidates are `steps * 1e4 / scale`: exact but for the one division.
    let mut scale = 1.0;
    for _ in 0..13 {
        let exact = number * scale / 1e4;
        let nearest = libm::rint(exact);
        let other = if nearest < exact { nearest + 1.0 } else { nearest - 1.0 };
        for steps in [nearest, other] {
            if to_half(steps * 1e4 / scale) == to_half(number) {
                return steps * 1e4 / scale;
            }
        }
        scale *= 10.0;
    }
    number
}
