//! Results as lines of JSON, in step with the notes between them.

use crate::failure::Outcome;
use crate::frontend::Frontend;
use motekit::relog::Value;
use std::fmt::{Display, Write};

const FULL_LEN: usize = 1 << 16;

/// Written by hand, as formatting would otherwise take most of a large run's time. A failure to
/// print is kept for the next [`Self::flush`], since the ports that write here cannot pass it on.
pub struct Log<'a> {
    pub frontend: &'a dyn Frontend,
    /// Whether a line says which node it is from.
    pub names_nodes: bool,
    text: String,
    printed: Outcome,
}

impl<'a> Log<'a> {
    pub fn new(frontend: &'a dyn Frontend, names_nodes: bool) -> Self {
        Self { frontend, names_nodes, text: String::new(), printed: Ok(()) }
    }

    /// Begins a line, which [`Self::end`] or [`Self::end_with_values`] ends.
    pub fn start(&mut self, now_ms: u64, node: i32) -> &mut Self {
        self.number("{\"ms\":", now_ms);
        if self.names_nodes { self.number(",\"node\":", node) } else { self }
    }

    /// `prefix` is all that comes before the number, such as `,"to":`.
    pub fn number(&mut self, prefix: &str, number: impl itoa::Integer) -> &mut Self {
        self.text += prefix;
        self.text += itoa::Buffer::new().format(number);
        self
    }

    pub fn string(&mut self, name: &str, text: &str) -> &mut Self {
        self.members(format_args!("\"{name}\":{}", serde_json::Value::from(text)))
    }

    /// Takes JSON.
    pub fn members(&mut self, members: impl Display) -> &mut Self {
        let _ = write!(self.text, ",{members}");
        self
    }

    pub fn end(&mut self) {
        self.text += "}\n";
    }

    pub fn end_with_values(&mut self, values: &[Value]) {
        self.text += ",\"values\":[";
        for (place, value) in values.iter().enumerate() {
            let separator = if place == 0 { "" } else { "," };
            if value.is_float() {
                let _ = write!(self.text, "{separator}{value}");
            } else {
                self.number(separator, value.bits());
            }
        }
        self.text += "]}\n";
    }

    /// ` on node 3`, or nothing.
    pub fn on_node(&self, node: i32) -> String {
        if self.names_nodes { format!(" on node {node}") } else { String::new() }
    }

    /// The frontend, once it has the lines so far.
    pub fn aside(&mut self) -> &'a dyn Frontend {
        if self.printed.is_ok() && !self.text.is_empty() {
            self.printed = self.frontend.print(self.text.as_bytes());
        }
        self.text.clear();
        self.frontend
    }

    pub fn flush(&mut self) -> Outcome {
        self.aside();
        std::mem::replace(&mut self.printed, Ok(()))
    }

    /// Prints when there is plenty to print.
    pub fn keep_up(&mut self) -> Outcome {
        if self.text.len() >= FULL_LEN || self.printed.is_err() { self.flush() } else { Ok(()) }
    }
}
