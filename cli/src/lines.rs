//! The lines of a stream in constant memory, with LF, CRLF or CR, in UTF-8 or UTF-16.

use crate::terminal::{note, print};
use motekit::text::is_space;
use std::io::{self, Read};
use toolkit::failure::{Failure, Outcome};

/// In bytes. An event with a hundred gateways has a tenth of this.
pub const LONGEST_LINE: usize = 1 << 20;
const READ_SIZE: usize = 1 << 16;

#[derive(Clone, Copy)]
enum Encoding {
    Unknown,
    Utf8,
    /// What Windows PowerShell's `>` writes.
    Utf16(fn([u8; 2]) -> u16),
}

pub struct Lines<R> {
    input: R,
    encoding: Encoding,
    /// Read, but not yet turned into `text`.
    raw: Vec<u8>,
    text: Vec<u8>,
    /// Where the next line starts in `text`.
    start: usize,
    number: u64,
    follows_cr: bool,
    is_too_long: bool,
    has_ended: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            encoding: Encoding::Unknown,
            raw: Vec::new(),
            text: Vec::new(),
            start: 0,
            number: 0,
            follows_cr: false,
            is_too_long: false,
            has_ended: false,
        }
    }

    /// Waits for more input. Returns false once all lines have been given.
    pub fn fill(&mut self) -> io::Result<bool> {
        if self.has_ended {
            return Ok(false);
        }
        self.text.drain(..std::mem::take(&mut self.start));
        if self.text.len() > LONGEST_LINE {
            self.text.clear();
            self.is_too_long = true;
        }
        let kept = self.raw.len();
        self.raw.resize(kept + READ_SIZE, 0);
        let count = loop {
            match self.input.read(&mut self.raw[kept..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => break outcome?,
            }
        };
        self.raw.truncate(kept + count);
        self.has_ended = count == 0;
        self.transcode();
        if self.has_ended {
            self.text.append(&mut self.raw);
            self.text.push(b'\n');
        }
        Ok(true)
    }

    fn transcode(&mut self) {
        if let Encoding::Unknown = self.encoding {
            let mark_len;
            (self.encoding, mark_len) = match self.raw[..] {
                [] | [_] | [0xEF, 0xBB] => return,
                [0xFF, 0xFE, ..] => (Encoding::Utf16(u16::from_le_bytes), 2),
                [0xFE, 0xFF, ..] => (Encoding::Utf16(u16::from_be_bytes), 2),
                [1..=0x7F, 0, ..] => (Encoding::Utf16(u16::from_le_bytes), 0),
                [0, 1..=0x7F, ..] => (Encoding::Utf16(u16::from_be_bytes), 0),
                [0xEF, 0xBB, 0xBF, ..] => (Encoding::Utf8, 3),
                _ => (Encoding::Utf8, 0),
            };
            self.raw.drain(..mark_len);
        }
        let Encoding::Utf16(unit) = self.encoding else { return self.text.append(&mut self.raw) };
        let mut units: Vec<u16> = self.raw.as_chunks().0.iter().copied().map(unit).collect();
        // The second half of a surrogate pair is still to come.
        units.pop_if(|last| (0xD800..0xDC00).contains(last));
        self.raw.drain(..2 * units.len());
        self.text.extend(String::from_utf16_lossy(&units).as_bytes());
    }

    /// The next whole line that has been read, with its number; no text if it is too long.
    pub fn next(&mut self) -> Option<(u64, Option<&[u8]>)> {
        if self.follows_cr && self.start < self.text.len() {
            self.start += usize::from(self.text[self.start] == b'\n');
            self.follows_cr = false;
        }
        let rest = &self.text[self.start..];
        let len = memchr::memchr2(b'\n', b'\r', rest)?;
        self.start += len + 1;
        self.number += 1;
        self.follows_cr = rest[len] == b'\r';
        let fits = !std::mem::take(&mut self.is_too_long) && len <= LONGEST_LINE;
        Some((self.number, fits.then_some(&rest[..len])))
    }
}

/// Prints what `convert_line` makes of `given`, or for `-` of each line of standard input that is not
/// blank. A bad line is named and the rest go on. Nothing is held back, so a live feed works.
pub fn convert(given: &str, convert_line: impl Fn(&str) -> Result<String, String>) -> Outcome {
    if given != "-" {
        return print(convert_line(given).map_err(Failure::input)?.as_bytes());
    }
    let (mut lines, mut outcome) = (Lines::new(io::stdin().lock()), Ok(()));
    while lines.fill()? {
        let mut out = String::new();
        while let Some((number, line)) = lines.next() {
            let converted = match line.map(String::from_utf8_lossy) {
                Some(line) if line.chars().all(is_space) => continue,
                Some(line) => convert_line(&line),
                None => Err(format!("longer than {LONGEST_LINE} bytes")),
            };
            match converted {
                Ok(text) => out += &text,
                Err(why) => {
                    print(std::mem::take(&mut out).as_bytes())?;
                    note(format_args!("error: line {number}: {why}"));
                    outcome = Err(Failure::Reported);
                }
            }
        }
        print(out.as_bytes())?;
    }
    outcome
}

#[test]
fn lines_do_not_depend_on_how_the_input_arrives() {
    struct Trickle<'a>(&'a [u8]);
    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }
    let text = "\u{FEFF}a\r\n\r\n😀\rb\nc";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        let (mut lines, mut seen) = (Lines::new(Trickle(bytes)), Vec::new());
        while lines.fill().unwrap() {
            while let Some((number, line)) = lines.next() {
                seen.push(format!("{number}{}", str::from_utf8(line.unwrap()).unwrap()));
            }
        }
        assert_eq!(seen, ["1a", "2", "3😀", "4b", "5c"]);
    }
}
