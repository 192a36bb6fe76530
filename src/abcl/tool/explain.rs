//! Shows which bits of a payload become which value.

use super::describe;
use crate::Result;
use crate::abcl::format::field::Field;
use crate::abcl::runtime::register::Register;
use crate::abcl::{Conversion, Fault, Link, Metadata, Receiver, Slot, Value, format};
use alloc::{format, string::String, vec, vec::Vec};

/// A longer field shows its start only.
const MOST_BYTES_SHOWN: usize = 12;

struct Table<'a> {
    conversion: &'a Conversion<'a>,
    payload: &'a [u8],
    /// Where, the bits, and what became of them.
    rows: Vec<[String; 3]>,
    is_read: Vec<bool>,
}

pub fn explain(
    conversion: &Conversion<'_>,
    link: Link,
    payload: &[u8],
    metadata: &Metadata,
    scratch: &mut [u8],
) -> String {
    let is_read = vec![false; payload.len()];
    let mut table = Table { conversion, payload, rows: Vec::new(), is_read };
    // Faults have their own rows.
    let _ = conversion.decode(link, payload, metadata, scratch, &mut table);
    layout(payload, table.rows, &table.is_read)
}

/// The same table from the fields that the interpreter read, and what each was for.
pub fn explain_fields(payload: &[u8], fields: Vec<(Field, String)>) -> String {
    let mut is_read = vec![false; payload.len()];
    let row = |(field, what): (Field, String)| {
        is_read.iter_mut().take(field.end()).skip(field.start() / 8).for_each(|is| *is = true);
        [describe::field(field), bits(payload, field.start(), field.width()), what]
    };
    let rows = fields.into_iter().map(row).collect();
    layout(payload, rows, &is_read)
}

fn layout(payload: &[u8], mut rows: Vec<[String; 3]>, is_read: &[bool]) -> String {
    let mut start = 0;
    for run in is_read.chunk_by(|a, b| a == b) {
        if !run[0] {
            let (first, width) = (start * 8, run.len() * 8);
            rows.push([
                describe::extent(first, width),
                bits(payload, first, width),
                "gives no value".into(),
            ]);
        }
        start += run.len();
    }
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let [left, middle] = [0, 1].map(|column| width(column).unwrap_or(0));
    let line =
        |[place, bits, result]: &[String; 3]| format!("{place:left$}  {bits:middle$}  {result}\n");
    rows.iter().map(line).collect()
}

/// Whole bytes in hex; otherwise in binary, with dots for the neighbouring bits.
fn bits(payload: &[u8], start: usize, width: usize) -> String {
    let is_whole = start.is_multiple_of(8) && width.is_multiple_of(8);
    let show = |index: usize| -> String {
        let digit = |position| match (start..start + width).contains(&position) {
            true => char::from(b'0' + (payload[index] >> (7 - position % 8) & 1)),
            false => '.',
        };
        if is_whole {
            format!("{:02x}", payload[index])
        } else {
            (index * 8..index * 8 + 8).map(digit).collect()
        }
    };
    let bytes = start / 8..(start + width).div_ceil(8).min(payload.len());
    let more = (bytes.len() > MOST_BYTES_SHOWN).then(|| "and more".into());
    bytes.take(MOST_BYTES_SHOWN).map(show).chain(more).collect::<Vec<String>>().join(" ")
}

impl Table<'_> {
    fn add(&mut self, statement: u32, result: String) {
        let mut operands = describe::operands(self.conversion, statement as usize);
        let Some(source) = operands.next() else { return };
        let mut row = [describe::place(self.conversion, source), String::new(), result];
        let modifiers: Vec<String> =
            operands.map(|next| describe::place(self.conversion, next)).collect();
        match source.code() {
            format::FIELD => {
                let field = Field(source);
                row[1] = bits(self.payload, field.start(), field.width());
                let end = (field.start() + field.width()).div_ceil(8);
                self.is_read.iter_mut().take(end).skip(field.start() / 8).for_each(|is| *is = true);
                let (mut scratch, mut raw) = (vec![0; self.payload.len()], Register::null());
                if !modifiers.is_empty()
                    && field.read(self.payload, &mut &mut scratch[..], &mut raw).is_ok()
                {
                    let raw = describe::value(&raw.value());
                    row[2] += &format!("  (from {raw} by {})", modifiers.join(", "));
                }
            }
            format::JOIN => {
                let parts = describe::operands(self.conversion, statement as usize);
                let parts: Vec<Field> =
                    parts.filter(|it| it.code() == format::JOIN).map(Field).collect();
                for part in &parts {
                    self.is_read
                        .iter_mut()
                        .take(part.end())
                        .skip(part.start() / 8)
                        .for_each(|is| *is = true);
                }
                let shown = parts.iter().map(|part| bits(self.payload, part.start(), part.width()));
                row[1] = shown.collect::<Vec<String>>().join(" ");
            }
            format::JSON | format::PAYLOAD => self.is_read.fill(true),
            _ => {}
        }
        self.rows.push(row);
    }
}

impl Receiver for Table<'_> {
    fn value(&mut self, slot: &Slot<'_>, value: &Value<'_>, record: u32) -> Result<()> {
        if !matches!(value, Value::Object | Value::List) {
            self.add(record, format!("{} = {}", describe::slot(slot), describe::value(value)));
        }
        Ok(())
    }

    fn fault(&mut self, fault: Fault) {
        let slot = fault.slot.and_then(|slot| self.conversion.slot(slot));
        let name = slot.map_or("switch".into(), |slot| describe::slot(&slot));
        if fault.error != crate::abcl::error::NO_CASE {
            self.add(fault.record, format!("{name} has no value: {}", fault.error));
        }
    }

    fn switch(&mut self, subject: &Value<'_>, record: u32) {
        let is_rehearsal = self.conversion.record(record as usize).has(format::OPTIONAL);
        if !is_rehearsal {
            self.add(record, format!("switch on {}", describe::value(subject)));
        }
    }
}
