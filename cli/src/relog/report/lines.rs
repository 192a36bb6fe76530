//! Messages and facts as lines of JSON on standard output.

use crate::files;
use motekit::relog::{Value, wire::Message};
use toolkit::failure::Outcome;

const FULL_LEN: usize = 1 << 16;

/// Written by hand, as formatting would otherwise take most of a large run's time.
#[derive(Default)]
pub struct Lines {
    text: String,
}

impl Lines {
    pub fn message(&mut self, now_ms: u64, node: i32, to: i32, message: Message) {
        self.start(now_ms, node);
        self.number(",\"to\":", to);
        self.number(",\"type\":", message.message_type);
        self.end(message.values);
    }

    pub fn fact(&mut self, now_ms: u64, node: i32, predicate: &str, values: &[Value]) {
        self.start(now_ms, node);
        self.text += ",\"fact\":";
        self.text += &serde_json::Value::from(predicate).to_string();
        self.end(values);
    }

    pub fn is_full(&self) -> bool {
        self.text.len() >= FULL_LEN
    }

    pub fn flush(&mut self) -> Outcome {
        let printed = files::print(self.text.as_bytes());
        self.text.clear();
        printed
    }

    fn number(&mut self, prefix: &str, number: impl itoa::Integer) {
        self.text += prefix;
        self.text += itoa::Buffer::new().format(number);
    }

    fn start(&mut self, now_ms: u64, node: i32) {
        self.number("{\"ms\":", now_ms);
        self.number(",\"node\":", node);
    }

    fn end(&mut self, values: &[Value]) {
        self.text += ",\"values\":[";
        for (place, value) in values.iter().enumerate() {
            let separator = if place == 0 { "" } else { "," };
            if value.is_float() {
                self.text += &format!("{separator}{value}");
            } else {
                self.number(separator, value.bits());
            }
        }
        self.text += "]}\n";
    }
}
