//! Which language a file is in.

use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use motekit::image::{Image, Kind};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Rexa,
    Htdl,
    Relog,
    Abcl,
    Devil,
    Node,
}

impl Language {
    /// By the extension, in any letter case; failing that, by the header of an image.
    pub fn of(frontend: &dyn Frontend, path: &Path) -> Outcome<Self> {
        if let Some(language) = Self::of_source(path) {
            return Ok(language);
        }
        match frontend.read(path) {
            Ok(bytes) if bytes.starts_with(&motekit::image::MAGIC) => Self::of_image(path, &bytes),
            _ => Err(Failure::usage(format!(
                "cannot tell the language of {}: expected an image, or a name that ends in \
                 .fs, .htdl, .relog, .json, .dil or .toml",
                path.display()
            ))),
        }
    }

    /// `None` for a file that is not named like source text.
    pub fn of_source(path: &Path) -> Option<Self> {
        Some(match extension(path).as_str() {
            "fs" | "fth" | "forth" => Self::Rexa,
            "htdl" => Self::Htdl,
            "relog" => Self::Relog,
            "json" => Self::Abcl,
            "dil" => Self::Devil,
            "toml" => Self::Node,
            _ => return None,
        })
    }

    pub fn of_image(path: &Path, bytes: &[u8]) -> Outcome<Self> {
        let image = Image::parse(bytes).map_err(|error| Failure::in_file(path, error))?;
        match image.header.kind {
            Kind::REXA => Ok(Self::Rexa),
            Kind::HTDL => Ok(Self::Htdl),
            Kind::RELOG => Ok(Self::Relog),
            Kind::ABCL => Ok(Self::Abcl),
            Kind::BUNDLE => Ok(Self::Node),
            Kind(kind) => Err(Failure::in_file(path, format!("image kind {kind} is no program"))),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Rexa => "REXA",
            Self::Htdl => "HTDL",
            Self::Relog => "ReLog",
            Self::Abcl => "ABCL",
            Self::Devil => "Devil",
            Self::Node => "Node",
        }
    }

    pub fn lacks(self, verb: &str) -> Failure {
        Failure::usage(format!("`mote {verb}` does not apply to {} files", self.name()))
    }
}

/// In lower case; empty when there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}
