//! Values and metadata as C sees them.

use crate::abcl::{Kind, Link, Metadata};
use crate::{Result, status};
use core::ffi::c_char;

/// From the node, by the `sense` block.
pub const ABCL_UPLINK: u32 = 0;
/// To the node, by the `actuate` block.
pub const ABCL_DOWNLINK: u32 = 1;

/// JSON's null, or metadata that was not given.
pub const ABCL_NULL: u32 = 0;
/// `integer` is 0 or 1.
pub const ABCL_BOOL: u32 = 1;
/// In `integer`.
pub const ABCL_INT: u32 = 2;
/// `integer` holds a `uint64_t`. Decoding gives this only above `INT64_MAX`.
pub const ABCL_UINT: u32 = 3;
/// `integer` is seconds since 1970.
pub const ABCL_TIME: u32 = 4;
/// In `number`.
pub const ABCL_FLOAT: u32 = 5;
/// In `bytes`, with no NUL after them.
pub const ABCL_TEXT: u32 = 6;
/// In `bytes`: `$payload`, or a constant that is not text.
pub const ABCL_BYTES: u32 = 7;
/// In `bytes`: the bytes of a `hexstring`, not its digits.
pub const ABCL_HEX: u32 = 8;
/// In `bytes`: an object or a list of a JSON payload.
pub const ABCL_JSON: u32 = 9;
/// Starts an object, whose members follow with their paths.
pub const ABCL_OBJECT: u32 = 10;
/// Starts a list, whose items follow with their paths.
pub const ABCL_LIST: u32 = 11;

static_assertions::const_assert!(
    ABCL_FLOAT == Kind::Float as u32 && ABCL_LIST == Kind::List as u32
);

/// The most values that `abcl_encode` takes.
pub const ABCL_MAX_VALUES: usize = 256;

/// An asset, or one member of it.
#[repr(C)]
pub struct abcl_value_t {
    pub asset: *const c_char,
    /// Like `x` or `sizes[2]`; `@at` for the asset's time. For the whole asset it is empty, or,
    /// in `abcl_encode`, null.
    pub path: *const c_char,
    pub bytes: *const u8,
    pub len: usize,
    pub integer: i64,
    pub number: f64,
    /// `ABCL_NULL` to `ABCL_LIST`.
    pub kind: u32,
    /// From `abcl_decode`: the number that `mote dump` lists for this asset and path.
    pub slot: u32,
}

static_assertions::const_assert_eq!(size_of::<abcl_value_t>(), 24 + 4 * size_of::<usize>());

/// A bit of `abcl_metadata_t.flags`.
pub const ABCL_HAS_PORT: u32 = 1;
/// A bit of `abcl_metadata_t.flags`.
pub const ABCL_HAS_NOW: u32 = 2;
/// A bit of `abcl_metadata_t.flags`.
pub const ABCL_HAS_RECEIVED: u32 = 4;
/// A bit of `abcl_metadata_t.flags`.
pub const ABCL_HAS_RSSI: u32 = 8;
/// A bit of `abcl_metadata_t.flags`.
pub const ABCL_HAS_SNR: u32 = 16;
/// A bit of `abcl_metadata_t.flags`.
pub const ABCL_HAS_LATITUDE: u32 = 32;
/// A bit of `abcl_metadata_t.flags`.
pub const ABCL_HAS_LONGITUDE: u32 = 64;
/// A bit of `abcl_metadata_t.flags`: `abcl_encode` leaves out a field whose value is missing.
pub const ABCL_SKIP_MISSING: u32 = 0x10000;

/// What is known about a payload besides its bytes. A member counts only if `flags` has its bit.
#[repr(C)]
pub struct abcl_metadata_t {
    pub struct_size: u32,
    pub flags: u32,
    /// `$metaPort`
    pub port: i64,
    /// `$timestamp`, in seconds since 1970.
    pub now: i64,
    /// `$metaTimestamp`, in seconds since 1970.
    pub received: i64,
    pub rssi: f64,
    pub snr: f64,
    pub latitude: f64,
    pub longitude: f64,
}

// The two have one layout, so that one is read as the other without a copy.
static_assertions::assert_eq_size!(abcl_metadata_t, Metadata, [u64; 8]);
static_assertions::const_assert_eq!(ABCL_SKIP_MISSING, Metadata::SKIP_MISSING);

/// # Safety
/// Unless null, `metadata` is an `abcl_metadata_t` with `struct_size` readable bytes.
pub(super) unsafe fn metadata_of<'a>(
    metadata: *const abcl_metadata_t,
) -> Result<Option<&'a Metadata>> {
    if metadata.is_null() {
        return Ok(None);
    }
    if !metadata.is_aligned() {
        return Err(status::ARGUMENT);
    }
    // SAFETY: the pointer is aligned and the caller vouches for `struct_size` bytes. Any bits are
    // a valid `Metadata`. Members of a newer header have flags of their own, which are ignored.
    unsafe {
        if (metadata.cast::<u32>().read() as usize) < size_of::<Metadata>() {
            return Err(status::CONFIG_SIZE);
        }
        Ok(Some(&*metadata.cast()))
    }
}

pub(super) fn link_of(link: u32) -> Result<Link> {
    if link > ABCL_DOWNLINK {
        return Err(status::ARGUMENT);
    }
    Ok(if link == ABCL_UPLINK { Link::Up } else { Link::Down })
}
