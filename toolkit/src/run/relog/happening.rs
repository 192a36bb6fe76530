//! What there is to see of a node's rules.

use motekit::relog::wire::Message;
use motekit::relog::{Fault, Predicate, Setting, Trace, Value};

#[derive(Clone, Copy)]
pub enum Happening<'a> {
    Sent {
        to: i32,
        message: Message<'a>,
    },
    /// `serial` counts the messages of the run, from 0.
    Heard {
        from: i32,
        serial: u64,
        refusal: Option<motekit::Error>,
    },
    Configured {
        setting: Setting,
        value: i32,
        protocol: &'a [u8],
    },
    Watched {
        predicate: Predicate,
        values: &'a [Value],
    },
    Faulted(Fault),
    Step(Trace<'a>),
    /// The node has lost all its facts.
    Restarted,
    Died,
}
