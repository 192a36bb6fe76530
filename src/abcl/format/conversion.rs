//! A verified image, and the names in it.

use super::{RECORD_LEN, Record, value::same_bytes, word};
use crate::abcl::{error, format};
use crate::image::{Image, Kind};
use crate::{Error, Result, status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// From the node, by the `sense` block.
    Up,
    /// To the node, by the `actuate` block.
    Down,
}

/// One of the four programs that an image can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Direction {
    DecodeUplink = 0,
    DecodeDownlink = 1,
    EncodeUplink = 2,
    EncodeDownlink = 3,
}

impl Direction {
    pub const ALL: [Self; 4] =
        [Self::DecodeUplink, Self::DecodeDownlink, Self::EncodeUplink, Self::EncodeDownlink];

    pub const fn decode(link: Link) -> Self {
        if matches!(link, Link::Up) { Self::DecodeUplink } else { Self::DecodeDownlink }
    }

    pub const fn encode(link: Link) -> Self {
        if matches!(link, Link::Up) { Self::EncodeUplink } else { Self::EncodeDownlink }
    }
}

/// A place for one value: an asset, or a member of one. In the image a NUL follows both names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot<'a> {
    /// Fixed for an image, from 0.
    pub index: u16,
    pub asset: &'a [u8],
    /// Empty for the whole asset; otherwise like `x` or `sizes[2]`, or [`Slot::AT`].
    pub path: &'a [u8],
}

impl Slot<'_> {
    /// The path under which an asset's `at` is delivered and asked for.
    pub const AT: &'static str = "@at";

    pub fn is(&self, asset: &[u8], path: &[u8]) -> bool {
        same_bytes(self.asset, asset) && same_bytes(self.path, path)
    }
}

/// What went wrong, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    pub error: Error,
    /// `None` for a switch, a constant or the payload as a whole.
    pub slot: Option<u16>,
    /// The number of the statement's record, as `mote dump` lists it.
    pub record: u32,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { error, slot: None, record: 0 }
    }
}

/// A compiled conversion. It has no state, so one can serve any number of callers.
#[derive(Clone, Copy, Debug)]
pub struct Conversion<'a> {
    pub(crate) records: &'a [[u8; RECORD_LEN]],
    slots: &'a [[u8; RECORD_LEN]],
    pub(crate) pool: &'a [u8],
    header: &'a [u8; format::HEADER_LEN],
}

impl<'a> Conversion<'a> {
    /// Verifies `image`, which is then used in place.
    #[inline(always)]
    pub fn load(image: &'a [u8]) -> Result<Self> {
        // Filling an `Option` spares an M0 the halfword copies of a `Result` that holds either.
        let mut loaded = None;
        Self::load_into(&mut loaded, image)?;
        loaded.ok_or(status::IMAGE_MALFORMED)
    }

    /// Leaves `None` if the tables do not fit in the image.
    fn load_into(loaded: &mut Option<Self>, image: &'a [u8]) -> Result<()> {
        *loaded = Self::split(Image::open(image, Kind::ABCL, format::VERSION)?.body);
        loaded.as_ref().map_or(Ok(()), Self::verify)
    }

    fn split(body: &'a [u8]) -> Option<Self> {
        let (header, rest) = body.split_first_chunk()?;
        let (slots, after_slots) = rest.as_chunks().0.split_at_checked(word(header, 0) as usize)?;
        let records = after_slots.get(..word(header, 1) as usize)?;
        let pool = rest.get((slots.len() + records.len()) * RECORD_LEN..)?;
        (slots.len() <= usize::from(u16::MAX)).then_some(Self { header, slots, records, pool })
    }

    /// Bytes of scratch memory that a run needs; usually 0. On top of that, each read of a JSON
    /// string with escapes takes its length, and a switch in `actuate` on JSON or on the whole
    /// payload takes the length written so far.
    pub fn scratch_size(&self) -> usize {
        word(self.header, 2) as usize
    }

    pub fn supports(&self, direction: Direction) -> bool {
        self.entry(direction).is_ok()
    }

    pub(super) fn entry_word(&self, direction: usize) -> u32 {
        word(self.header, 3 + direction)
    }

    pub(crate) fn entry(&self, direction: Direction) -> Result<usize> {
        match self.entry_word(direction as usize) {
            format::NO_ENTRY => Err(error::DIRECTION),
            entry => Ok(entry as usize),
        }
    }

    pub fn slot_count(&self) -> u16 {
        self.slots.len() as u16
    }

    #[inline]
    pub fn slot(&self, index: u16) -> Option<Slot<'a>> {
        let record = Record::parse(self.slots.get(usize::from(index))?);
        let names = self.pool.get(record.long as usize..)?;
        let (asset, [0, rest @ ..]) = names.split_at_checked(record.asset_len())? else {
            return None;
        };
        let (path, [0, ..]) = rest.split_at_checked(record.short().into())? else { return None };
        Some(Slot { index, asset, path })
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot<'a>> {
        (0..self.slot_count()).filter_map(|index| self.slot(index))
    }

    pub fn find(&self, asset: &str, path: &str) -> Option<Slot<'a>> {
        self.slots().find(|slot| slot.is(asset.as_bytes(), path.as_bytes()))
    }

    /// The fault of the statement at `record`.
    pub(crate) fn fault(&self, error: Error, record: usize) -> Fault {
        let slot = self.record(record).short();
        Fault { error, slot: (slot != format::NO_SLOT).then_some(slot), record: record as u32 }
    }

    /// Past the last record, every record is `END`.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub(crate) fn record(&self, index: usize) -> Record {
        self.records.get(index).map_or(Record::default(), Record::parse)
    }

    /// The `short` bytes at `long`; none if they are not all in the pool.
    pub(crate) fn pooled(&self, record: Record) -> &'a [u8] {
        let start = record.long as usize;
        self.pool.get(start..start.wrapping_add(record.short().into())).unwrap_or_default()
    }
}
