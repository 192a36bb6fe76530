//! The nodes in earshot, and how good a way to the root each one is.

use bytemuck::Zeroable;

/// A cost counts expected transmissions, in sixteenths.
pub const PERFECT_LINK: u16 = 16;
/// A link that was never tried is taken to be a little worse than one that has proved itself.
const UNTRIED_LINK: u16 = 24;
/// Beyond this a neighbour is taken for dead, until it is heard again.
const WORST_LINK: u16 = 24 * PERFECT_LINK;
pub const NO_ROUTE: u16 = u16::MAX;
pub const NOBODY: u32 = u32::MAX;
const PLACES: usize = 15;

#[derive(Clone, Copy, Zeroable)]
pub struct Neighbour {
    pub id: u32,
    /// From there to the root.
    pub cost: u16,
    /// From here to there; 0 marks a free place.
    pub link_cost: u16,
    /// Tells a repeat of the last message that was taken from it.
    pub last_taken: u32,
    /// Under a key, those of its latest frame.
    pub session: u32,
    pub counter: u32,
}

impl Neighbour {
    pub fn new(id: u32) -> Self {
        Self { id, cost: NO_ROUTE, link_cost: UNTRIED_LINK, ..Self::zeroed() }
    }

    /// A moving average over eight messages: each try adds an eighth of a transmission.
    pub fn note_acknowledgement(&mut self) {
        self.link_cost = self.link_cost - self.link_cost / 8 + PERFECT_LINK / 8;
    }

    /// Silence that goes on counts for more, so that a dead parent is soon left.
    pub fn note_silence(&mut self, tries: u16) {
        self.link_cost = self.link_cost.saturating_add(tries.max(PERFECT_LINK / 8));
        if self.link_cost > WORST_LINK {
            (self.cost, self.link_cost) = (NO_ROUTE, WORST_LINK / 2);
        }
    }

    /// A link that was given up is slowly forgiven, or it would never be tried again.
    pub fn note_beacon(&mut self) {
        self.link_cost -= self.link_cost.saturating_sub(UNTRIED_LINK).div_ceil(16);
    }

    pub fn path_cost(&self) -> u32 {
        if self.link_cost == 0 {
            u32::MAX
        } else {
            u32::from(self.cost) + u32::from(self.link_cost)
        }
    }
}

#[derive(Zeroable)]
pub struct Neighbours(pub [Neighbour; PLACES]);

impl Neighbours {
    #[inline(never)]
    pub fn find(&mut self, id: u32) -> Option<&mut Neighbour> {
        self.0.iter_mut().find(|it| it.id == id && it.link_cost != 0)
    }

    /// The place of `id`, or else a free one, or else that of the worst way to the root.
    #[inline(never)]
    pub fn place_for(&mut self, id: u32) -> &mut Neighbour {
        let [first, others @ ..] = &mut self.0;
        others.iter_mut().fold(first, |best, next| {
            let is_it = |it: &Neighbour| it.id == id && it.link_cost != 0;
            if !is_it(best) && (is_it(next) || next.path_cost() > best.path_cost()) {
                next
            } else {
                best
            }
        })
    }

    /// A stranger gets a place unless it is a worse way to the root than all who have one.
    #[inline(never)]
    pub fn admit(&mut self, id: u32, cost: u16) -> Option<&mut Neighbour> {
        let place = self.place_for(id);
        if place.id != id || place.link_cost == 0 {
            if u32::from(cost) + u32::from(UNTRIED_LINK) > place.path_cost() {
                return None;
            }
            *place = Neighbour::new(id);
        }
        Some(place)
    }
}
