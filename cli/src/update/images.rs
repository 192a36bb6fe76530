//! `mote update`: the packets that take a node from one image to another.

use super::sending::{Content, SendingArgs};
use crate::files;
use crate::terminal::note;
use motekit::image::Image;
use motekit::node::update::{self, Options, Update};
use std::path::{Path, PathBuf};
use toolkit::failure::{Failure, Outcome};
use toolkit::language::Language;

#[derive(clap::Args)]
pub struct UpdateArgs {
    /// The image or bundle that the node has confirmed
    old: PathBuf,
    /// The one that it is to run
    new: PathBuf,
    /// Send all of NEW, which a node takes whatever it runs now
    #[arg(long)]
    whole: bool,
    #[command(flatten)]
    sending: SendingArgs,
}

struct Images {
    base: Option<Vec<u8>>,
    new: Vec<u8>,
}

impl Content for Images {
    fn digest_to_sign(&self, counter: u32) -> Outcome<[u8; 32]> {
        update::digest_to_sign(&self.new, counter).map_err(Failure::input)
    }

    fn packets(&self, options: &Options) -> Outcome<Update> {
        update::make(self.base.as_deref(), &self.new, options).map_err(Failure::input)
    }

    fn form(&self, update: &Update) -> String {
        if update.is_delta { "a delta" } else { "the whole image" }.into()
    }
}

pub fn update(args: &UpdateArgs) -> Outcome {
    let (old, new) = (read_image(&args.old)?, read_image(&args.new)?);
    check_pair(args, &old, &new)?;
    args.sending.write(&Images { base: (!args.whole).then_some(old), new })
}

pub(super) fn read_image(path: &Path) -> Outcome<Vec<u8>> {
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
