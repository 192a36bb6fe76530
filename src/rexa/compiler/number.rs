//! Number literals.

use crate::Result;
use crate::rexa::error;
use crate::rexa::format::{Kind, Target};

/// Leaves `target` alone if the token is not shaped like a number.
#[inline(always)]
pub(super) fn number(token: &[u8], target: &mut Target) -> Result<()> {
    if matches!(token, [b'-'..=b'9', ..]) { parse(token, target) } else { Ok(()) }
}

#[inline(never)]
fn parse(token: &[u8], target: &mut Target) -> Result<()> {
    let (is_negative, mut digits) = match token {
        [b'-', rest @ ..] => (true, rest),
        _ => (false, token),
    };
    let (mut kind, mut most) = (Kind::CONSTANT, if is_negative { 0x8000 } else { 0xFFFF });
    if let [rest @ .., b'l' | b'L'] = digits {
        (kind, most, digits) =
            (Kind::DOUBLE, if is_negative { 0x8000_0000 } else { u32::MAX }, rest);
    }
    let mut halves = [0; 2];
    let is_number = match digits {
        [b'0', b'x' | b'X', rest @ ..] => add_digits(rest, 16, &mut halves),
        _ => add_digits(digits, 10, &mut halves),
    };
    if !is_number {
        return Ok(());
    }
    let magnitude = halves[0] | halves[1] << 16;
    if halves[1] > 0xFFFF || magnitude > most {
        return Err(error::NUMBER_RANGE);
    }
    let value = if is_negative { magnitude.wrapping_neg() } else { magnitude };
    *target = Target { kind, value: (value & 0xFFFF) as usize, extra: (value >> 16) as usize };
    Ok(())
}

/// The number is kept in halves to show an overflow, which leaves the high one above 16 bits.
#[inline(never)]
fn add_digits(digits: &[u8], radix: u32, [low, high]: &mut [u32; 2]) -> bool {
    for &byte in digits {
        let digit = match (byte, byte | 0x20) {
            (b'0'..=b'9', _) => u32::from(byte - b'0'),
            (_, letter @ b'a'..=b'f') if radix == 16 => u32::from(letter - b'a' + 10),
            _ => return false,
        };
        let sum = *low * radix + digit;
        (*low, *high) = (sum & 0xFFFF, (*high * radix + (sum >> 16)).min(0x1_0000));
    }
    !digits.is_empty()
}
