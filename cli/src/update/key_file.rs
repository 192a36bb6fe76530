//! Key files. No message here may quote one.

use crate::files;
use crate::terminal::note;
use motekit::node::update::{KEY_LEN, Key};
use std::io::{ErrorKind, Write};
use std::{fs, path::Path, path::PathBuf};
use toolkit::failure::{Failure, Outcome};
use toolkit::hex;

#[derive(clap::Args)]
pub struct KeygenArgs {
    /// The file to make; one that exists is never replaced
    #[arg(value_name = "FILE", default_value = "node.key")]
    file: PathBuf,
    /// The same as FILE
    #[arg(short, long, value_name = "FILE", conflicts_with = "file")]
    output: Option<PathBuf>,
}

pub fn keygen(args: &KeygenArgs) -> Outcome {
    let path = args.output.as_ref().unwrap_or(&args.file);
    create(path)?;
    note(format_args!("wrote {}; keep it secret and keep a copy", path.display()));
    Ok(())
}

/// Writes a new key as a list of C numbers, so that firmware can `#include` the same file.
pub fn create(path: &Path) -> Outcome {
    let mut key = [0; KEY_LEN];
    getrandom::fill(&mut key)
        .map_err(|error| Failure::input(format!("the system gave no random numbers: {error}")))?;
    let line = |row: &[u8]| row.iter().map(|byte| format!("0x{byte:02x},")).collect::<Vec<_>>();
    let text: String = key.chunks(8).map(|row| line(row).join(" ") + "\n").collect();

    let mut options = fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = options.write(true).create_new(true).open(path).map_err(|error| {
        if error.kind() == ErrorKind::AlreadyExists {
            Failure::in_file(path, "the file exists, and nodes may depend on it; name another")
        } else {
            Failure::in_file(path, error)
        }
    })?;
    file.write_all(text.as_bytes()).and_then(|()| file.sync_all()).map_err(|error| {
        let _ = fs::remove_file(path);
        Failure::in_file(path, error)
    })
}

/// Takes 32 bytes in hex, in any of the usual spellings, or as they are.
pub fn read(path: &Path) -> Outcome<Key> {
    let is_hex = |text: &str| text.len() >= KEY_LEN && hex::parse(text).is_ok();
    if !path.exists() && path.to_str().is_some_and(is_hex) {
        return Err(Failure::usage("--key takes the name of a file, not the key itself"));
    }
    let contents = files::read(path)?;
    let bytes = hex::parse(&motekit::text::decode(&contents)).unwrap_or(contents);
    let bytes = bytes.as_slice().try_into().map_err(|_| {
        Failure::in_file(path, "this is not a key of 32 bytes in hex; `mote keygen` makes one")
    })?;
    Key::new(bytes).map_err(|error| Failure::in_file(path, error))
}
