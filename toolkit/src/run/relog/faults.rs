//! Faults, told once for each place and kind however often they happen.

use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use crate::show::summary::counted;
use crate::source::Source;
use motekit::relog::{Compiled, Fault, error};
use motekit::text::Diagnostic;

struct Repeated {
    fault: Fault,
    first_ms: u64,
    first_node: i32,
    count: u64,
}

#[derive(Default)]
pub struct Faults(Vec<Repeated>);

impl Faults {
    pub fn add(&mut self, now_ms: u64, node: i32, fault: Fault) {
        match self.0.iter_mut().find(|known| known.fault == fault) {
            Some(known) => known.count += 1,
            None => self.0.push(Repeated { fault, first_ms: now_ms, first_node: node, count: 1 }),
        }
    }

    pub fn report(&self, frontend: &dyn Frontend, origin: Option<(&Source, &Compiled)>) -> Outcome {
        for Repeated { fault, first_ms, first_node, count } in &self.0 {
            let mut message = format!("{}, on node {first_node} at {first_ms} ms", fault.error);
            if *count > 1 {
                message += &format!(" and {}", counted(count - 1, "more time"));
            }
            if let Some((source, Some(span))) = origin.map(|it| (it.0, it.1.span_at(fault.offset)))
            {
                let diagnostic = Diagnostic::error(span, message);
                source.refuse(
                    frontend,
                    &[Diagnostic { help: help(fault).map(Into::into), ..diagnostic }],
                );
            } else if fault.offset == 0 {
                frontend.note(&format!("error: --insert: {message}"));
            } else {
                frontend.note(&format!("error: offset {}: {message}", fault.offset));
            }
        }
        if self.0.is_empty() { Ok(()) } else { Err(Failure::Reported) }
    }
}

fn help(fault: &Fault) -> Option<&'static str> {
    match fault.error {
        error::STORE_FULL => {
            Some("let old facts go with @unique, @volatile or `delete`, or raise --facts")
        }
        error::QUEUE_FULL => Some("facts are derived faster than their events are handled"),
        _ => None,
    }
}
