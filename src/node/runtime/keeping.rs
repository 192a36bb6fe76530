//! Values that outlast resets and bundles. Each is in the store under its name and its kind.

use super::engines::Engines;
use super::ledger;
use super::links::Link;
use super::turn::Turn;
use super::{Number, Origin};
use crate::node::bundle::Sink;
use crate::node::store;
use crate::status;

pub fn key_of(link: &Link, name: &[u8]) -> u32 {
    store::key(name) ^ link.wire.sink as u32
}

/// Reads the value of `link` into `bytes`, and gives its length. The store then follows it.
#[inline(never)]
pub fn recall(turn: &mut Turn, link: &Link, name: &[u8], bytes: &mut [u8]) -> Option<usize> {
    let recalled = turn.store.as_mut()?.recall(key_of(link, name), bytes);
    turn.stored(recalled.map(drop));
    let len = recalled.ok()??;
    link.digest.set(store::key(bytes.get(..len)?));
    link.is_tracked.set(true);
    Some(len)
}

impl Engines<'_> {
    /// Variables are not here: they come back with their scripts.
    #[inline(never)]
    pub(super) fn restore(&mut self, turn: &mut Turn) {
        for link in self
            .shared
            .hub
            .links
            .iter()
            .filter(|link| link.wire.is_kept() && !link.is_unsaved.get())
        {
            let mut bytes = [0; 4];
            match link.wire.sink {
                #[cfg(feature = "relog")]
                Sink::Fact => self.rules.iter_mut().for_each(|rules| rules.restore(turn, link)),
                Sink::Word | Sink::Period
                    if recall(turn, link, link.name(), &mut bytes) == Some(4) =>
                {
                    link.fill(i32::from_le_bytes(bytes));
                    if link.wire.sink == Sink::Period {
                        let _ = self.shared.hub.steer(link, Number::Int(link.value.get()));
                    }
                }
                _ => {}
            }
        }
    }

    /// Writes what has changed. Unless that is urgent, it waits for as long as the flash's wear asks.
    #[inline(never)]
    pub(super) fn save(&mut self, turn: &mut Turn, is_urgent: bool) {
        let Some(store) = &mut turn.store else { return };
        let wait_ms = if is_urgent { 0 } else { store.rest_ms(turn.now_ms) };
        for link in self.shared.hub.links {
            let is_unsaved = link.is_unsaved.get();
            if !is_unsaved && !link.is_tracked.get() {
                continue;
            }
            for is_last_try in [false, true] {
                let (key, scalar) = (self.key(link), link.value.get().to_le_bytes());
                let (Some(bytes), Some(store)) = (self.bytes_of(link, &scalar), &mut turn.store)
                else {
                    break;
                };
                let digest = store::key(bytes);
                if !is_unsaved && digest == link.digest.get() {
                    break;
                } else if !is_unsaved && wait_ms != 0 {
                    turn.wake_in(wait_ms);
                    break;
                }
                let kept = store.keep(key, bytes);
                if kept == Err(status::STORAGE_FULL) && !is_last_try {
                    // What earlier bundles kept goes only when its room is needed.
                    let is_ours = |key| {
                        self.shared
                            .hub
                            .links
                            .iter()
                            .any(|it| it.wire.is_kept() && self.key(it) == key)
                    };
                    let _ = store.retain(&mut |key| key == ledger::KEY || is_ours(key));
                    continue;
                }
                link.digest.set(digest);
                link.is_unsaved.set(false);
                link.is_tracked.set(true);
                kept.unwrap_or_else(|error| turn.fail(Origin::Storage, error));
                break;
            }
        }
    }

    #[inline(never)]
    fn key(&self, link: &Link) -> u32 {
        #[cfg(feature = "relog")]
        if let (Sink::Fact, Some(rules)) = (link.wire.sink, &self.rules) {
            return key_of(link, rules.name_of(link));
        }
        key_of(link, link.name())
    }

    /// `None` while the value is in the making.
    fn bytes_of<'v>(&'v mut self, link: &Link, scalar: &'v [u8]) -> Option<&'v [u8]> {
        match link.wire.sink {
            #[cfg(feature = "relog")]
            Sink::Fact => self.rules.as_mut()?.facts_to_keep(link),
            #[cfg(feature = "rexa-image")]
            Sink::Variable => self.shared.script.as_mut()?.bytes_to_keep(link),
            _ => Some(scalar),
        }
    }
}
