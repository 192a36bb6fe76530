//! ABCL: one description of a payload, run in both directions.
//!
//! The compiler turns each direction into a flat program, so the runtime inverts nothing.
//!
//! ```
//! # #[cfg(feature = "tool")] {
//! use motekit::abcl::{Conversion, Link, Metadata, Named, Options, Value, compile};
//!
//! let source = r#"{"sense": [{"asset": "level", "value": {"byte": 0, "bytelength": 2}}]}"#;
//! let image = compile(source, &Options::NODE).unwrap().image;
//! let conversion = Conversion::load(&image).unwrap();
//! let values = [Named::new("level", Value::Int(-2))];
//! let mut payload = [0; 8];
//! let encoded = conversion.encode(Link::Up, &values, &Metadata::NONE, &mut [], &mut payload);
//! assert_eq!(payload[..encoded.unwrap().len], [0xFF, 0xFE]);
//! # }
//! ```

pub mod error;
#[cfg_attr(
    not(feature = "tool"),
    allow(dead_code, reason = "each build runs a part of the format")
)]
mod format;
mod runtime;
#[cfg(feature = "tool")]
mod tool;

pub use format::Meta;
pub use format::conversion::{Conversion, Direction, Fault, Link, Slot};
pub use format::value::{Kind, Precision, Value};
pub use runtime::decode::Receiver;
pub use runtime::encode::{Encoded, Inputs, Named};
pub use runtime::metadata::Metadata;
#[cfg(feature = "abcl-json")]
pub use runtime::time;
#[cfg(feature = "ffi")]
pub(crate) use runtime::{machine::Host, machine::Machine, metadata::Known, register::Register};
#[cfg(feature = "tool")]
pub use tool::*;
