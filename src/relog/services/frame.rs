//! What the services put on the air. docs/mesh-format.md describes it to the byte.

use crate::slices::prefix;
use arrayvec::ArrayVec;

/// The longest payload of any service.
pub const MAX_PAYLOAD_LEN: usize = 96;
pub const LONGEST_HEAD: usize = 21;
/// What a key adds: a session, a counter and a tag.
pub const SEAL_LEN: usize = 16;

pub type Buffer = ArrayVec<u8, { LONGEST_HEAD + MAX_PAYLOAD_LEN + SEAL_LEN }>;

/// The first byte is this plus the kind. A ReLog message has other top bits.
pub const FORMAT: u8 = 0x40;
/// Added to the first byte under a key.
pub const SEALED: u8 = 0x10;

/// The fields of each kind follow the sender's id. From `DATA` on, the first is the addressee.
pub mod kind {
    /// Parent, cost.
    pub const BEACON: u8 = 0;
    /// Round, milliseconds, their fraction.
    pub const TIME: u8 = 1;
    /// The newest serial that the sender has.
    pub const ADVERT: u8 = 2;
    /// Newest, the serial before this item's, its serial, its port.
    pub const ITEM: u8 = 3;
    /// To, serial, origin, and in one word cost, hops and port.
    pub const DATA: u8 = 4;
    /// To, port.
    pub const DIRECT: u8 = 5;
    /// To, serial, and in one word cost and whether it was refused.
    pub const ACK: u8 = 6;
    /// To, the addressee's session and counter, cost.
    pub const HELLO: u8 = 7;
    /// As `HELLO`, which it answers.
    pub const WELCOME: u8 = 8;
}

/// By kind. The last field of each is cut to the bytes that it needs.
const HEAD_LENS: [u8; 9] = [11, 15, 9, 18, LONGEST_HEAD as u8, 10, 16, 19, 19];

static_assertions::const_assert!(u32::from_ne_bytes([1, 0, 0, 0]) == 1);

pub type Fields = [u32; 4];

#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub kind: u8,
    pub from: u32,
    pub fields: Fields,
    pub payload: &'a [u8],
}

/// Whether a packet is for the services, and not a bare ReLog message.
pub fn is_frame(packet: &[u8]) -> bool {
    packet.first().is_some_and(|first| first & 0xE0 == FORMAT)
}

#[inline(never)]
pub fn append(buffer: &mut Buffer, bytes: &[u8]) {
    // A buffer holds the longest frame.
    let _ = buffer.try_extend_from_slice(bytes);
}

impl<'a> Frame<'a> {
    /// `format` is what the first byte has beside the kind.
    pub fn parse(bytes: &'a [u8], format: u8) -> Option<Self> {
        let kind = bytes.first()? ^ format;
        let (head, payload) =
            bytes.split_at_checked((*HEAD_LENS.get(usize::from(kind))?).into())?;
        let mut words = [0_u32; 5];
        let places: &mut [u8; 20] = bytemuck::cast_mut(&mut words);
        places.iter_mut().zip(head.get(1..)?).for_each(|(place, byte)| *place = *byte);
        let [from, fields @ ..] = words;
        let room = if matches!(kind, kind::ITEM..=kind::DIRECT) { MAX_PAYLOAD_LEN } else { 0 };
        (payload.len() <= room && from as i32 >= 0).then_some(Self { kind, from, fields, payload })
    }

    pub fn emit(&self, format: u8, buffer: &mut Buffer) {
        let head_len = HEAD_LENS.get(usize::from(self.kind)).map_or(0, |&len| usize::from(len));
        let fields: &[u8; 16] = bytemuck::cast_ref(&self.fields);
        append(buffer, &[format | self.kind]);
        append(buffer, &self.from.to_le_bytes());
        append(buffer, prefix(fields, head_len.wrapping_sub(5)));
        append(buffer, self.payload);
    }

    /// A node's id, or [`crate::relog::BROADCAST`].
    pub fn to(&self) -> i32 {
        if self.kind >= kind::DATA { self.fields[0] as i32 } else { crate::relog::BROADCAST }
    }
}
