//! How a piece of work ends badly.

use std::{fmt::Display, io, path::Path};

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The input is wrong or the program faulted.
    Input(String),
    /// As `Input`, but the frontend has been told why.
    Reported,
    /// What was asked for makes no sense.
    Usage(String),
    /// Whoever reads the results has seen enough.
    PipeClosed,
}

impl Failure {
    pub fn input(message: impl Display) -> Self {
        Self::Input(message.to_string())
    }

    pub fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    pub fn in_file(path: &Path, message: impl Display) -> Self {
        Self::Input(format!("{}: {message}", path.display()))
    }
}

/// For the standard streams. Errors about files go through [`Failure::in_file`].
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::PipeClosed
        } else {
            Self::input(error)
        }
    }
}
