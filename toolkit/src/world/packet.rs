//! What a radio carries.

use crate::hex;
use std::str::FromStr;

/// A packet as people write it: `PORT/HEX`.
#[derive(Clone)]
pub struct Packet {
    pub port: u8,
    pub payload: Vec<u8>,
}

impl FromStr for Packet {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (port, payload) = text.split_once('/').ok_or("write a packet as PORT/HEX")?;
        let port = port.trim().parse().map_err(|_| "a port is 0 to 255")?;
        Ok(Self { port, payload: hex::parse(payload)? })
    }
}
