//! `mote encode`.

use super::image::{image_for, load};
use super::metadata::MetadataFlags;
use crate::terminal::{note, print};
use base64::{Engine, prelude::BASE64_STANDARD};
use motekit::abcl::{self, Direction, Link};
use std::io::{self, Read};
use std::path::PathBuf;
use toolkit::failure::{Failure, Outcome};
use toolkit::hex;

#[derive(clap::Args)]
pub struct EncodeArgs {
    /// The conversion, or its image
    pub file: PathBuf,
    /// A JSON object of asset values, such as '{"reset":true}', or - to read it from standard input
    values: String,
    /// Encode an uplink by the `sense` block, as the node does
    #[arg(long)]
    uplink: bool,
    /// Print base64 instead of hex
    #[arg(long)]
    base64: bool,
    /// Print the payload as it is, for JSON payloads
    #[arg(long, conflicts_with = "base64")]
    text: bool,
    /// Each asset is {"value": ..., "at": ...}, as `mote decode --at` prints it
    #[arg(long)]
    at: bool,
    /// Leave out the fields of assets that are not given; gaps are zero
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    metadata: MetadataFlags,
}

pub fn encode(args: &EncodeArgs) -> Outcome {
    let link = if args.uplink { Link::Up } else { Link::Down };
    let image = image_for(&args.file, Direction::encode(link))?;
    let conversion = load(&args.file, &image, Direction::encode(link))?;
    let mut metadata = args.metadata.now();
    if args.partial {
        metadata.skip_missing();
    }
    let values = if args.values == "-" { read_values()? } else { args.values.clone() };
    let encoded =
        abcl::encode_json(&conversion, link, &values, args.at, &metadata).map_err(|why| {
            let has_no_assets = link == Link::Down && conversion.slot_count() == 0;
            Failure::input(
                why + if has_no_assets { "; for the `sense` block, add --uplink" } else { "" },
            )
        })?;
    match (encoded.port, args.metadata.port) {
        (Some(port), Some(asked)) if port != asked => {
            return Err(Failure::input(format!("these values go on port {port}, not on {asked}")));
        }
        (Some(port), None) => note(format_args!("send this on port {port}")),
        _ => {}
    }
    let mut line = match (args.text, args.base64) {
        (true, _) => encoded.payload,
        (_, true) => BASE64_STANDARD.encode(encoded.payload).into_bytes(),
        _ => hex::format(&encoded.payload).into_bytes(),
    };
    line.push(b'\n');
    print(&line)
}

fn read_values() -> Outcome<String> {
    // UTF-16 takes two bytes for each one that counts against the limit.
    let most = 2 * abcl::MAX_SOURCE_LEN as u64 + 8;
    let mut bytes = Vec::new();
    io::stdin().take(most).read_to_end(&mut bytes)?;
    Ok(motekit::text::decode(&bytes))
}
