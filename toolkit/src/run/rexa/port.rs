//! A simulated board as REXA's firmware: the console, the link and the supply.

use super::plot::Plot;
use crate::failure::{Failure, Outcome};
use crate::show::log::Log;
use crate::world::{Board, air::Flight, packet::Packet};
use motekit::relog::Value;
use motekit::rexa::{Port, Supply};
use motekit::status;
use std::collections::{BTreeMap, VecDeque};

/// From one sender.
const MOST_UNREAD_CELLS: usize = 1 << 16;

/// A lone node prints plain text. In a network all becomes lines of JSON, which name the node.
pub struct Console<'a> {
    pub log: Log<'a>,
    pub plot: Option<Plot>,
    printed: Vec<u8>,
    /// By sender; `None` is the stream of `in`.
    inboxes: BTreeMap<Option<i32>, VecDeque<i16>>,
}

impl<'a> Console<'a> {
    pub fn new(log: Log<'a>, input: &[i16]) -> Self {
        let inboxes = [(None, input.to_vec().into())].into();
        Self { log, plot: None, printed: Vec::new(), inboxes }
    }

    pub fn is_networked(&self) -> bool {
        self.log.names_nodes
    }

    pub fn hear(&mut self, flight: &Flight) -> Outcome {
        let inbox = self.inboxes.entry(Some(flight.from)).or_default();
        inbox.extend(
            flight.frame.packet.payload.as_chunks().0.iter().copied().map(i16::from_le_bytes),
        );
        if inbox.len() > MOST_UNREAD_CELLS {
            return Err(Failure::input(format!(
                "node {} has not received the last {MOST_UNREAD_CELLS} cells that node {} sent it",
                flight.frame.to, flight.from
            )));
        }
        Ok(())
    }

    pub fn flush(&mut self, board: &Board) -> Outcome {
        self.log_printed(board);
        if !self.printed.is_empty() {
            self.log.frontend.print(&std::mem::take(&mut self.printed))?;
        }
        self.log.flush()
    }

    fn log_printed(&mut self, board: &Board) {
        if self.is_networked() && !self.printed.is_empty() {
            let line = self.log.start(board.now_ms(), board.id);
            line.string("print", &String::from_utf8_lossy(&self.printed)).end();
            self.printed.clear();
        }
    }
}

pub struct Firmware<'f, 'a> {
    pub console: &'f mut Console<'a>,
    pub board: &'f mut Board,
}

impl Port for Firmware<'_, '_> {
    fn print(&mut self, text: &[u8]) {
        self.console.printed.extend(text);
        self.console.plot.iter_mut().for_each(|plot| plot.see_text(text));
    }

    fn see_vector(&mut self, elements: &mut dyn Iterator<Item = i32>) {
        self.console.plot.iter_mut().for_each(|plot| plot.see_vector(elements));
    }

    fn send(&mut self, to: Option<u16>, value: i16) -> i32 {
        let Self { console, board } = self;
        match to {
            None => self.print(format!("${value:04x}").as_bytes()),
            Some(_) if !board.radio.claim(board.now_us, size_of::<i16>()) => {
                return status::PENDING;
            }
            Some(to) if console.is_networked() => {
                board
                    .radio
                    .transmit(to.into(), Packet { port: 0, payload: value.to_le_bytes().into() });
                console.log_printed(board);
                let line = console.log.start(board.now_ms(), board.id).number(",\"to\":", to);
                line.end_with_values(&[Value::int(value.into())]);
            }
            Some(to) => self.print(format!("${to:02x}:{value:04x}").as_bytes()),
        }
        status::OK
    }

    fn receive(&mut self, from: Option<u16>, value: &mut i16) -> i32 {
        let from = from.filter(|_| self.console.is_networked()).map(i32::from);
        let inbox = self.console.inboxes.get_mut(&from);
        let Some(next) = inbox.and_then(VecDeque::pop_front) else { return status::PENDING };
        *value = next;
        status::OK
    }

    fn supply(&mut self) -> Supply {
        let store = self.board.store.as_ref();
        store.map_or(Supply::UNLIMITED, |it| Supply {
            stored_uj: it.stored_uj(),
            harvest_uw: it.harvest_uw,
        })
    }
}
