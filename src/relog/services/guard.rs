//! Under a network key, proof that a frame is from a member and is new.
//!
//! Each frame carries its sender's session and counter, and a tag. A receiver follows the counters
//! of its neighbours. It believes a stranger only once that has echoed a session and counter of
//! the receiver's own, so nothing has to survive a reset.

use super::frame::{Buffer, FORMAT, Frame, SEAL_LEN, SEALED, append, kind};
use super::neighbours::{Neighbour, PERFECT_LINK};
use super::station::{Station, Timer};
use super::tree::Tree;
use crate::Result;
use crate::relog::error;
use crate::slices::prefix;
use bytemuck::Zeroable;
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

pub const KEY_LEN: usize = 32;
const TAG_LEN: usize = 8;
/// Keeps these tags apart from those of updates, should one key serve both.
const CONTEXT: &[u8] = b"mesh";
/// With a full table, the beats between greetings to strangers who only broadcast.
const CROWDED_PAUSE: u32 = 64;
/// A stranger whose cost is lower by this much is worth greeting even within that pause.
const BETTER_WAY: u32 = 2 * PERFECT_LINK as u32;

type Open = for<'a> fn(&mut Station, &mut Tree, &'a [u8]) -> Result<Option<Frame<'a>>>;

/// Reached through a pointer, so that firmware without a key links none of this.
pub struct Methods {
    pub seal: fn(&mut Guard, &mut Buffer),
    pub open: Open,
}

#[derive(Zeroable)]
#[repr(C)]
pub struct Guard {
    /// `None` without a key.
    pub methods: Option<&'static Methods>,
    session: u32,
    counter: u32,
    /// An echo of a counter below this may be older than frames that were taken and forgotten.
    oldest_echo: u32,
    crowded_pause: Timer,
    next_forgotten: usize,
    key: [u8; KEY_LEN],
}

impl Guard {
    /// Refuses what zeroed RAM or erased flash would give.
    pub fn set_key(&mut self, key: &[u8; KEY_LEN], session: u32) -> Result<()> {
        if key.iter().all(|&byte| byte == key[0]) {
            return Err(error::BLANK_KEY);
        }
        (self.methods, self.session, self.key) = (Some(&Methods { seal, open }), session, *key);
        Ok(())
    }

    pub fn has_key(&self) -> bool {
        self.methods.is_some()
    }

    #[inline(never)]
    fn tag(&self, bytes: &[u8]) -> Option<[u8; TAG_LEN]> {
        let mut mac = Hmac::<Sha256>::new_from_slice(&self.key).ok()?;
        [CONTEXT, bytes].into_iter().for_each(|part| mac.update(part));
        mac.finalize().into_bytes().first_chunk().copied()
    }
}

fn seal(guard: &mut Guard, frame: &mut Buffer) {
    guard.counter = guard.counter.wrapping_add(1);
    append(frame, &guard.session.to_le_bytes());
    append(frame, &guard.counter.to_le_bytes());
    let tag = guard.tag(frame).unwrap_or_default();
    append(frame, &tag);
}

/// `None` for a frame that leaves the services nothing to do.
fn open<'a>(station: &mut Station, tree: &mut Tree, bytes: &'a [u8]) -> Result<Option<Frame<'a>>> {
    let (id, pause) = (station.id, station.timer(CROWDED_PAUSE * station.beat_ms()));
    // Or all who are crowded would greet the same stranger at once.
    let is_lucky = station.random_below(16) == 0;
    let guard = &mut station.guard;
    let (body, seal) = bytes.split_last_chunk::<SEAL_LEN>().ok_or(error::FORGED)?;
    let [session, counter, tag @ ..] = bytemuck::cast::<_, [u32; 4]>(*seal);
    let right: [u32; 2] =
        bytemuck::cast(guard.tag(prefix(bytes, bytes.len() - TAG_LEN)).ok_or(error::FORGED)?);
    // In one test, so that its time does not tell how much of a guess was right.
    if (tag[0] ^ right[0]) | (tag[1] ^ right[1]) != 0 {
        return Err(error::FORGED);
    }
    let frame = Frame::parse(body, FORMAT | SEALED).ok_or(error::MESSAGE_MALFORMED)?;
    let ([_, echoed_session, echoed_counter, cost], is_addressed) = (frame.fields, frame.to() >= 0);
    if frame.from == id {
        return Err(error::REPLAYED);
    } else if is_addressed && frame.to() as u32 != id {
        return Ok(None);
    }

    let (greeting, is_greeting) =
        ([frame.from, session, counter, tree.cost.into()], frame.kind >= kind::HELLO);
    let is_better_way =
        frame.kind == kind::BEACON && frame.fields[1] + BETTER_WAY < tree.cost.into();
    let Some(place) = place_for(tree, frame.from, &mut guard.next_forgotten) else {
        return Ok(None);
    };
    let is_used = place.link_cost != 0;
    if is_used && (place.id, place.session) == (frame.from, session) {
        if counter <= place.counter {
            return Err(error::REPLAYED);
        }
    } else if is_greeting && echoed_session == guard.session && echoed_counter >= guard.oldest_echo
    {
        if is_used {
            guard.oldest_echo = guard.counter.wrapping_add(1);
            guard.next_forgotten += 1;
        }
        *place = Neighbour { session, cost: cost as u16, ..Neighbour::new(frame.from) };
    } else {
        let is_wanted = !is_used || place.id == frame.from || is_addressed;
        let Timer { since_ms, wait_ms } = guard.crowded_pause;
        let is_spare_turn =
            is_lucky && (is_better_way || pause.since_ms.wrapping_sub(since_ms) >= wait_ms);
        if is_wanted || is_spare_turn {
            (station.reply_kind, station.reply, guard.crowded_pause) =
                (kind::HELLO, greeting, pause);
        }
        return Err(error::STRANGER);
    }
    place.counter = counter;
    if frame.kind == kind::HELLO {
        (station.reply_kind, station.reply) = (kind::WELCOME, greeting);
    }
    Ok(Some(frame))
}

/// The place of `id`, or else a free one. In a full table each but the parent's takes its turn,
/// since a child that has just proved itself must not be the first to go.
fn place_for<'t>(tree: &'t mut Tree, id: u32, next: &mut usize) -> Option<&'t mut Neighbour> {
    let places = &mut tree.neighbours.0;
    while places.get(*next).is_none_or(|it| it.id == tree.parent && it.link_cost != 0) {
        *next = if *next < places.len() { *next + 1 } else { 0 };
    }
    // Places fill from the start.
    let found = places.iter().position(|it| it.id == id || it.link_cost == 0);
    places.get_mut(found.unwrap_or(*next))
}
