//! Whose turn it is.

use super::agenda::Agenda;
use super::air::{Air, Flight};
use super::board::Board;
use super::notation::{OnNode, Timed, US_PER_MS};
use super::scenario::Scenario;
use crate::failure::{Failure, Outcome};
use motekit::relog::Setting;
use std::{ops::Range, rc::Rc};

const MAX_IN_FLIGHT: u64 = 1_000_000;
const MAX_MEMORY: usize = 1 << 30;

/// Why a node gets a turn. `E` is what the kind of program adds, such as a downlink.
pub enum Turn<E> {
    /// It has started, its deadline has come, a pin has changed, or its radio is free again.
    Wake,
    Hear(Rc<Flight>),
    Event(E),
    /// It gets no more.
    Die,
}

enum Entry<E> {
    Start { place: usize },
    Wake { place: usize },
    Land { flight: Rc<Flight>, links: Range<usize> },
    Event { event: E, places: Range<usize> },
    Die { place: usize },
}

/// Take a turn with [`Self::next_turn`], run the node's program on its board, and say with
/// [`Self::rest`] when it wants the next. A node is known by its place in the topology.
pub struct World<E> {
    pub boards: Vec<Board>,
    pub air: Air,
    pub now_us: u64,
    agenda: Agenda<Entry<E>>,
    /// An entry that has reached only some of its nodes.
    unfinished: Option<Entry<E>>,
}

impl<E: Clone> World<E> {
    /// Each node's program takes `bytes_each` of memory.
    pub fn new(scenario: &Scenario, bytes_each: usize) -> Outcome<Self> {
        let (topology, mut agenda) = (&scenario.topology, Agenda::new());
        let nodes = topology.ids.len();
        if nodes.saturating_mul(bytes_each) > MAX_MEMORY {
            let message =
                format!("{nodes} nodes of {bytes_each} bytes are above the limit of 1 GiB");
            return Err(Failure::input(message));
        }
        scenario.check_nodes()?;
        for death in &scenario.deaths {
            agenda.add(death.at_us, Entry::Die { place: topology.places(Some(death.what))?.start });
        }
        let boards: Vec<_> = topology.ids.iter().map(|&id| Board::new(scenario, id)).collect();
        for (place, board) in boards.iter().enumerate() {
            agenda.add(board.wake_us.unwrap_or(0), Entry::Start { place });
        }
        for arrival in &scenario.arrivals {
            topology.places(Some(arrival.what))?;
            if scenario.deaths.iter().any(|it| it.what == arrival.what && it.at_us <= arrival.at_us)
            {
                return Err(Failure::usage(format!("node {} dies before it joins", arrival.what)));
            }
        }
        Ok(Self { boards, air: Air::new(scenario), now_us: 0, agenda, unfinished: None })
    }

    /// An event for a time that has passed comes at once.
    pub fn schedule(&mut self, event: OnNode<Timed<E>>) -> Outcome {
        let (places, Timed { at_us, what: event }) =
            (self.air.topology.places(event.node)?, event.what);
        self.agenda.add(at_us.max(self.now_us), Entry::Event { event, places });
        Ok(())
    }

    /// Whether nothing more will happen.
    pub fn is_quiet(&self) -> bool {
        self.agenda.is_empty()
    }

    /// The next node to act, and why. Whatever is due at `end_us` still happens.
    pub fn next_turn(&mut self, end_us: u64) -> Option<(usize, Turn<E>)> {
        loop {
            if self.unfinished.is_none() {
                let (at_us, entry) = self.agenda.take(end_us)?;
                (self.now_us, self.unfinished) = (at_us, Some(entry));
            }
            let Some((place, turn)) = self.take_unfinished() else { continue };
            let board = &mut self.boards[place];
            if board.is_alive {
                (board.now_us, board.is_alive) = (self.now_us, !matches!(turn, Turn::Die));
                if !board.is_alive {
                    board.radio.configure(self.now_us, Setting::DUTY_CYCLE, 0);
                }
                board.buses.advance_to(self.now_us);
                return Some((place, turn));
            }
        }
    }

    fn take_unfinished(&mut self) -> Option<(usize, Turn<E>)> {
        match self.unfinished.take()? {
            Entry::Start { place } => {
                let board = &mut self.boards[place];
                board.is_alive |= self.now_us > 0;
                board.wake_us.take_if(|us| *us == self.now_us).map(|_| (place, Turn::Wake))
            }
            Entry::Wake { place } => {
                let is_current = self.boards[place].wake_us.take_if(|us| *us == self.now_us);
                is_current.map(|_| (place, Turn::Wake))
            }
            Entry::Die { place } => Some((place, Turn::Die)),
            Entry::Event { event, mut places } => {
                let place = places.next()?;
                self.unfinished = Some(Entry::Event { event: event.clone(), places });
                Some((place, Turn::Event(event)))
            }
            Entry::Land { flight, mut links } => {
                let link = links.next()?;
                if links.is_empty() {
                    self.air.traffic.in_flight -= 1;
                } else {
                    self.unfinished = Some(Entry::Land { flight: flight.clone(), links });
                }
                self.air
                    .land(self.now_us, &flight, link, &self.boards)
                    .map(|place| (place, Turn::Hear(flight)))
            }
        }
    }

    /// Puts what a node has sent on the air, and sees that it has a turn by `wake_us`.
    pub fn rest(&mut self, place: usize, wake_us: Option<u64>) -> Outcome {
        let now_us = self.now_us;
        for frame in std::mem::take(&mut self.boards[place].radio.outbox) {
            if let Some((at_us, flight, links)) =
                self.air.launch(now_us, place, frame, &mut self.boards)
            {
                self.agenda.add(at_us, Entry::Land { flight: flight.into(), links });
            }
        }
        let board = &mut self.boards[place];
        let retry_us = board.radio.retry_us.filter(|&us| now_us < us && us < u64::MAX);
        let soonest = [wake_us, retry_us, board.buses.next_change_us()].into_iter().flatten().min();
        if let Some(at_us) = soonest.map(|us| us.max(now_us))
            && board.wake_us.is_none_or(|planned_us| at_us < planned_us)
        {
            board.wake_us = Some(at_us);
            self.agenda.add(at_us, Entry::Wake { place });
        }
        if self.air.traffic.in_flight > MAX_IN_FLIGHT {
            return Err(Failure::input(format!(
                "more than {MAX_IN_FLIGHT} messages are in the air at {} ms: the nodes may be \
                 answering each other without end",
                now_us / US_PER_MS
            )));
        }
        Ok(())
    }
}
