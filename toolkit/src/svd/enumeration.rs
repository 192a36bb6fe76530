//! A field's enumerated values as a Devil type. What the vendor leaves unnamed gets a value with a
//! parameter, so that every number can still be read and written.

use super::fields::{Field, Value, ones};
use super::text::{Names, Text};
use motekit::devil::limits;

/// More `x` bits than this in one value are read as zeros.
const MOST_FREE_BITS: u32 = 8;

/// The values of one direction, or of both.
struct Side<'x> {
    arrow: &'static str,
    /// No two match the same bits.
    values: Vec<Value<'x>>,
    /// Those that match bits which an earlier one has.
    synonyms: Vec<Value<'x>>,
    unnamed: Vec<(u64, u64)>,
}

impl<'x> Side<'x> {
    fn new(arrow: &'static str, listed: &[Value<'x>], width: u32) -> Self {
        let (mut values, mut synonyms) = (Vec::<Value>::new(), Vec::new());
        for &value in listed {
            let is_read = arrow != "=>" && value.any.count_ones() <= MOST_FREE_BITS;
            let value = Value { any: if is_read { value.any } else { 0 }, ..value };
            let meets = |other: &Value| (value.bits ^ other.bits) & !(value.any | other.any) == 0;
            if values.iter().any(meets) { synonyms.push(value) } else { values.push(value) }
        }
        let codes = |&Value { bits, any, .. }: &Value| {
            let fewer = move |free: &u64| Some(free.checked_sub(1)? & any);
            std::iter::successors(Some(any), fewer).map(move |free| bits | free)
        };
        let mut named: Vec<u64> = values.iter().flat_map(codes).chain([ones(width) + 1]).collect();
        named.sort_unstable();
        let starts = [0].into_iter().chain(named.iter().map(|code| code + 1));
        let gaps = starts.zip(&named).filter(|(start, next)| start < next);
        let unnamed = gaps.map(|(start, next)| (start, next - 1)).collect();
        Self { arrow, values, synonyms, unnamed }
    }

    /// At most, as Devil counts them.
    fn patterns(&self) -> usize {
        let blocks = |(low, high): &(u64, u64)| 2 * (high - low + 1).ilog2() as usize + 1;
        2 * self.values.len() + self.unnamed.iter().map(blocks).sum::<usize>()
    }
}

pub struct Enumeration<'x> {
    width: u32,
    sides: Vec<Side<'x>>,
    others: &'x str,
}

/// A printed type, and what it calls the values that are written.
pub struct Printed {
    pub text: String,
    written: Vec<(u64, u64, String)>,
    others: String,
}

impl Printed {
    pub fn value(&self, bits: u64) -> String {
        let named = self.written.iter().find(|(own, any, _)| bits & !any == *own);
        named.map_or_else(|| format!("{}({bits})", self.others), |(.., name)| name.clone())
    }
}

impl<'x> Enumeration<'x> {
    /// `None` if the field has no values, or is better served by `bool` or `int`.
    pub fn of(field: &Field<'x>) -> Option<Self> {
        let (values, width) = (field.values.as_deref()?, field.width);
        let read = if values.read.is_empty() { &values.written } else { &values.read };
        let written = if values.written.is_empty() { &values.read } else { &values.written };
        if width > 32 || read.len() + written.len() > limits::PATTERNS {
            return None;
        }
        let sides = match (field.is_readable, field.is_writable) {
            (true, false) => vec![Side::new("<=", read, width)],
            (false, _) => vec![Side::new("=>", written, width)],
            _ if read == written => vec![Side::new("<=>", read, width)],
            _ if width == 1 => return None,
            _ => vec![Side::new("=>", written, width), Side::new("<=", read, width)],
        };
        let fits = sides.iter().map(Side::patterns).sum::<usize>() <= limits::PATTERNS
            && sides.iter().all(|side| side.unnamed.len() <= limits::LIST);
        fits.then(|| Self { width, sides, others: values.others.unwrap_or("other") })
    }

    /// Whether the bits that are read may differ from those that are written for the same value.
    pub fn is_recoded(&self) -> bool {
        self.sides.len() > 1 || self.sides[0].values.iter().any(|value| value.any != 0)
    }

    fn pattern(&self, bits: u64, any: u64) -> String {
        if self.width > 8 && any == 0 {
            return format!("{bits:#X}").replace("0X", "0x");
        }
        let digit = |bit: u32| match (any >> bit & 1, bits >> bit & 1) {
            (1, _) => '*',
            (_, 1) => '1',
            _ => '0',
        };
        format!("'{}'", (0..self.width).rev().map(digit).collect::<String>())
    }

    /// The name of each value starts with `prefix`. The closing brace stands at `depth`.
    pub fn print(&self, prefix: &str, depth: usize) -> Printed {
        let (mut text, mut names) = (Text("{\n".into()), Names::default());
        let mut printed =
            Printed { text: String::new(), written: Vec::new(), others: String::new() };
        for side in &self.sides {
            let (arrow, is_written) = (side.arrow, side.arrow != "<=");
            let mut unnamed = None;
            if let [(only, last)] = side.unnamed[..]
                && only == last
            {
                unnamed = Some(Value { name: self.others, description: "", bits: only, any: 0 });
            }
            for value in side.values.iter().chain(&unnamed) {
                let name = names.claim(&[prefix, value.name]);
                text.comment(depth + 1, value.description);
                for other in side.synonyms.iter().filter(|it| it.bits & !value.any == value.bits) {
                    text.comment(depth + 1, &format!("Also {}: {}", other.name, other.description));
                }
                let [read, written] = [value.any, 0].map(|any| self.pattern(value.bits, any));
                text.line(
                    depth + 1,
                    &match arrow {
                        "<=>" if value.any != 0 => {
                            format!("{name} <= {read}, {name} => {written},")
                        }
                        _ => format!("{name} {arrow} {read},"),
                    },
                );
                printed.written.extend(is_written.then_some((value.bits, value.any, name)));
            }
            if unnamed.is_none() && !side.unnamed.is_empty() {
                let name = names.claim(&[prefix, self.others]);
                text.line(depth + 1, &format!("{name}{},", self.equation_of_others(side)));
                if is_written {
                    printed.others = name;
                }
            }
        }
        printed.text = format!("{}{}}}", text.0, "    ".repeat(depth));
        printed
    }

    fn equation_of_others(&self, side: &Side) -> String {
        let range = |&(low, high): &(u64, u64)| match low == high {
            true => low.to_string(),
            false => format!("{low}..{high}"),
        };
        let ranges: Vec<String> = side.unnamed.iter().map(range).collect();
        // Devil makes the parameter only as wide as its largest number.
        let needed = side.unnamed.last().map_or(0, |(_, high)| high | 1).ilog2() + 1;
        let zeros = "0".repeat((self.width - needed) as usize);
        let padding = if zeros.is_empty() { zeros } else { format!("'{zeros}' # ") };
        format!("(number : int{{{}}}) {} {padding}number", ranges.join(", "), side.arrow)
    }
}
