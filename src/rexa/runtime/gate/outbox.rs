//! What scripts print and how they fault, kept until the client asks. What is in a reply survives
//! noise, because the reply can be asked for again.

use super::framing;
use super::message::{OUTPUT, Writer};
use crate::rexa::Fault;

pub(super) struct Outbox<'m> {
    text: Writer<'m>,
    /// How much was printed in this session before `text`, so that the client can see a gap.
    offset: u32,
    first_fault: Fault,
    faults: u8,
}

impl<'m> Outbox<'m> {
    pub fn new(memory: &'m mut [u8]) -> Self {
        Self { text: Writer::new(memory), offset: 0, first_fault: Fault::default(), faults: 0 }
    }

    pub fn restart(&mut self) {
        self.empty();
        self.offset = 0;
    }

    /// The bytes printed in this session. It wraps.
    pub fn printed(&self) -> u32 {
        self.offset.wrapping_add(self.text.written().len() as u32)
    }

    /// Whether scripts had better pause until the client has asked.
    pub fn is_due(&self) -> bool {
        self.faults > 0 || self.text.written().len() >= self.text.room()
    }

    /// A console cannot refuse, so text that finds no room sends what is there unasked.
    pub fn print(&mut self, text: &[u8], write: &mut dyn FnMut(&[u8])) {
        for &byte in text {
            if self.text.room() == 0 {
                framing::send(&[&[OUTPUT], &self.offset.to_le_bytes(), self.text.written()], write);
                self.drop_text();
            }
            self.text.u8(byte);
        }
    }

    pub fn note(&mut self, fault: Fault) {
        if self.faults == 0 {
            self.first_fault = fault;
        }
        self.faults = self.faults.saturating_add(1);
    }

    pub fn move_to(&mut self, reply: &mut Writer) {
        reply.u8(self.faults);
        reply.fault(&self.first_fault);
        reply.u32(self.offset);
        reply.bytes(self.text.written());
        self.empty();
    }

    fn drop_text(&mut self) {
        self.offset = self.printed();
        self.text.clear();
    }

    fn empty(&mut self) {
        self.drop_text();
        (self.first_fault, self.faults) = (Fault::default(), 0);
    }
}
