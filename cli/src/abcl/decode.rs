//! `mote decode`, for one payload or a stream of them.

use super::event::{self, Event};
use super::image::{image_for, load};
use super::metadata::MetadataFlags;
use crate::lines::{LONGEST_LINE, Lines};
use crate::terminal::{note, print};
use motekit::abcl::{Direction, JsonDecoder, Link, Meta, Metadata, time};
use std::{io, path::Path};
use toolkit::failure::{Failure, Outcome};
use toolkit::hex;

#[derive(clap::Args)]
#[group(skip)]
pub struct AbclDecodeOptions {
    /// Decode a downlink by the `actuate` block, as the node does
    #[arg(long)]
    downlink: bool,
    /// Payloads are base64 instead of hex
    #[arg(long)]
    base64: bool,
    /// Payloads are given as they are, for JSON payloads
    #[arg(long, conflicts_with = "base64")]
    text: bool,
    /// Print each asset as {"value": ..., "at": ...}
    #[arg(long)]
    at: bool,
    /// Show on standard error which bits became which value
    #[arg(long)]
    explain: bool,
    /// Print {"line", "device", "port", "received", "data", "errors"} around the values
    #[arg(long)]
    envelope: bool,
    #[command(flatten)]
    pub metadata: MetadataFlags,
}

pub fn decode(path: &Path, payload: &str, options: &AbclDecodeOptions) -> Outcome {
    let link = if options.downlink { Link::Down } else { Link::Up };
    let image = image_for(path, Direction::decode(link))?;
    let mut decoder = Decoder {
        json: JsonDecoder::new(load(path, &image, Direction::decode(link))?),
        options,
        link,
        payload: Vec::new(),
        out: Vec::new(),
        skipped: 0,
        has_failed: false,
    };
    if payload == "-" {
        decoder.stream()?;
    } else {
        decoder.line(payload.as_bytes(), None, &options.metadata.now())?;
        decoder.flush()?;
    }
    if decoder.skipped > 0 {
        note(format_args!("events without an uplink payload, skipped: {}", decoder.skipped));
    }
    if decoder.has_failed { Err(Failure::Reported) } else { Ok(()) }
}

struct Decoder<'a> {
    json: JsonDecoder<'a>,
    options: &'a AbclDecodeOptions,
    link: Link,
    payload: Vec<u8>,
    out: Vec<u8>,
    skipped: u64,
    has_failed: bool,
}

impl Decoder<'_> {
    fn stream(&mut self) -> Outcome {
        const FLUSH_AT: usize = 1 << 16;
        let mut lines = Lines::new(io::stdin().lock());
        while lines.fill()? {
            let metadata = self.options.metadata.now();
            while let Some((number, line)) = lines.next() {
                match line {
                    Some(line) if line.trim_ascii().is_empty() => {}
                    Some(line) => self.line(line, Some(number), &metadata)?,
                    None => {
                        self.fail(Some(number), &format!("longer than {LONGEST_LINE} bytes"))?
                    }
                }
                if self.out.len() >= FLUSH_AT {
                    self.flush()?;
                }
            }
            // The next read may wait, and a live feed must not wait with it.
            self.flush()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Outcome {
        print(&self.out)?;
        self.out.clear();
        Ok(())
    }

    fn fail(&mut self, number: Option<u64>, why: &str) -> Outcome {
        self.has_failed = true;
        self.say("error", number, why)
    }

    /// Flushes first, so that a terminal shows the message beside its line.
    #[cold]
    fn say(&mut self, severity: &str, number: Option<u64>, why: &str) -> Outcome {
        self.flush()?;
        let place = number.map(|number| format!("line {number}: ")).unwrap_or_default();
        note(format_args!("{severity}: {place}{why}"));
        Ok(())
    }

    fn line(&mut self, line: &[u8], number: Option<u64>, metadata: &Metadata) -> Outcome {
        self.payload.clear();
        if self.options.text {
            self.payload.extend(line);
        } else if self.options.base64 || !read_plain_hex(line, &mut self.payload) {
            self.payload.clear();
            return self.unusual_line(&String::from_utf8_lossy(line), number, metadata);
        }
        self.decode(number, metadata, None)
    }

    fn unusual_line(&mut self, line: &str, number: Option<u64>, metadata: &Metadata) -> Outcome {
        let line = line.trim_matches(motekit::text::is_space);
        // `mosquitto_sub -v` puts the topic before an event.
        if let Some(start) = line.find('{') {
            let mut metadata = *metadata;
            return match event::read(&line[start..], &mut self.payload, &mut metadata) {
                Ok(Event::Uplink { device }) => self.decode(number, &metadata, device.as_deref()),
                Ok(Event::Other) => {
                    self.skipped += 1;
                    Ok(())
                }
                Err(why) => self.fail(number, &why),
            };
        }
        let parsed = match self.options.base64 {
            true => event::append_base64(line, &mut self.payload),
            false => hex::parse_into(line, &mut self.payload).map_err(|why| {
                let is_base64 =
                    line.ends_with('=') && event::append_base64(line, &mut Vec::new()).is_ok();
                why + if is_base64 { "; for base64, add --base64" } else { "" }
            }),
        };
        match parsed {
            Ok(()) => self.decode(number, metadata, None),
            Err(why) => self.fail(number, &why),
        }
    }

    fn decode(
        &mut self,
        number: Option<u64>,
        metadata: &Metadata,
        device: Option<&str>,
    ) -> Outcome {
        let errors = self.json.decode(self.link, &self.payload, metadata);
        let time_of = |meta| metadata.get(meta).as_i64();
        let default_time = match self.options.at {
            true => {
                self.options.metadata.timestamp.or(time_of(Meta::Received)).or(time_of(Meta::Now))
            }
            false => None,
        };
        if self.options.envelope {
            let received = time_of(Meta::Received).map(time::format);
            let received = received.as_ref().map(|text| String::from_utf8_lossy(text));
            let head = format!(
                r#"{{"line":{},"device":{},"port":{},"received":{},"data":"#,
                number.unwrap_or(1),
                serde_json::json!(device),
                serde_json::json!(metadata.get(Meta::Port).as_i64()),
                serde_json::json!(received),
            );
            self.out.extend(head.as_bytes());
            self.json.write(default_time, &mut self.out);
            self.out.extend(format!(r#","errors":{}"#, serde_json::json!(errors)).as_bytes());
            if !self.json.warnings().is_empty() {
                self.out.extend(
                    format!(r#","warnings":{}"#, serde_json::json!(self.json.warnings()))
                        .as_bytes(),
                );
            }
            self.out.push(b'}');
        } else {
            self.json.write(default_time, &mut self.out);
        }
        self.out.push(b'\n');
        if self.options.explain {
            self.flush()?;
            note(self.json.explain(self.link, &self.payload, metadata).trim_end());
        }
        if errors.is_empty() && self.json.warnings().is_empty() {
            return Ok(());
        }
        errors.iter().try_for_each(|why| self.fail(number, why))?;
        self.json.warnings().to_vec().iter().try_for_each(|why| self.say("warning", number, why))
    }
}

/// The usual line, which is only pairs of digits. Tells whether this was one.
fn read_plain_hex(line: &[u8], payload: &mut Vec<u8>) -> bool {
    payload.resize(line.len() / 2, 0);
    ::hex::decode_to_slice(line, payload).is_ok()
}
