//! The image, its instructions and its verifier. docs/htdl-format.md describes them to the bit.

pub mod decode;
pub mod keyword;
pub mod names;
pub mod program;
pub mod resources;
pub mod rules;
