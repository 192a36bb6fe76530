//! The lines of a stream in constant memory, with LF, CRLF or CR, in UTF-8 or marked UTF-16.

use crate::terminal::{note, print};
use encoding_rs::{Decoder, UTF_8};
use motekit::text::is_space;
use std::io::{self, Read};
use toolkit::failure::{Failure, Outcome};

/// In bytes. An event with a hundred gateways has a tenth of this.
pub const LONGEST_LINE: usize = 1 << 20;
const READ_SIZE: usize = 1 << 16;

pub struct Lines<R> {
    input: R,
    decoder: Decoder,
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
            decoder: UTF_8.new_decoder(),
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
        let mut raw = [0; READ_SIZE];
        let count = loop {
            match self.input.read(&mut raw) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => break outcome?,
            }
        };
        self.has_ended = count == 0;
        let room = self.decoder.max_utf8_buffer_length(count).expect("a read is short");
        let kept = self.text.len();
        self.text.resize(kept + room, 0);
        let (_, _, written, _) =
            self.decoder.decode_to_utf8(&raw[..count], &mut self.text[kept..], self.has_ended);
        self.text.truncate(kept + written);
        self.text.extend(self.has_ended.then_some(b'\n'));
        Ok(true)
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
