//! What a server can tell a node, with the same tags, counter and signature as an update.

use super::key::KEY_LEN;
use super::{Key, error};
use crate::Result;

const CONFIRM: u8 = 1;
const REJECT: u8 = 2;
const NEW_KEY: u8 = 3;

/// An operation, and its argument followed by zeros.
pub(super) const COMMAND_LEN: usize = 1 + KEY_LEN;

/// One that names an image, by its CRC, is refused unless that image is running.
#[derive(Clone)]
pub enum Command {
    /// Keeps the image that is on trial.
    Confirm(u32),
    /// Gives up the image, on trial or confirmed, for the one before it.
    Reject(u32),
    NewKey(Key),
}

impl Command {
    pub(super) fn parse(bytes: &[u8; COMMAND_LEN]) -> Result<Self> {
        let [operation, argument @ ..] = bytes;
        let [c0, c1, c2, c3, ..] = *argument;
        let crc = u32::from_le_bytes([c0, c1, c2, c3]);
        match *operation {
            CONFIRM => Ok(Self::Confirm(crc)),
            REJECT => Ok(Self::Reject(crc)),
            NEW_KEY => Key::new(argument).map(Self::NewKey),
            _ => Err(error::PATCH),
        }
    }

    #[cfg(feature = "tool")]
    pub(super) fn to_bytes(&self) -> alloc::vec::Vec<u8> {
        let mut bytes = match self {
            Self::Confirm(crc) => [&[CONFIRM], &crc.to_le_bytes()[..]].concat(),
            Self::Reject(crc) => [&[REJECT], &crc.to_le_bytes()[..]].concat(),
            Self::NewKey(key) => [&[NEW_KEY], &key.as_bytes()[..]].concat(),
        };
        bytes.resize(COMMAND_LEN, 0);
        bytes
    }
}
