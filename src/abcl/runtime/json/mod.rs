//! JSON payloads, read and written in place, with no heap and no recursion.

mod edit;
mod find;
mod number;
mod print;
mod scan;

pub use edit::set;
pub use find::{get, holds};
pub use number::number_in;
#[cfg(feature = "tool")]
pub use print::{Out, print, print_text};
#[cfg(feature = "tool")]
pub use scan::{Scanner, Unescaped, document, is_valid};
