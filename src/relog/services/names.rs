//! The built-in services, and the configuration lines that choose them.

use crate::relog::{Setting, format::program::same_name};

/// Sets of services are sums of these.
pub const TIME: u8 = 1;
pub const COLLECTION: u8 = 2;
pub const DISSEMINATION: u8 = 4;

/// In the order of their settings, and of their bits.
pub const NAMES: [(Setting, &str); 3] =
    [(Setting::TIME_SYNC, "FTSP"), (Setting::COLLECTION, "CTP"), (Setting::DISSEMINATION, "Drip")];

/// The service that a setting is about, and whether `protocol` names the built-in one.
pub fn chosen_by(setting: Setting, protocol: &[u8]) -> Option<(u8, bool)> {
    let place = setting.0.checked_sub(Setting::TIME_SYNC.0)?;
    let (_, name) = NAMES.get(usize::from(place))?;
    Some((1 << place, same_name(name.as_bytes(), protocol)))
}
