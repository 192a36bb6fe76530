//! `mote update` and `mote keygen`.

pub mod key_file;

pub use key_file::{KeygenArgs, keygen};

use crate::files;
use crate::terminal::{note, print};
use motekit::image::Image;
use motekit::node::update::{self, MIN_MTU, Options, Update};
use std::time::{Duration, SystemTime};
use std::{path::Path, path::PathBuf};
use toolkit::failure::{Failure, Outcome};
use toolkit::hex;
use toolkit::language::Language;

#[derive(clap::Args)]
pub struct UpdateArgs {
    /// The image or bundle that the node runs now
    old: PathBuf,
    /// The one that it is to run
    new: PathBuf,
    /// The node's key, from `mote keygen`
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// The most bytes in a packet
    #[arg(long, value_name = "BYTES", default_value_t = 51)]
    #[arg(value_parser = clap::value_parser!(u16).range(MIN_MTU as i64..))]
    mtu: u16,
    /// A number above that of every earlier update [default: the time, in seconds since 1970]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    counter: Option<u32>,
    /// Send all of NEW, which a node takes whatever it runs now
    #[arg(long)]
    whole: bool,
    /// Write the 32 bytes that the firmware's signature check will see, and no packets
    #[arg(long, value_name = "OUT", requires = "counter")]
    #[arg(conflicts_with_all = ["signature", "output"])]
    digest: Option<PathBuf>,
    /// Send this signature of the digest along
    #[arg(long, value_name = "FILE", requires = "counter")]
    signature: Option<PathBuf>,
    /// Where to write the packets, one a line in hex [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub fn update(args: &UpdateArgs) -> Outcome {
    let name_packets =
        |path: &PathBuf| files::check_name(path, "packets", &["packets", "hex", "txt"]);
    args.output.iter().try_for_each(name_packets)?;
    args.digest.iter().try_for_each(|path| files::check_name(path, "a digest", &["bin"]))?;
    let (old, new) = (read_image(&args.old)?, read_image(&args.new)?);
    check_pair(args, &old, &new)?;
    let key = key_file::read(&args.key)?;
    let counter = args.counter.map_or_else(counter_from_clock, Ok)?;
    if let Some(path) = &args.digest {
        return files::write(path, &update::digest_to_sign(&new, counter).map_err(Failure::input)?);
    }
    let signature = args.signature.as_deref().map(read_signature).transpose()?.unwrap_or_default();
    let options = Options { key: &key, counter, mtu: args.mtu.into(), signature: &signature };
    let base = (!args.whole).then_some(old.as_slice());
    let update = update::make(base, &new, &options).map_err(Failure::input)?;

    let lines: String = update.packets.iter().map(|packet| hex::format(packet) + "\n").collect();
    match &args.output {
        Some(path) => files::write(path, lines.as_bytes())?,
        None => print(lines.as_bytes())?,
    }
    note(summary(&update, counter));
    Ok(())
}

fn read_image(path: &Path) -> Outcome<Vec<u8>> {
    let bytes = files::read(path)?;
    let is_source =
        Language::of_source(path).is_some() || toolkit::language::extension(path) == "h";
    match Image::parse(&bytes) {
        Ok(_) => Ok(bytes),
        Err(_) if is_source => Err(Failure::in_file(
            path,
            "this is source text; give the image from `mote build FILE -o NAME.bin`",
        )),
        Err(error) => Err(Failure::in_file(path, error)),
    }
}

fn check_pair(args: &UpdateArgs, old: &[u8], new: &[u8]) -> Outcome {
    let (old_kind, new_kind) =
        (Language::of_image(&args.old, old)?, Language::of_image(&args.new, new)?);
    let (old_name, new_name) = (args.old.display(), args.new.display());
    if old_kind != new_kind {
        return Err(Failure::input(format!(
            "{old_name} holds {} and {new_name} holds {}; an update cannot change the kind",
            old_kind.name(),
            new_kind.name()
        )));
    }
    if old == new && !args.whole {
        note(format_args!("warning: {old_name} and {new_name} are the same"));
    }
    Ok(())
}

fn read_signature(path: &Path) -> Outcome<Vec<u8>> {
    let signature = files::read(path)?;
    if (1..=update::MAX_SIGNATURE_LEN).contains(&signature.len()) {
        return Ok(signature);
    }
    let (most, len) = (update::MAX_SIGNATURE_LEN, signature.len());
    Err(Failure::in_file(path, format!("a signature has 1 to {most} bytes, not {len}")))
}

/// Waits for the next whole second, so that two runs in a row never share a counter.
fn counter_from_clock() -> Outcome<u32> {
    let now = SystemTime::UNIX_EPOCH.elapsed().ok();
    let second = now.and_then(|now| u32::try_from(now.as_secs() + 1).ok());
    let (now, second) =
        now.zip(second).ok_or_else(|| Failure::input("the clock is wrong; give --counter"))?;
    std::thread::sleep(Duration::from_secs(second.into()) - now);
    Ok(second)
}

fn summary(update: &Update, counter: u32) -> String {
    let form = if update.is_delta { "a delta" } else { "the whole image" };
    let (count, bytes) = (update.packets.len(), update.bytes_on_air());
    let plural = if count == 1 { "" } else { "s" };
    format!("update {counter}: {form} in {count} packet{plural}, {bytes} bytes")
}
