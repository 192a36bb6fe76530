//! Which of the library's features an image needs.

use super::contents::Contents;
use crate::Result;
use crate::rexa::image::Parts;
use crate::rexa::phrases::first_instruction;
use crate::rexa::shape::measure;
use crate::rexa::words::{INSTRUCTIONS, Part};
use alloc::vec::Vec;

/// Verifies an image, and gives the feature and the name of each instruction in it.
pub fn features_used(image: &[u8]) -> Result<Vec<(&'static str, &'static str)>> {
    Contents::of(image)?;
    let (code, mut pc, mut used) = (Parts::of(image)?.code, 0, Vec::new());
    while let Some((size, _)) = code.get(pc..).and_then(measure) {
        let word = INSTRUCTIONS.iter().find(|word| word.code == first_instruction(code[pc]));
        used.extend(word.map(|word| {
            let feature = match word.part {
                Part::Tasks | Part::Exceptions => "rexa-tasks",
                Part::Dsp => "rexa-dsp",
                _ => "rexa-image",
            };
            (feature, *word.names.first().unwrap_or(&word.mnemonic))
        }));
        pc += size;
    }
    Ok(used)
}
