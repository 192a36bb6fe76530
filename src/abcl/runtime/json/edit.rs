//! Builds a JSON payload by inserting one value at a time.

use super::find::search;
use super::print::{Out, print, print_text};
use super::scan::Scanner;
use crate::abcl::format::path::{Step, steps};
use crate::abcl::{Value, error};
use crate::{Result, status};

/// Sets `path` in the `len` bytes of JSON that earlier calls wrote, and returns the new length.
/// Containers on the way are made, and gaps in lists are null.
pub fn set(buffer: &mut [u8], len: usize, path: &[u8], value: &Value<'_>) -> Result<usize> {
    let mut text = Text { buffer, len };
    if len == 0 {
        text.splice(0, 0, &|out| print(out, &Value::Null))?;
    }
    let mut at = 0;
    for step in steps(path) {
        if text.bytes().get(at) == Some(&b'n') {
            let empty = if matches!(step, Step::Key(_)) { Value::Object } else { Value::List };
            text.splice(at, "null".len(), &|out| print(out, &empty))?;
        }
        at = text.child(at, step)?;
    }
    let old = Scanner { text: text.bytes(), at }.value().ok_or(error::CONFLICT)?.len();
    text.splice(at, old, &|out| print(out, value))?;
    Ok(text.len)
}

struct Text<'a> {
    buffer: &'a mut [u8],
    len: usize,
}

impl Text<'_> {
    fn bytes(&self) -> &[u8] {
        self.buffer.get(..self.len).unwrap_or_default()
    }

    /// Where the child of the container at `at` starts, after adding the nulls that it lacks.
    fn child(&mut self, at: usize, step: Step<'_>) -> Result<usize> {
        let before = search(self.bytes(), at, step).ok_or(error::CONFLICT)?;
        if let Some(found) = before.found {
            return Ok(found);
        }
        let wanted = match (before.index, step) {
            (Some(index), _) => index.saturating_add(1),
            (None, Step::Index(back)) => back.unsigned_abs() as usize,
            (None, Step::Key(_)) => before.count + 1,
        };
        if wanted > self.buffer.len() {
            return Err(status::BUFFER_SHORT);
        }
        self.splice(before.end, 0, &|out| {
            (before.count..wanted).try_for_each(|place| {
                if place > 0 {
                    out.put(b",");
                }
                if let (None, Step::Key(key)) = (before.index, step) {
                    print_text(out, key);
                    out.put(b":");
                }
                print(out, &Value::Null)
            })
        })?;
        // A key that is not UTF-8 does not read back as it was written.
        search(self.bytes(), at, step).and_then(|after| after.found).ok_or(error::CONFLICT)
    }

    /// Replaces `old` bytes at `at` with what `write` writes.
    fn splice(
        &mut self,
        at: usize,
        old: usize,
        write: &dyn Fn(&mut dyn Out) -> Result<()>,
    ) -> Result<()> {
        let mut counter = Writer { buffer: &mut [], len: 0 };
        write(&mut counter)?;
        let len = self.len.saturating_sub(old) + counter.len;
        let tail = self.buffer.get_mut(at..len.max(self.len)).ok_or(status::BUFFER_SHORT)?;
        if counter.len > old {
            rotate_left(tail, tail.len().saturating_sub(counter.len - old));
        } else {
            rotate_left(tail, old - counter.len);
        }
        self.len = len;
        write(&mut Writer { buffer: tail, len: 0 })
    }
}

/// By three reversals, because the slice's own methods can panic.
fn rotate_left(bytes: &mut [u8], by: usize) {
    if let Some((front, back)) = bytes.split_at_mut_checked(by) {
        reverse(front);
        reverse(back);
        reverse(bytes);
    }
}

fn reverse(mut bytes: &mut [u8]) {
    while let [first, middle @ .., last] = bytes {
        core::mem::swap(first, last);
        bytes = middle;
    }
}

/// Counts all that it is given, and keeps what fits.
struct Writer<'a> {
    buffer: &'a mut [u8],
    len: usize,
}

impl Out for Writer<'_> {
    fn put(&mut self, bytes: &[u8]) {
        self.buffer.iter_mut().skip(self.len).zip(bytes).for_each(|(to, from)| *to = *from);
        self.len += bytes.len();
    }
}
